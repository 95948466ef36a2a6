import { Stop } from '../../lzma/decode/index.js';
import { withPosition } from '../../polling/lzip-error.js';
import { Header } from '../header.js';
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
  const decoder = new MemberDecoder(maxDictionarySize, true);
  for (const { offset, size, state } of regions) {
    const end = offset + size;
    if (state === 'foreign') {
      report({ offset, size, message: `${size} bytes are not part of any member that could be found` });
    } else if (size <= Header.Size) {
      report({ offset, size, message: 'the member ends within its header, and gave no data' });
    } else {
      // Damage to a header need not cost the data behind it.
      decoder.begin(offset, dictionarySizeIn(input.slice(offset, offset + Header.Size)) || decoder.largestDictionary);
      let stop: Stop;
      do {
        stop = decoder.step(input, end);
        yield decoder.latestData();
        yield decoder.position / input.size;
      } while (stop === Stop.Limit);
      if (state === 'damaged') report({ offset, size, message: describeDamage(decoder, stop, input, offset, end) });
    }
  }
}

function describeDamage(decoder: MemberDecoder, stop: Stop, input: Slices, start: number, end: number): string {
  const fault = decoder.faultAt(stop, input, end);
  if (!fault) {
    const cause = headerProblemAt(input, start) ? 'corrupt header' : 'nonzero first LZMA byte';
    return `${withPosition(cause, start)}; all ${decoder.dataSize} bytes of its data passed their checks`;
  }
  const position = stop === Stop.NeedInput ? end : decoder.position;
  return `${withPosition(fault, position)}; it gave ${decoder.dataSize} bytes of data, of which some may be wrong`;
}
