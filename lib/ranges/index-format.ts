import type { Format } from '../polling/format.js';
import type { OutputLimitOptions } from '../polling/output-limit.js';
import type { OutputOptions } from '../pumps/decoder-pump.js';
import type { Trailing } from '../pumps/trailing.js';
import type { IoTask } from './io-task.js';

/** A part of a file that can be decoded independently: an lzip member or an .xz block. */
export interface IndexedMember {
  /** The position of its first byte in the uncompressed data. */
  readonly dataOffset: number;
  readonly dataSize: number;
  /** The position of its compressed bytes in the file. */
  readonly memberOffset: number;
  readonly memberSize: number;
  /** An upper bound on the size of its dictionary, if the index records one. */
  readonly dictionarySize?: number;
}

/** What the index of every format has: its members, in order. Their uncompressed data is contiguous. */
export type AnyIndex = { readonly members: IndexedMember[] };

/**
 * Receives the next chunk of a member's data, which begins at `position` in the file's uncompressed data. The callback
 * may keep the chunk. The file has been decoded up to `inputPosition`.
 */
export type OnChunk = (chunk: Uint8Array, position: number, inputPosition: number) => void;

/** Decodes members, in any order. After an error it can only be closed. */
export interface MemberDecoder<M extends IndexedMember> {
  /**
   * Decodes and checks a whole member, and passes its data to `onChunk`. Its read requests announce that the input will
   * be needed up to the file position `readAheadEnd`.
   */
  decode(member: M, readAheadEnd: number, onChunk: OnChunk): IoTask<void>;
  close(): void;
}

/** The options for reading ranges that all formats share. */
export interface CommonRangeOptions<Index> extends OutputLimitOptions, Omit<OutputOptions, 'partial'> {
  maxDictionarySize?: number | undefined;
  /** A saved index of the source, to use instead of reading the index again. It may have been stored as JSON. */
  index?: Index | undefined;
}

/** The operations that a format must provide for `readIndex`, `decompressRange` and `openReader`. */
export interface IndexFormat<Index extends AnyIndex, Options> {
  readonly name: Format;
  /** Reads the index of a file of `size` bytes. */
  readIndex(size: number, trailing: Trailing, maxDictionarySize?: number): IoTask<Index>;
  /** Checks a saved index as far as is possible without reading the file. Returns it, or throws if it is invalid. */
  checkIndex(index: Index, size: number, trailing: Trailing): Index;
  /** Returns a new decoder for members of this format. Throws a RangeError for a bad option. */
  createMemberDecoder(options?: Options): MemberDecoder<Index['members'][number]>;
}
