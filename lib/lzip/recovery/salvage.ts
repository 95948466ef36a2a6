import { Stop } from '../../lzma/decode/index.js';
import { withPosition } from '../../polling/lzip-error.js';
import { Header } from '../header.js';
import { Trailer } from '../trailer.js';
import type { Slices } from '../walk.js';
import { dictionarySizeIn, headerProblemAt } from './headers.js';
import type { Job } from './job.js';
import { MemberDecoder } from './member-decoder.js';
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

/** Puts out all the data that the regions hold, and reports each one that is not intact. */
export function* salvageRegions(
  input: Slices,
  regions: Region[],
  maxDictionarySize: number,
  report: (loss: Loss) => void,
): Job {
  const decoder = new MemberDecoder(maxDictionarySize);
  for (const { offset, size, state } of regions) {
    const message =
      state === 'foreign'
        ? `${size} bytes are not part of any member that could be found`
        : yield* salvageMember(input, offset, offset + size, decoder);
    if (message) report({ offset, size, message });
  }
}

/** The same input, but for one byte, which is 0 in a slice that begins with it. */
function withZeroAt(input: Slices, position: number): Slices {
  const slice = (start: number, end: number) =>
    start === position ? new Uint8Array(input.slice(start, end)).fill(0, 0, 1) : input.slice(start, end);
  return { size: input.size, slice };
}

/** Puts out what a member decodes, and gives what is wrong with it in words: nothing, if it is intact. */
export function* salvageMember(input: Slices, start: number, end: number, decoder: MemberDecoder): Job<string> {
  if (end - start <= Header.Size) return 'the member ends within its header, and gave no data';
  const opening = input.slice(start, start + Header.Size + 1);
  // Damage to a header need not cost the data behind it.
  decoder.begin(start, dictionarySizeIn(opening) || decoder.largestDictionary);
  const mended = opening[Header.Size] === 0 ? input : withZeroAt(input, start + Header.Size);
  let stop: Stop;
  do {
    stop = decoder.step(mended, end);
    yield decoder.latestData();
    yield decoder.position / input.size;
  } while (stop === Stop.Limit);

  const fault = decoder.faultAt(stop, input, end);
  if (fault) {
    const position = stop === Stop.NeedInput ? end : decoder.position;
    return `${withPosition(fault, position)}; it gave ${decoder.dataSize} bytes of data, of which some may be wrong`;
  }
  if (decoder.position + Trailer.Size < end)
    return `${withPosition('the member ends early', decoder.position)}; other bytes follow it`;
  const cause = headerProblemAt(input, start) ? 'corrupt header' : opening[Header.Size] && 'nonzero first LZMA byte';
  return cause ? `${withPosition(cause, start)}; all ${decoder.dataSize} bytes of its data passed their checks` : '';
}
