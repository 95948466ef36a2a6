import type { LzmaSettings } from '../codec/encode/index.js';
import type { Properties } from '../codec/model.js';
import { MessageDefault } from '../messages/options.js';
import { packPreset } from '../messages/preset.js';
import { settingsOrThrow, checkInteger, checkOptions, throwIfBadOption } from '../polling/arguments.js';
import { type Bytes, totalSize } from '../polling/bytes.js';
import { resolveLevel } from '../polling/levels.js';
import { chooseContent } from './content.js';
import { gatherSamples, shuffleSamples } from './samples.js';
import {
  commonDistances,
  type Fold,
  trainModel,
  totalFrameSize,
  type CandidateModel,
  DEFAULT_DISTANCES,
  untrainedModel,
} from './trials.js';

/** Options for `trainPreset`. */
export interface TrainOptions {
  /**
   * The maximum size of the preset's content, in bytes. It can be up to 1 MiB, and must not exceed the coders'
   * `dictionarySize`. The default is 16 KiB.
   */
  size?: number | undefined;
  /** The level that the encoders will use. The preset works at any level, but best at this one. The default is 6. */
  level?: number | undefined;
}

const DEFAULT_SIZE = 16 << 10;
const MAX_SIZE = 1 << 20;
/** The limits on the held-out samples, which are used to train the probabilities, not to choose the content. */
const MAX_HELD_OUT_SIZE = 400_000;
const MAX_HELD_OUT_COUNT = 4000;
const FOLD_COUNT = 5;
/** If the samples total this many times the content's size, holding some out does not make the content worse. */
const PLENTY_RATIO = 16;

/** The fragment sizes that are tried for `chooseContent`. In a tie, the first wins. */
const FRAGMENT_SIZES = [160, 60, 480];
/**
 * The properties that are tried. The first is the baseline. It has no position bits, since they seldom help messages,
 * and that also makes it fast.
 */
const CANDIDATE_PROPERTIES: Properties[] = [
  { lc: 3, lp: 0, pb: 0 },
  { lc: 4, lp: 0, pb: 0 },
  { lc: 0, lp: 0, pb: 0 },
  { lc: 3, lp: 0, pb: 2 },
  { lc: 4, lp: 0, pb: 4 },
  { lc: 1, lp: 2, pb: 2 },
  { lc: 0, lp: 4, pb: 4 },
];

/**
 * Each bit of `lc + lp` and of `pb` beyond the baseline slows every reset of the model, so it must save this fraction
 * of the compressed size.
 */
const COST_PER_BIT = 0.002;

/** Returns the factor by which a compressed size is multiplied to penalize larger models. */
function penaltyFor({ lc, lp, pb }: Properties): number {
  return 1 + COST_PER_BIT * (Math.max(lc + lp - CANDIDATE_PROPERTIES[0].lc, 0) + pb);
}

/** Returns as many of the first samples as fit in the fraction `share` of the limits on held-out samples. */
function withinLimits(samples: Uint8Array[], share: number): Uint8Array[] {
  let size = 0;
  return samples
    .slice(0, share * MAX_HELD_OUT_COUNT)
    .filter(({ length }) => (size += length) <= share * MAX_HELD_OUT_SIZE);
}

/** Returns the first of the choices for which `sizeFor` is smallest. */
function bestOf<Choice>(choices: Choice[], sizeFor: (choice: Choice) => number): Choice {
  const sizes = choices.map(sizeFor);
  return choices[sizes.indexOf(Math.min(...sizes))];
}

class Trainer {
  /** Whether there are enough samples for a single fold: see `PLENTY_RATIO`. */
  private readonly hasPlenty: boolean;

  constructor(
    private readonly samples: Uint8Array[],
    private readonly size: number,
    private readonly settings: LzmaSettings,
  ) {
    this.hasPlenty = totalSize(samples) >= PLENTY_RATIO * size && samples.length >= FOLD_COUNT;
  }

