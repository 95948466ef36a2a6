import { describeValue } from '../polling/arguments.js';
import { type Bytes, isAnyBytes, toInputBytes, totalSize } from '../polling/bytes.js';

/** A longer sample is split into several. Within this many bytes, the model adapts to a message by itself. */
const MAX_SAMPLE_SIZE = 4096;
/** The limits on the samples that are kept. More would only make training slower. */
const MAX_TOTAL_SIZE = 16 << 20;
const MAX_COUNT = 1 << 18;

/**
 * Returns copies of the samples, without the empty ones, and with the long ones split. If they exceed the limits, an
 * evenly spaced subset is kept.
 */
export function gatherSamples(samples: Iterable<Bytes | string>): Uint8Array[] {
  const isList = typeof samples === 'object' && samples !== null && Symbol.iterator in samples && !isAnyBytes(samples);
  if (!isList) throw new TypeError(`samples must be a list of messages, not ${describeValue(samples)}`);
  let kept: Uint8Array[] = [];
  // One in every `stride` samples, counted after splitting, is kept. Whenever those exceed a limit, every other one is
  // dropped and the stride doubles.
  let [inputCount, splitCount, stride, size] = [0, 0, 1, 0];
  for (const sample of samples) {
    const bytes = toInputBytes(sample, `sample ${inputCount++}`);
    for (let start = 0; start < bytes.length; start += MAX_SAMPLE_SIZE) {
      if (splitCount++ % stride > 0) continue;
      const part = bytes.slice(start, start + MAX_SAMPLE_SIZE);
      kept.push(part);
      size += part.length;
      if (size <= MAX_TOTAL_SIZE && kept.length <= MAX_COUNT) continue;
      kept = kept.filter((_, index) => index % 2 === 0);
      size = totalSize(kept);
      stride *= 2;
    }
  }
  if (inputCount === 0) throw new RangeError('trainPreset needs at least one sample');
  return kept;
}

/** Returns the samples in a deterministic shuffled order, in which any consecutive range is a fair share of them. */
export function shuffleSamples(samples: Uint8Array[]): Uint8Array[] {
  // Multiples of 2^32 / golden ratio, modulo 2^32, are evenly spread.
  const sortKey = (index: number) => Math.imul(index + 1, 0x9e3779b1) >>> 0;
  return [...samples.keys()].sort((first, second) => sortKey(first) - sortKey(second)).map((index) => samples[index]);
}
