import type { Backend } from '../../../encoder-backend.js';

const { imul } = Math;

/**
 * The data that the block finder is sorting, preceded by its dictionary. A "block index" counts from the start of that
 * dictionary.
 */
export interface Block {
  readonly backend: Backend;
  /**
   * A view of the window from block index 0 on. It is replaced if the window moves between two steps of the sort. It is
   * safe to read a little past `size`.
   */
  view: DataView;
  /** The block index of the first position to sort. */
  readonly start: number;
  /** The size of the dictionary and the data together, and so the block index of the data's end. */
  readonly size: number;
  /** A block index plus this is an absolute position, which stays valid in later blocks. */
  readonly absoluteOffset: number;
  readonly maxDistance: number;
  /**
   * The width of the length field in a packed match, which is the int32 `(distance << lengthBits) | length`, or 0 for
   * no match. A length that does not fit is stored as the largest that does.
   */
  readonly lengthBits: number;
}

/** Positions are sorted by a hash of their first `Width` bytes, so the sort finds no match shorter than that. */
export const enum Prefix {
  Width = 5,
}

/**
 * Returns a multiplicative hash of the prefix at `index`. Its top bits choose the position's partition, and the bits
 * below those choose the bucket for the root of its tree.
 */
export function prefixHash(view: DataView, index: number): number {
  return (imul(view.getInt32(index, true), 0x9e3779b1) + imul(view.getUint8((index + 4) | 0), 0x85ebca6b)) | 0;
}
