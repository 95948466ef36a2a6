const { imul } = Math;

/** A whole stream's data, which stays in place while it is sorted. Its indices count from its own start. */
export interface Block {
  /** They have zeros to spare after `size`. */
  readonly bytes: Uint8Array;
  readonly view: DataView;
  readonly size: number;
  /** The greatest distance. */
  readonly reach: number;
  /** A note of a match is its distance above this many bits of its length. One too long is noted as the most that fits. */
  readonly lengthBits: number;
}

/** Positions are sorted by a hash of their first bytes, so no shorter match is found. */
export const enum Gram {
  Width = 5,
}

/** The top bits choose a position's part, and the next ones its tree. */
export function gramHash(view: DataView, index: number): number {
  return (imul(view.getInt32(index, true), 0x9e3779b1) + imul(view.getUint8((index + 4) | 0), 0x85ebca6b)) | 0;
}
