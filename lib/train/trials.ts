// Compresses samples as independent frames, in order to train a model or to evaluate one.
import { EncoderRegister, type LzmaSettings, observeBits } from '../codec/encode/index.js';
import { Probability, modelSize, type Properties } from '../codec/model.js';
import { CompactEncoder } from '../messages/compact-encoder.js';
import { BitCounter } from './bit-counter.js';
import { estimateProbabilities } from './probabilities.js';

/** The initial recent distances are chosen from the matches in this many bytes at the start of each sample. */
const SAMPLE_START_SIZE = 24;

/**
 * One fold of a cross-validation: a preset's content and initial distances, and the samples that were held out when the
 * content was chosen. The other samples would match the content better than real messages do.
 */
export interface Fold {
  readonly content: Uint8Array;
  readonly distances: readonly number[];
  readonly samples: Uint8Array[];
}

export interface CandidateModel {
  readonly properties: Properties;
  readonly probabilities: Uint16Array;
}

/** The initial recent distances of an untrained model. */
export const DEFAULT_DISTANCES = [1, 1, 1, 1];

export function untrainedModel(properties: Properties): CandidateModel {
  return { properties, probabilities: new Uint16Array(modelSize(properties)).fill(Probability.Half) };
}

/** Calls `visit` for each of the fold's samples, with an encoder that starts each frame from the preset. */
function forEachSample(
  settings: LzmaSettings,
  { content, distances, samples }: Fold,
  { properties, probabilities }: CandidateModel,
  visit: (encoder: CompactEncoder, sample: Uint8Array) => void,
): void {
  const preset = { content, properties, trained: { probabilities, distances }, bytes: content, results: new Map() };
  const encoder = new CompactEncoder(settings, { preset, checksum: false, independent: true });
  for (const sample of samples) visit(encoder, sample);
  encoder.release();
}

/** Returns the total size of the frames that `model` produces for the samples of all folds. */
export function totalFrameSize(settings: LzmaSettings, folds: Fold[], model: CandidateModel): number {
  let size = 0;
  for (const fold of folds)
    forEachSample(settings, fold, model, (encoder, sample) => (size += encoder.process(sample).length));
  return size;
}

/**
 * Returns a model whose probabilities are estimated from the bits that coding the samples produces. Each of the
 * `rounds` starts from the result of the one before, since the parser's choices depend on the probabilities.
 */
export function trainModel(
  settings: LzmaSettings,
  folds: Fold[],
  model: CandidateModel,
  rounds: number,
): CandidateModel {
  if (rounds === 0) return model;
  const counter = new BitCounter(model.probabilities.length);
  observeBits(counter, () => totalFrameSize(settings, folds, model));
  return trainModel(settings, folds, { ...model, probabilities: estimateProbabilities(counter.counts) }, rounds - 1);
}

/**
 * Returns the four distances at which the starts of the samples most often match the content, most frequent first. If
 * there are fewer, the rest are the default ones.
 */
export function commonDistances(
  settings: LzmaSettings,
  content: Uint8Array,
  samples: Uint8Array[],
  model: CandidateModel,
): number[] {
  const uses = new Map<number, number>();
  forEachSample(settings, { content, samples, distances: DEFAULT_DISTANCES }, model, (encoder, sample) => {
    encoder.process(sample.subarray(0, SAMPLE_START_SIZE));
    const { buffer, byteOffset } = encoder.lzma.modelBytes();
    for (const distance of new Int32Array(buffer, byteOffset + 4 * EncoderRegister.Rep0, DEFAULT_DISTANCES.length)) {
      if (distance > 1 && distance <= content.length) uses.set(distance, (uses.get(distance) ?? 0) + 1);
    }
  });
  const byUse = [...uses].sort((first, second) => second[1] - first[1]).map(([distance]) => distance);
  return [...byUse, ...DEFAULT_DISTANCES].slice(0, DEFAULT_DISTANCES.length);
}
