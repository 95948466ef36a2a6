// Coding samples as frames that stand alone, to learn from them or to judge a model.
import type { LzmaSettings } from '../codec/encode/index.js';
import { Probability, modelSize, type Properties } from '../codec/model.js';
import { CompactEncoder } from '../messages/compact-encoder.js';
import { estimateProbabilities } from './probabilities.js';

/** The recent distances are chosen by so many of each sample's first bytes. */
const SAMPLE_START_SIZE = 24;

/** Content, and samples that took no part in choosing it. The others would match it too well. */
export interface Fold {
  readonly content: Uint8Array;
  readonly distances: readonly number[];
  readonly samples: Uint8Array[];
}

export interface CandidateModel {
  readonly properties: Properties;
  readonly probabilities: Uint16Array;
}

/** What the recent distances are without training. */
export const PLAIN_DISTANCES = [1, 1, 1, 1];

export function untrainedModel(properties: Properties): CandidateModel {
  return { properties, probabilities: new Uint16Array(modelSize(properties)).fill(Probability.Half) };
}

/** Calls `visit` with a fresh encoder for each of the fold's samples. */
function forEachSample(
  level: LzmaSettings,
  { content, distances, samples }: Fold,
  { properties, probabilities }: CandidateModel,
  visit: (encoder: CompactEncoder, sample: Uint8Array) => void,
): void {
  const preset = { content, properties, trained: { probabilities, distances } };
  const encoder = new CompactEncoder(level, { preset, checksum: false });
  for (const sample of samples) {
    encoder.reset();
    visit(encoder, sample);
  }
  encoder.release();
}

/** The bytes of all the frames. */
export function measure(level: LzmaSettings, folds: Fold[], model: CandidateModel): number {
  let size = 0;
  for (const fold of folds)
    forEachSample(level, fold, model, (encoder, sample) => (size += encoder.code(sample).length));
  return size;
}

/** Each round starts from the last one's result, since the parser's choices follow the prices. */
export function learn(level: LzmaSettings, folds: Fold[], model: CandidateModel, rounds: number): CandidateModel {
  if (rounds === 0) return model;
  const counts = new Int32Array(2 * model.probabilities.length);
  for (const fold of folds) {
    forEachSample(level, fold, model, (encoder, sample) => encoder.lzma.countBits(counts, () => encoder.code(sample)));
  }
  return learn(level, folds, { ...model, probabilities: estimateProbabilities(counts) }, rounds - 1);
}

/** The four distances at which the samples most often begin to match the content. */
export function commonDistances(
  level: LzmaSettings,
  content: Uint8Array,
  samples: Uint8Array[],
  model: CandidateModel,
): number[] {
  const uses = new Map<number, number>();
  forEachSample(level, { content, samples, distances: PLAIN_DISTANCES }, model, (encoder, sample) => {
    encoder.code(sample.subarray(0, SAMPLE_START_SIZE));
    for (const distance of encoder.lzma.recentDistances()) {
      if (distance > 1 && distance <= content.length) uses.set(distance, (uses.get(distance) ?? 0) + 1);
    }
  });
  const byUse = [...uses].sort((first, second) => second[1] - first[1]).map(([distance]) => distance);
  return [...byUse, ...PLAIN_DISTANCES].slice(0, PLAIN_DISTANCES.length);
}
