// Chooses a preset's content: the fragments of the samples that messages are most likely to match.
import { PriorityQueue } from '../codec/priority-queue.js';
import { concatBytes, totalSize } from '../polling/bytes.js';

const { clz32, imul, max, min } = Math;

/** Samples are compared by their prefixes: the strings of this many bytes that start at each position. */
const PREFIX_WIDTH = 6;
/**
 * What each further sample that contains a prefix adds to its weight. A prefix that is in only one sample weighs 1, so
 * that it only fills room that is left over.
 */
const SHARED_WEIGHT = 16;

/** For each prefix in the samples, identified by its hash, a weight that says how useful it would be in the content. */
class PrefixWeights {
  readonly weights: Int32Array;
  /** For each hash, the number of the last `forEachPrefix` call that met it, so that no call counts it twice. */
  private readonly lastVisit: Int32Array;
  private visitCount = 0;
  private readonly shift: number;

  constructor(samples: Uint8Array[]) {
    // The table has 4 to 8 entries for each byte of the samples, but no fewer than 2^12 and no more than 2^23.
    this.shift = min(max(clz32(totalSize(samples)) - 2, 9), 20);
    this.weights = new Int32Array(2 ** (32 - this.shift));
    this.lastVisit = new Int32Array(this.weights.length);
    const { weights } = this;
    for (const sample of samples)
      this.forEachPrefix(sample, (hash) => (weights[hash] += weights[hash] > 0 ? SHARED_WEIGHT : 1));
  }

  /** Returns the total weight of a fragment's distinct prefixes, per byte of the fragment. */
  score(fragment: Uint8Array): number {
    let total = 0;
    this.forEachPrefix(fragment, (hash) => (total += this.weights[hash]));
    return total / fragment.length;
  }

  /** Sets the weights of a chosen fragment's prefixes to 0, since a second copy in the content would be of no use. */
  cover(fragment: Uint8Array): void {
    this.forEachPrefix(fragment, (hash) => (this.weights[hash] = 0));
  }

  /**
   * Calls `callback` once for each distinct prefix hash in `bytes`. If they are too few for a whole prefix, they count
   * as one.
   */
  private forEachPrefix(bytes: Uint8Array, callback: (hash: number) => void): void {
    const { lastVisit, shift } = this;
    const visitNumber = ++this.visitCount;
    const first = min(PREFIX_WIDTH, bytes.length) - 1;
    // `newer` holds the last four bytes, and `older` the two before them.
    for (let index = 0, older = 0, newer = 0; index < bytes.length; index++) {
      older = ((older << 8) | (newer >>> 24)) & 0xffff;
      newer = (newer << 8) | bytes[index];
      const hash = (imul(newer, 0x9e3779b1) + imul(older, 0x85ebca6b)) >>> shift;
      if (index < first || lastVisit[hash] === visitNumber) continue;
      lastVisit[hash] = visitNumber;
      callback(hash);
    }
  }
}

/**
 * Returns up to `size` bytes of content. It cuts the samples into fragments of at most `fragmentSize` bytes, and
 * repeatedly takes the fragment whose prefixes are shared by the most samples. The best fragments go at the end of the
 * content, where the distances are shortest and matches are cheapest.
 */
export function chooseContent(samples: Uint8Array[], size: number, fragmentSize: number): Uint8Array {
  const prefixes = new PrefixWeights(samples);
  const queue = new PriorityQueue<{ bytes: Uint8Array; score: number }>();
  const enqueue = (bytes: Uint8Array, score: number) => score > 0 && queue.push({ bytes, score }, score);
  for (const sample of samples) {
    const step = Math.ceil(sample.length / Math.ceil(sample.length / fragmentSize));
    for (let start = 0; start < sample.length; start += step) {
      const bytes = step === sample.length ? sample : sample.subarray(start, start + step);
      enqueue(bytes, prefixes.score(bytes));
    }
  }
  const chosen: Uint8Array[] = [];
  for (let room = size, best; room > 0 && (best = queue.pop());) {
    // A queued score may be out of date. But scores only fall, so if this one has not, it is still the highest.
    const score = prefixes.score(best.bytes);
    if (score < best.score) {
      enqueue(best.bytes, score);
      continue;
    }
    prefixes.cover(best.bytes);
    chosen.push(best.bytes.subarray(0, room));
    room -= best.bytes.length;
  }
  return concatBytes(chosen.reverse());
}
