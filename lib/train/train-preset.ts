import type { LzmaSettings } from '../codec/encode/index.js';
import type { Properties } from '../codec/model.js';
import { MessageDefault } from '../messages/options.js';
import { packPreset } from '../messages/preset.js';
import { settingsOrThrow, checkInteger, checkOptions, throwIfBadOption } from '../polling/arguments.js';
import { type Bytes, totalSize } from '../polling/bytes.js';
import { resolveLevel } from '../polling/levels.js';
import { chooseContent } from './content.js';
import { gatherSamples, scatter } from './samples.js';
import {
  commonDistances,
  type Fold,
  learn,
  measure,
  type CandidateModel,
  PLAIN_DISTANCES,
  untrainedModel,
} from './trials.js';

/** Options for `trainPreset`. */
export interface TrainOptions {
  /** The most content: up to 1 MiB, and no more than the coders' `dictionarySize`. 16 KiB by default. */
  size?: number | undefined;
  /** The level that the encoders will have. The preset works at any, and best at this. 6 by default. */
  level?: number | undefined;
}

const DEFAULT_SIZE = 16 << 10;
const MAX_SIZE = 1 << 20;
/** The samples that the probabilities are learnt from, at most. */
const MAX_HELD_OUT_SIZE = 400_000;
const MAX_HELD_OUT_COUNT = 4000;
const FOLD_COUNT = 5;
/** With so many times the content's size in samples, the content loses nothing by those that are held out. */
const PLENTY = 16;

const SEGMENT_SIZES = [160, 60, 480];
/** Messages seldom have a use for the position, so the first has none. That also makes it quick. */
const SHAPES: Properties[] = [
  { lc: 3, lp: 0, pb: 0 },
  { lc: 4, lp: 0, pb: 0 },
  { lc: 0, lp: 0, pb: 0 },
  { lc: 3, lp: 0, pb: 2 },
  { lc: 4, lp: 0, pb: 4 },
  { lc: 1, lp: 2, pb: 2 },
  { lc: 0, lp: 4, pb: 4 },
];

/** Each bit of `lc + lp` and `pb` beyond the first shape's slows every reset, and must save this share of the bytes. */
const COST_PER_BIT = 0.002;

function costOf({ lc, lp, pb }: Properties): number {
  return 1 + COST_PER_BIT * (Math.max(lc + lp - SHAPES[0].lc, 0) + pb);
}

/** The first samples, within the limits. */
function withinLimits(samples: Uint8Array[], share: number): Uint8Array[] {
  let size = 0;
  return samples
    .slice(0, share * MAX_HELD_OUT_COUNT)
    .filter(({ length }) => (size += length) <= share * MAX_HELD_OUT_SIZE);
}

/** Tries each choice, and gives the one whose frames are smallest. */
function bestOf<Choice>(choices: Choice[], sizeFor: (choice: Choice) => number): Choice {
  const sizes = choices.map(sizeFor);
  return choices[sizes.indexOf(Math.min(...sizes))];
}

class Trainer {
  private readonly isPlenty: boolean;

  constructor(
    private readonly samples: Uint8Array[],
    private readonly size: number,
    private readonly level: LzmaSettings,
  ) {
    this.isPlenty = totalSize(samples) >= PLENTY * size && samples.length >= FOLD_COUNT;
  }

  /** Each choice is made with those before it fixed. */
  train(): Uint8Array<ArrayBuffer> {
    const { level, samples } = this;
    const start = untrainedModel(SHAPES[0]);
    const cuts = SEGMENT_SIZES.map((segmentSize) => ({ segmentSize, folds: this.foldsFor(segmentSize) }));
    const { segmentSize, folds: plain } = bestOf(cuts, ({ folds }) => this.judge(folds, start));
    const distancesFor = (content: Uint8Array) => commonDistances(level, content, withinLimits(samples, 1 / 4), start);
    const opened = plain.map((fold) => ({ ...fold, distances: distancesFor(fold.content) }));
    const folds = bestOf([plain, opened], (choice) => this.judge(choice, start));
    const shaped = bestOf(SHAPES.map(untrainedModel), (model) => costOf(model.properties) * this.judge(folds, model));
    const { properties, probabilities } = learn(level, folds, shaped, 4);
    const content = this.isPlenty ? folds[0].content : chooseContent(samples, this.size, segmentSize);
    return packPreset(content, properties, {
      probabilities,
      distances: folds === plain ? PLAIN_DISTANCES : distancesFor(content),
    });
  }

  /** With plenty of samples there is one fold, whose content is the preset's. Otherwise each sample is held out of one. */
  private foldsFor(segmentSize: number): Fold[] {
    const { samples, isPlenty } = this;
    return Array.from({ length: isPlenty ? 1 : FOLD_COUNT }, (_, number) => {
      const heldOut = withinLimits(
        samples.filter((_, index) => index % FOLD_COUNT === number),
        isPlenty ? 1 : 1 / FOLD_COUNT,
      );
      const isHeldOut = new Set(heldOut);
      const content = chooseContent(
        samples.filter((sample) => !isHeldOut.has(sample)),
        this.size,
        segmentSize,
      );
      return { content, distances: PLAIN_DISTANCES, samples: heldOut };
    });
  }

  /** Learns from most of the held-out samples, and gives the size of the frames for the others. */
  private judge(folds: Fold[], start: CandidateModel): number {
    const share = (isJudged: boolean) =>
      folds.map((fold) => ({ ...fold, samples: fold.samples.filter((_, index) => (index % 3 === 2) === isJudged) }));
    return measure(this.level, share(true), learn(this.level, share(false), start, 2));
  }
}

/**
 * Makes a `preset` for the message coders from typical messages: content for them to match, and a model that has learnt
 * their ways. The same samples give the same bytes. It holds the thread for some seconds.
 * @throws RangeError for no samples or a bad option, and TypeError for a sample that is neither bytes nor a string.
 */
export function trainPreset(samples: Iterable<Bytes | string>, options?: TrainOptions): Uint8Array<ArrayBuffer> {
  const { size = DEFAULT_SIZE, level } = options ?? {};
  throwIfBadOption(checkOptions(options) ?? checkInteger('size', size, 0, MAX_SIZE));
  const dictionarySize =
    level === 0 && size <= MessageDefault.DictionarySize ? undefined : Math.max(size, MessageDefault.DictionarySize);
  const settings = settingsOrThrow(resolveLevel('lzip', { level, dictionarySize }));
  return new Trainer(scatter(gatherSamples(samples)), size, settings).train();
}
