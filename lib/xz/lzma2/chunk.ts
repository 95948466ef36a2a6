// LZMA2 is a series of chunks. Each has a control byte, and sizes that are big-endian and stored less one.

/** A chunk's first byte. An LZMA chunk's is one of the last four, plus the top 5 bits of its data size. */
export const enum Control {
  End = 0,
  StoredWithNewDictionary = 1,
  Stored = 2,
  Lzma = 0x80,
  LzmaWithNewModel = 0xa0,
  /** The model is reset too, and a properties byte follows the sizes. */
  LzmaWithNewProperties = 0xc0,
  /** Everything is reset. */
  LzmaWithNewDictionary = 0xe0,
  SizeMask = 0x1f,
}

export const enum Chunk {
  /** The most bytes after a header, coded or stored. */
  MaxBodySize = 1 << 16,
  MaxDataSize = 1 << 21,
}

/** The size of the header that `control` begins. */
export function chunkHeaderSize(control: number): number {
  if (control >= Control.Lzma) return control >= Control.LzmaWithNewProperties ? 6 : 5;
  return control === Control.Stored || control === Control.StoredWithNewDictionary ? 3 : 1;
}
