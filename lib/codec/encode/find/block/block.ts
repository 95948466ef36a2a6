const { imul } = Math;

/** The data that is being sorted, behind its dictionary. Its indices count from that dictionary's start. */
export interface Block {
  /** They follow the window, which may move between two steps of the sort. They can be read a little past `size`. */
  bytes: Uint8Array;
  view: DataView;
  /** The first position to sort, and the end of the data. */
  readonly start: number;
  readonly size: number;
  /** Added to an index, gives a stamp, which names the position in later blocks too. */
  readonly absoluteOffset: number;
  /** The greatest distance. */
  readonly maxDistance: number;
  /** A note of a match is its distance above this many bits of its length. One too long is noted as the most that fits. */
  readonly lengthBits: number;
}

/** Positions are sorted by a hash of their first bytes, so no shorter match is found. */
export const enum Prefix {
  Width = 5,
}

/** The top bits choose a position's part, and the next ones its tree. */
export function prefixHash(view: DataView, index: number): number {
  return (imul(view.getInt32(index, true), 0x9e3779b1) + imul(view.getUint8((index + 4) | 0), 0x85ebca6b)) | 0;
}
