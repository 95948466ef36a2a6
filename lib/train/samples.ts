import { describeValue } from '../polling/arguments.js';
import { type Bytes, isAnyBytes, textOrBytes } from '../polling/bytes.js';

/** A longer sample counts as several. A message learns by itself within this much. */
const MAX_SAMPLE_SIZE = 4096;
/** More would add time and nothing else. */
const MAX_TOTAL_SIZE = 16 << 20;
const MAX_COUNT = 1 << 18;

/** Copies of the samples that hold data. Of too many, an even share is kept. */
export function gatherSamples(samples: Iterable<Bytes | string>): Uint8Array[] {
  const isList = typeof samples === 'object' && samples !== null && Symbol.iterator in samples && !isAnyBytes(samples);
  if (!isList) throw new TypeError(`samples must be a list of messages, not ${describeValue(samples)}`);
  let kept: Uint8Array[] = [];
  let [given, seen, stride, size] = [0, 0, 1, 0];
  for (const sample of samples) {
    const bytes = textOrBytes(sample, `sample ${given++}`);
    for (let start = 0; start < bytes.length; start += MAX_SAMPLE_SIZE) {
      if (seen++ % stride > 0) continue;
      size += kept[kept.push(bytes.slice(start, start + MAX_SAMPLE_SIZE)) - 1].length;
      if (size <= MAX_TOTAL_SIZE && kept.length <= MAX_COUNT) continue;
      kept = kept.filter((_, index) => index % 2 === 0);
      size = kept.reduce((total, { length }) => total + length, 0);
      stride *= 2;
    }
  }
  if (given === 0) throw new RangeError('trainPreset needs at least one sample');
  return kept;
}

/** The samples in an order that is always the same, and in which any stretch is a fair share of them. */
export function scatter(samples: Uint8Array[]): Uint8Array[] {
  const place = (index: number) => Math.imul(index + 1, 0x9e3779b1) >>> 0;
  return [...samples.keys()].sort((first, second) => place(first) - place(second)).map((index) => samples[index]);
}
