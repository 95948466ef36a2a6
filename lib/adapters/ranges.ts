import { checkInteger, checkOptions } from '../polling/arguments.js';
import { indexMembers, type LzipIndex, type LzipMember, type Slices } from '../lzip/member-index.js';
import { resolveTrailing, type Trailing } from '../lzip/trailing.js';
import { LzipError, shiftError } from '../polling/lzip-error.js';
import { lzipDecoding } from '../lzip/decoding.js';
import { DecoderPump, outputLimitError, resolveMaxOutputSize } from './decoder-pump.js';
import type { DecompressOptions } from './lzip.js';
import { type Pump, Then } from './pump.js';
import { type Bytes, join } from '../polling/bytes.js';
import { type RandomAccessSource, toSlices } from './source.js';

/** Options for `readIndex`. */
export interface IndexOptions {
  /** What may follow the last member. `'ignore'` by default. */
  trailing?: Trailing | undefined;
}

const READ_SIZE = 1 << 16;

/**
 * Gives the uncompressed size and the member table from headers and trailers alone, with no decoding.
 * @throws TypeError for a bad source, RangeError for a bad option, and LzipError for damage to the structure.
 */
export function readIndex(source: Bytes | RandomAccessSource, options?: IndexOptions): LzipIndex {
  const input = toSlices(source);
  const problem = checkOptions(options);
  if (problem) throw new RangeError(problem);
  return indexMembers(input, resolveTrailing(options?.trailing));
}

/**
 * Gives the uncompressed bytes from `start` up to `end`, or up to the end of the data if that comes
 * first. Only the members that hold them are decoded, each whole so that its CRC is checked.
 * @throws As `readIndex` and `decompress` do, and RangeError unless `0 <= start <= end`.
 */
export function decompressRange(
  source: Bytes | RandomAccessSource,
  start: number,
  end: number,
  options?: DecompressOptions,
): Uint8Array<ArrayBuffer> {
  const input = toSlices(source);
  const problem = checkOptions(options) ?? checkInteger('start', start, 0) ?? checkInteger('end', end, start);
  if (problem) throw new RangeError(problem);
  const maxOutputSize = resolveMaxOutputSize(options);
  const pump = new DecoderPump(lzipDecoding, {
    ...options,
    maxOutputSize: Infinity,
    maxOutputLength: Infinity,
    partial: false,
    trailing: 'error',
  });
  try {
    const { members, dataSize } = indexMembers(input, resolveTrailing(options?.trailing));
    const needed = members.filter(
      (member) => start < end && member.dataOffset < end && member.dataOffset + member.dataSize > start,
    );
    if (needed.length === 0) return new Uint8Array(0);
    if (Math.min(end, dataSize) - start > maxOutputSize) throw outputLimitError(maxOutputSize, needed[0].memberOffset);

    const kept: Uint8Array[] = [];
    let position = needed[0].dataOffset;
    for (const chunk of decodeMembers(pump, input, needed)) {
      const part = chunk.subarray(Math.max(start - position, 0), Math.max(Math.min(end, dataSize) - position, 0));
      if (part.length > 0) kept.push(part);
      position += chunk.length;
    }
    return join(kept);
  } finally {
    pump.close();
  }
}

/** Decodes a run of neighbouring members. Errors give their position in the whole input. */
function* decodeMembers(pump: Pump, input: Slices, members: LzipMember[]): Generator<Uint8Array> {
  const start = members[0].memberOffset;
  const last = members[members.length - 1];
  const end = last.memberOffset + last.memberSize;
  for (let position = start; position < end; position += READ_SIZE) {
    const piece = input.slice(position, Math.min(position + READ_SIZE, end));
    try {
      yield* pump.pour(piece, position + READ_SIZE < end ? Then.More : Then.End);
    } catch (error) {
      throw error instanceof LzipError ? shiftError(error, start) : error;
    }
  }
}
