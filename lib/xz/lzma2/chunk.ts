// LZMA2 is a series of chunks. Each starts with a control byte, followed by sizes that are big-endian and stored less
// one.

/**
 * The control byte. In an LZMA chunk, it is one of the four `Lzma` values plus the top 5 bits of the 21-bit
 * uncompressed size.
 */
export const enum Control {
  End = 0,
  StoredWithNewDictionary = 1,
  Stored = 2,
  Lzma = 0x80,
  /** Resets the model: the probabilities, the state and the reps. liblzma calls this a state reset. */
  LzmaWithNewModel = 0xa0,
  /** Resets the model, with new properties from a byte that follows the sizes. */
  LzmaWithNewProperties = 0xc0,
  /** Resets the dictionary as well as the model and the properties. */
  LzmaWithNewDictionary = 0xe0,
  /** The bits of an LZMA chunk's control byte that belong to the uncompressed size. */
  SizeMask = 0x1f,
}

export const enum Chunk {
  /** The most bytes that can follow a chunk header, whether compressed or stored. */
  MaxBodySize = 1 << 16,
  /** The largest uncompressed size of an LZMA chunk. */
  MaxDataSize = 1 << 21,
}

/** Returns the size of the chunk header that starts with `control`, including that byte. */
export function chunkHeaderSize(control: number): number {
  if (control >= Control.Lzma) return control >= Control.LzmaWithNewProperties ? 6 : 5;
  return control === Control.Stored || control === Control.StoredWithNewDictionary ? 3 : 1;
}
