import type { Format } from '../polling/format.js';
import type { OutputOptions } from '../pumps/decoder-pump.js';
import type { Trailing } from '../pumps/trailing.js';
import type { IoTask } from './io-task.js';

/** A part of a file that can be decoded alone. */
export interface IndexedMember {
  readonly dataOffset: number;
  readonly dataSize: number;
  /** Where its compressed bytes lie. */
  readonly memberOffset: number;
  readonly memberSize: number;
  /** The most that its dictionary can take, if the index tells. */
  readonly dictionarySize?: number;
}

/**
 * Takes the next bytes of a member's data, which begin at `position` in the whole data. They are its to keep.
 * The file has been decoded up to `inputPosition`.
 */
export type OnChunk = (chunk: Uint8Array, position: number, inputPosition: number) => void;

/** Decodes members, in any order. After an error it can only be closed. */
export interface MemberDecoder<M extends IndexedMember> {
  /** Decodes and checks a whole member. It tells that the input will be needed up to `ahead`. */
  decode(member: M, ahead: number, onChunk: OnChunk): IoTask<void>;
  close(): void;
}

/** The options of ranges, in every format. */
export interface CommonRangeOptions<Index> extends Omit<OutputOptions, 'partial'> {
  maxDictionarySize?: number | undefined;
  /** The source's index, which then is not read again. It may have been through JSON. */
  index?: Index | undefined;
}

/** All that the ranges and the reader need of a format. */
export interface IndexFormat<Index, M extends IndexedMember, Options> {
  readonly name: Format;
  /** Reads the index of a file of `size` bytes. */
  readIndex(size: number, trailing: Trailing, maxDictionarySize?: number): IoTask<Index>;
  /** Checks all that can be checked of a saved index without a read. */
  checkIndex(index: Index, size: number, trailing: Trailing): Index;
  /** In order, and with no gap in their data. */
  membersOf(index: Index): M[];
  /** Throws a RangeError for a bad option. */
  createMemberDecoder(options?: Options): MemberDecoder<M>;
}