  /**
   * Returns the packed preset. It chooses the fragment size, the initial distances, the properties and the
   * probabilities, in that order, each with the earlier choices fixed.
   */
  train(): Uint8Array<ArrayBuffer> {
    const { settings, samples } = this;
    const initialModel = untrainedModel(CANDIDATE_PROPERTIES[0]);
    const candidates = FRAGMENT_SIZES.map((fragmentSize) => ({ fragmentSize, folds: this.foldsFor(fragmentSize) }));
    const { fragmentSize, folds: defaultFolds } = bestOf(candidates, ({ folds }) => this.evaluate(folds, initialModel));
    const distancesFor = (content: Uint8Array) =>
      commonDistances(settings, content, withinLimits(samples, 1 / 4), initialModel);
    const tunedFolds = defaultFolds.map((fold) => ({ ...fold, distances: distancesFor(fold.content) }));
    const folds = bestOf([defaultFolds, tunedFolds], (choice) => this.evaluate(choice, initialModel));
    const bestModel = bestOf(
      CANDIDATE_PROPERTIES.map(untrainedModel),
      (model) => penaltyFor(model.properties) * this.evaluate(folds, model),
    );
    const { properties, probabilities } = trainModel(settings, folds, bestModel, 4);
    const content = this.hasPlenty ? folds[0].content : chooseContent(samples, this.size, fragmentSize);
    return packPreset(content, properties, {
      probabilities,
      distances: folds === defaultFolds ? DEFAULT_DISTANCES : distancesFor(content),
    });
  }

  /**
   * Returns the folds for a fragment size. With plenty of samples there is a single fold, whose content becomes the
   * preset's. Otherwise there are `FOLD_COUNT`, and each holds out a different share of the samples.
   */
  private foldsFor(fragmentSize: number): Fold[] {
    const { samples, hasPlenty } = this;
    return Array.from({ length: hasPlenty ? 1 : FOLD_COUNT }, (_, foldIndex) => {
      const heldOut = withinLimits(
        samples.filter((_, index) => index % FOLD_COUNT === foldIndex),
        hasPlenty ? 1 : 1 / FOLD_COUNT,
      );
      const isHeldOut = new Set(heldOut);
      const content = chooseContent(
        samples.filter((sample) => !isHeldOut.has(sample)),
        this.size,
        fragmentSize,
      );
      return { content, distances: DEFAULT_DISTANCES, samples: heldOut };
    });
  }

  /** Trains a model on two thirds of the held-out samples, and returns the size of the frames for the other third. */
  private evaluate(folds: Fold[], initialModel: CandidateModel): number {
    const selectSamples = (isForTesting: boolean) =>
      folds.map((fold) => ({
        ...fold,
        samples: fold.samples.filter((_, index) => (index % 3 === 2) === isForTesting),
      }));
    return totalFrameSize(
      this.settings,
      selectSamples(true),
      trainModel(this.settings, selectSamples(false), initialModel, 2),
    );
  }
}

/**
 * Creates a preset from typical messages. Like zlib's preset dictionary, it lets the first messages compress well. It
 * holds content for messages to match, and statistics from the samples. The call blocks the thread for seconds, so
 * train once and keep the result.
 * @param samples - Typical messages. One will do, and some thousands are better. Whoever has the preset can read parts
 * of them.
 * @param options - The `size` of the content, and the `level` that the encoders will use.
 * @returns The bytes to pass as `preset` at both ends. In one release, the same samples always produce the same bytes.
 * @throws TypeError for a sample that is neither bytes nor a string.
 * @throws RangeError for no samples or an invalid option.
 * @example
 * ```ts
 * import { MessageEncoder } from 'lzlib-ts';
 * import { trainPreset } from 'lzlib-ts/train';
 *
 * const preset = trainPreset(['{"type":"move","x":1}', '{"type":"move","x":2}']);
 * const frame = new MessageEncoder({ preset }).encode('{"type":"move","x":3}');
 * ```
 */
export function trainPreset(samples: Iterable<Bytes | string>, options?: TrainOptions): Uint8Array<ArrayBuffer> {
  const { size = DEFAULT_SIZE, level } = options ?? {};
  throwIfBadOption(checkOptions(options) ?? checkInteger('size', size, 0, MAX_SIZE));
  // Level 0 keeps its own dictionary size if the content fits, since any other size would turn off the fast variant.
  const staysFast = level === 0 && size <= MessageDefault.DictionarySize;
  const dictionarySize = staysFast ? undefined : Math.max(size, MessageDefault.DictionarySize);
  const settings = settingsOrThrow(resolveLevel({ level, dictionarySize }));
  return new Trainer(shuffleSamples(gatherSamples(samples)), size, settings).train();
}
