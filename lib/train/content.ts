import { PriorityQueue } from '../codec/priority-queue.js';
import { concatBytes, totalSize } from '../polling/bytes.js';

const { clz32, imul, max, min } = Math;

const GRAM_WIDTH = 6;
/** A gram that no other sample has is worth 1, so that it fills only room that is left. Each further sample adds this. */
const SHARED_WORTH = 16;

/** The grams of some samples, by a hash, and what it is worth to have each in the content. */
class Grams {
  readonly worths: Int32Array;
  /** Keeps a gram from counting twice in one visit. */
  private readonly lastVisit: Int32Array;
  private visitCount = 0;
  private readonly shift: number;

  constructor(samples: Uint8Array[]) {
    this.shift = min(max(clz32(totalSize(samples)) - 2, 9), 20);
    this.worths = new Int32Array(2 ** (32 - this.shift));
    this.lastVisit = new Int32Array(this.worths.length);
    const { worths } = this;
    for (const sample of samples) this.visit(sample, (gram) => (worths[gram] += worths[gram] > 0 ? SHARED_WORTH : 1));
  }

  /** What its grams are worth, for each of its bytes. */
  score(segment: Uint8Array): number {
    let total = 0;
    this.visit(segment, (gram) => (total += this.worths[gram]));
    return total / segment.length;
  }

  /** A second copy of a gram is worth nothing. */
  cover(segment: Uint8Array): void {
    this.visit(segment, (gram) => (this.worths[gram] = 0));
  }

  /** Bytes that are too few for a gram count as one. */
  private visit(bytes: Uint8Array, action: (gram: number) => void): void {
    const { lastVisit, shift } = this;
    const visit = ++this.visitCount;
    const first = min(GRAM_WIDTH, bytes.length) - 1;
    for (let index = 0, older = 0, newer = 0; index < bytes.length; index++) {
      older = ((older << 8) | (newer >>> 24)) & 0xffff;
      newer = (newer << 8) | bytes[index];
      const gram = (imul(newer, 0x9e3779b1) + imul(older, 0x85ebca6b)) >>> shift;
      if (index < first || lastVisit[gram] === visit) continue;
      lastVisit[gram] = visit;
      action(gram);
    }
  }
}

/**
 * Cuts the samples into segments, and again and again takes the one whose grams the most other samples share. The first
 * taken go last, where a match is cheapest.
 */
export function chooseContent(samples: Uint8Array[], size: number, segmentSize: number): Uint8Array {
  const grams = new Grams(samples);
  const queue = new PriorityQueue<{ bytes: Uint8Array; score: number }>();
  const enqueue = (bytes: Uint8Array, score: number) => score > 0 && queue.push({ bytes, score }, score);
  for (const sample of samples) {
    const step = Math.ceil(sample.length / Math.ceil(sample.length / segmentSize));
    for (let start = 0; start < sample.length; start += step) {
      const bytes = step === sample.length ? sample : sample.subarray(start, start + step);
      enqueue(bytes, grams.score(bytes));
    }
  }
  const taken: Uint8Array[] = [];
  for (let room = size, best; room > 0 && (best = queue.pop());) {
    // Scores only fall, so one that still holds is the highest.
    const score = grams.score(best.bytes);
    if (score < best.score) {
      enqueue(best.bytes, score);
      continue;
    }
    grams.cover(best.bytes);
    taken.push(best.bytes.subarray(0, room));
    room -= best.bytes.length;
  }
  return concatBytes(taken.reverse());
}
