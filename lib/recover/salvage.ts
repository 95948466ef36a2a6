import { StopReason } from '../codec/decode/index.js';
import { withPosition } from '../polling/failure.js';
import { MemberHeader } from '../lzip/header.js';
import { Trailer } from '../lzip/trailer.js';
import type { RandomAccessInput } from '../ranges/io-task.js';
import { dictionarySizeIn, headerProblemAt, MAX_USUAL_DICTIONARY } from './headers.js';
import type { RecoveryTask } from './task.js';
import { RewindableDecoder } from './rewindable-decoder.js';
import type { Region } from './survey.js';

/** A stretch of the input that is not an intact member. */
export interface Loss {
  /** The position of its first byte in the input. */
  offset: number;
  /** Its bytes in the input. */
  size: number;
  /** What is wrong there, and how much data it gave. */
  message: string;
}

/** The loss of bytes that are foreign, in words. */
export function describeGap(size: number): string {
  return `${size} bytes are not part of any member that could be found`;
}

/** Puts out all the data that the regions hold, and reports each one that is not intact. */
export function* salvageRegions(
  input: RandomAccessInput,
  regions: Region[],
  maxDictionarySize: number,
  report: (loss: Loss) => void,
): RecoveryTask {
  const decoder = new RewindableDecoder(maxDictionarySize);
  try {
    for (const { offset, size, state } of regions) {
      const message =
        state === 'foreign' ? describeGap(size) : yield* salvageMember(input, offset, offset + size, decoder);
      if (message) report({ offset, size, message });
    }
  } finally {
    decoder.close();
  }
}

/** The same input, but for one byte, which is 0 in a slice that begins with it. */
function withZeroAt(input: RandomAccessInput, position: number): RandomAccessInput {
  const slice = (start: number, end: number) =>
    start === position ? new Uint8Array(input.slice(start, end)).fill(0, 0, 1) : input.slice(start, end);
  return { size: input.size, slice };
}

/** Puts out what a decoder gives from the input before `end`, but for its first `skipped` bytes. */
function* putOut(
  decoder: RewindableDecoder,
  input: RandomAccessInput,
  end: number,
  skipped = 0,
): RecoveryTask<StopReason> {
  for (;;) {
    const { dataSize } = decoder;
    const stop = decoder.step(input, end);
    yield decoder.latestData().subarray(Math.max(skipped - dataSize, 0));
    yield decoder.position / input.size;
    if (stop !== StopReason.Limit) return stop;
  }
}

/**
 * After a match beyond the dictionary, whether the header was at fault: the member passes with a larger one.
 * Only then is the rest of its data put out.
 */
function* putOutWithLargerDictionary(
  decoder: RewindableDecoder,
  input: RandomAccessInput,
  start: number,
  end: number,
): RecoveryTask<boolean> {
  const given = decoder.dataSize;
  const size = Math.min(MAX_USUAL_DICTIONARY, decoder.largestDictionary);
  if (size <= dictionarySizeIn(input.slice(start, start + MemberHeader.Size))) return false;
  decoder.begin(start, size);
  if (decoder.faultAt(yield* decoder.run(input, end), input, end)) return false;
  decoder.begin(start, size);
  yield* putOut(decoder, input, end, given);
  return true;
}

/** Puts out what a member decodes, and gives what is wrong with it in words: nothing, if it is intact. */
export function* salvageMember(
  input: RandomAccessInput,
  start: number,
  end: number,
  decoder: RewindableDecoder,
): RecoveryTask<string> {
  if (end - start <= MemberHeader.Size) return 'the member ends within its header, and gave no data';
  const opening = input.slice(start, start + MemberHeader.Size + 1);
  const passedDespite = (cause: string) =>
    `${withPosition(cause, start)}; all ${decoder.dataSize} bytes of its data passed their checks`;
  // Damage to a header need not cost the data behind it.
  decoder.begin(start, dictionarySizeIn(opening) || decoder.largestDictionary);
  const mended = opening[MemberHeader.Size] === 0 ? input : withZeroAt(input, start + MemberHeader.Size);
  const stop = yield* putOut(decoder, mended, end);

  const fault = decoder.faultAt(stop, input, end);
  if (fault) {
    const { dataSize } = decoder;
    const position = stop === StopReason.NeedInput ? end : decoder.position;
    if (stop === StopReason.BeyondDictionary && (yield* putOutWithLargerDictionary(decoder, mended, start, end))) {
      return passedDespite('corrupt header: its dictionary is too small');
    }
    return `${withPosition(fault, position)}; it gave ${dataSize} bytes of data, of which some may be wrong`;
  }
  if (decoder.position + Trailer.Size < end)
    return `${withPosition('the member ends early', decoder.position)}; other bytes follow it`;
  if (headerProblemAt(input, start)) return passedDespite('corrupt header');
  return opening[MemberHeader.Size] === 0 ? '' : passedDespite('nonzero first LZMA byte');
}
