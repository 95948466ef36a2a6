import type { DecoderOptions } from '../lzip/decoder.js';
import { lzipDecoding } from '../lzip/decoding.js';
import type { LzipIndex, LzipMember } from '../lzip/member-index.js';
import { checkAgainstTrailer } from '../lzip/saved-index.js';
import { PAUSE, type Walk } from './walk.js';
import { checkInteger } from '../polling/arguments.js';
import { LzipError, shiftError } from '../polling/lzip-error.js';
import { DecoderPump, outputLimitError } from '../pumps/decoder-pump.js';
import { type Pump, Then } from '../pumps/pump.js';

/** A large member is read in pieces of this size. */
const PIECE_SIZE = 1 << 20;
/** The bytes that are decoded, and those that are copied, between pauses. */
const DECODING_STEP = 1 << 16;
const COPYING_STEP = 1 << 20;

/** Throws a RangeError unless `0 <= start <= end`. */
export function checkRange(start: number, end: number): void {
  const problem = checkInteger('start', start, 0) ?? checkInteger('end', end, start);
  if (problem) throw new RangeError(problem);
}

/** How many members end at or before the data position. */
function countBefore(members: LzipMember[], position: number): number {
  let low = 0;
  for (let high = members.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (members[middle].dataOffset + members[middle].dataSize <= position) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The run of members that holds a range. Throws a LzipError if the data in the range is over `maxOutputSize`. */
export function membersFor(index: LzipIndex, start: number, end: number, maxOutputSize: number): LzipMember[] {
  const { members } = index;
  const dataEnd = Math.min(end, index.dataSize);
  if (start >= dataEnd) return [];
  const run = members.slice(countBefore(members, start), countBefore(members, dataEnd - 1) + 1);
  if (dataEnd - start > maxOutputSize) throw outputLimitError(maxOutputSize, run[0].memberOffset);
  return run;
}

/** A pump for whole members, and nothing else. Throws a RangeError for a bad option. */
export function createMemberPump(options?: DecoderOptions): DecoderPump<DecoderOptions> {
  const { maxDictionarySize, legacy, workLimit = DECODING_STEP } = options ?? {};
  return new DecoderPump(lzipDecoding, { maxDictionarySize, legacy, workLimit, trailing: 'error' });
}

/** Views of what lies from `start` up to `end`, of data that is in `chunks` and begins at `origin`. */
export function cut(chunks: Uint8Array[], origin: number, start: number, end: number): Uint8Array[] {
  const parts: Uint8Array[] = [];
  for (const chunk of chunks) {
    const next = origin + chunk.length;
    if (next > start && origin < end) parts.push(chunk.subarray(Math.max(start - origin, 0), end - origin));
    origin = next;
  }
  return parts;
}

/** Copies parts into one new array. */
export function* joinParts(parts: Uint8Array[]): Walk<Uint8Array<ArrayBuffer>> {
  const joined = new Uint8Array(parts.reduce((size, part) => size + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    joined.set(part, offset);
    offset += part.length;
    if (offset % COPYING_STEP < part.length) yield PAUSE;
  }
  return joined;
}

/**
 * Decodes a run of members whole, and gives the parts of their data from `start` up to `end`.
 *
 * The decoder checks each true trailer, the run must end with one, and each trailer must say what the index says.
 * So, from the last member back, the index is right about every member of the run.
 */
export function* decodeRun(pump: Pump, run: LzipMember[], start: number, end: number): Walk<Uint8Array[]> {
  const parts: Uint8Array[] = [];
  const last = run.at(-1);
  if (!last) return parts;
  const runEnd = last.memberOffset + last.memberSize;
  const dataEnd = Math.min(end, last.dataOffset + last.dataSize);
  let dataPosition = run[0].dataOffset;
  let work = 0;
  const isStepOver = (moved: number) => (work += moved) >= DECODING_STEP;
  for (const member of run) {
    // The first piece is the short one, so that the last holds all of the trailer.
    for (let left = member.memberSize, position = member.memberOffset; left > 0;) {
      const size = left % PIECE_SIZE || PIECE_SIZE;
      const piece = yield [position, (position += size), runEnd];
      left -= size;
      if (left === 0) checkAgainstTrailer(member, piece);
      try {
        for (const chunk of pump.pour(piece, position < runEnd ? Then.More : Then.End, isStepOver)) {
          parts.push(...cut([chunk], dataPosition, start, dataEnd));
          dataPosition += chunk.length;
          if (work < DECODING_STEP) continue;
          work = 0;
          yield PAUSE;
        }
      } catch (error) {
        throw error instanceof LzipError ? shiftError(error, run[0].memberOffset) : error;
      }
    }
  }
  return parts;
}
