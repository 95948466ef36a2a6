// Decodes as much data as possible from a damaged file, and describes what was lost.
import { StopReason } from '../codec/decode/index.js';
import { withPosition } from '../polling/failure.js';
import { MemberHeader } from '../lzip/header.js';
import { Trailer } from '../lzip/trailer.js';
import type { RandomAccessInput } from '../ranges/io-task.js';
import { dictionarySizeIn, headerProblemAt, MAX_USUAL_DICTIONARY } from './headers.js';
import type { RecoveryTask } from './task.js';
import type { RewindableDecoder } from './rewindable-decoder.js';
import type { Region } from './regions.js';

/** A part of the input that is not an intact member. */
export interface Loss {
  /** The position of its first byte in the input. */
  offset: number;
  /** The number of input bytes that it covers. */
  size: number;
  /** A description of what is wrong there, and of how much data was recovered from it. */
  message: string;
}

/** Returns the message for a loss of `size` bytes that belong to no member. */
export function describeGap(size: number): string {
  return `${size} bytes are not part of any member that could be found`;
}

/** Yields all the data that can be decoded from the regions, and calls `onLoss` for each one that is not intact. */
export function* salvageRegions(
  input: RandomAccessInput,
  regions: Region[],
  decoder: RewindableDecoder,
  onLoss: (loss: Loss) => void,
): RecoveryTask {
  for (const { offset, size, state } of regions) {
    const message =
      state === 'foreign' ? describeGap(size) : yield* salvageMember(input, offset, offset + size, decoder);
    if (message) onLoss({ offset, size, message });
  }
}

/**
 * Returns a view of `input` in which the byte at `position` reads as 0. This only affects a slice that begins at that
 * byte, which is how the decoder reads a member's first LZMA byte.
 */
function withZeroAt(input: RandomAccessInput, position: number): RandomAccessInput {
  const slice = (start: number, end: number) =>
    start === position ? new Uint8Array(input.slice(start, end)).fill(0, 0, 1) : input.slice(start, end);
  return { size: input.size, slice };
}

/**
 * Runs the decoder on the input before `end`, and yields the member's data except for its first `skipSize` bytes.
 * Returns why decoding stopped.
 */
function* yieldData(
  decoder: RewindableDecoder,
  input: RandomAccessInput,
  end: number,
  skipSize = 0,
): RecoveryTask<StopReason> {
  for (;;) {
    const { dataSize } = decoder;
    const stop = decoder.step(input, end);
    yield decoder.latestData().subarray(Math.max(skipSize - dataSize, 0));
    yield decoder.position / input.size;
    if (stop !== StopReason.Limit) return stop;
  }
}

/**
 * Decodes a member again with a larger dictionary, after a match distance exceeded the size in its header. If it then
 * passes its checks, the header was wrong: yields the data that has not been yielded yet, and returns true. Otherwise
 * yields no data, and returns false.
 */
function* retryWithLargerDictionary(
  decoder: RewindableDecoder,
  input: RandomAccessInput,
  start: number,
  end: number,
): RecoveryTask<boolean> {
  const yieldedSize = decoder.dataSize;
  const size = Math.min(MAX_USUAL_DICTIONARY, decoder.largestDictionary);
  if (size <= dictionarySizeIn(input.slice(start, start + MemberHeader.Size))) return false;
  decoder.begin(start, size);
  if (decoder.checkMember(yield* decoder.run(input, end), input, end)) return false;
  decoder.begin(start, size);
  yield* yieldData(decoder, input, end, yieldedSize);
  return true;
}

/**
 * Yields what can be decoded from the member between `start` and `end`. Returns a description of its damage, or an
 * empty string if it is intact.
 */
export function* salvageMember(
  input: RandomAccessInput,
  start: number,
  end: number,
  decoder: RewindableDecoder,
): RecoveryTask<string> {
  if (end - start <= MemberHeader.Size) return 'the member ends within its header, and gave no data';
  const firstBytes = input.slice(start, start + MemberHeader.Size + 1);
  const describeHarmlessDamage = (cause: string) =>
    `${withPosition(cause, start)}; all ${decoder.dataSize} bytes of its data passed their checks`;
  // The data behind a damaged header may be intact. So an invalid dictionary size is replaced by the largest allowed,
  // and the first LZMA byte by 0, its only valid value.
  decoder.begin(start, dictionarySizeIn(firstBytes) || decoder.largestDictionary);
  const patchedInput = firstBytes[MemberHeader.Size] === 0 ? input : withZeroAt(input, start + MemberHeader.Size);
  const stop = yield* yieldData(decoder, patchedInput, end);

  const problem = decoder.checkMember(stop, input, end);
  if (problem) {
    const { dataSize } = decoder;
    const position = stop === StopReason.NeedInput ? end : decoder.position;
    if (stop === StopReason.BeyondDictionary && (yield* retryWithLargerDictionary(decoder, patchedInput, start, end))) {
      return describeHarmlessDamage('corrupt header: its dictionary is too small');
    }
    return `${withPosition(problem, position)}; it gave ${dataSize} bytes of data, of which some may be wrong`;
  }
  if (decoder.position + Trailer.Size < end)
    return `${withPosition('the member ends early', decoder.position)}; other bytes follow it`;
  if (headerProblemAt(input, start)) return describeHarmlessDamage('corrupt header');
  return firstBytes[MemberHeader.Size] === 0 ? '' : describeHarmlessDamage('nonzero first LZMA byte');
}
