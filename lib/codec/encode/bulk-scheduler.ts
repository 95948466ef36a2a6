import { type LzmaSettings, suitsBlocks } from './strategy.js';

/** A smaller dictionary stays in the cache, where trees are as quick. */
const MIN_DICTIONARY = (1 << 17) + 1;
/** More than any parser looks ahead, with what a filter holds back. With a block, it fits the window whenever that need not slide. */
const LOOKAHEAD = 6 << 10;
/** Each block first takes up the kept trees. That eats what blocks gain on this share of a dictionary's worth of data. */
const MAINTENANCE_SHARE = 1 / 8;
/** A change of finder takes in the whole dictionary again, so blocks return only after so many dictionaries of them. */
const RETURN_DICTIONARIES = 4;

/**
 * Cuts long input into stretches, and says for each whether it is searched as a block. Both depend only on the data's
 * size and on where it is flushed. Where flushes make the stretches too short to pay, the streaming finder takes over.
 */
export class BulkScheduler {
  /** The largest stretch. */
  readonly maxSize: number;
  private readonly fullSize: number;
  /** What blocks have gained so far, in bytes. Below 0, it is what the stream must make up before they return. */
  private credit = 0;

  private constructor(private readonly dictionarySize: number) {
    // The trees take 8 bytes for each byte of the dictionary, and the notes 8 for each byte of a block.
    this.fullSize = dictionarySize >> 1;
    this.maxSize = this.fullSize + LOOKAHEAD;
  }

  /** Null where the settings leave nothing to gain. */
  static for(settings: LzmaSettings): BulkScheduler | null {
    const { bulk, dictionarySize } = settings;
    return bulk && dictionarySize >= MIN_DICTIONARY && suitsBlocks(settings, dictionarySize)
      ? new BulkScheduler(dictionarySize)
      : null;
  }

  restart(): void {
    this.credit = 0;
  }

  /** The size of the next stretch, with `held` bytes uncoded: 0 if it must wait for more. */
  nextSize(held: number, isDraining: boolean): number {
    return held >= this.maxSize ? this.fullSize : isDraining ? held : 0;
  }

  /** Counts the next stretch, and gives whether it is to be a block. */
  choosesBlock(size: number, mayBeCut: boolean): boolean {
    const { dictionarySize } = this;
    const gain = size - MAINTENANCE_SHARE * dictionarySize;
    const wasBlock = this.credit >= 0;
    this.credit = Math.min(this.credit + gain, dictionarySize);
    const floor = -RETURN_DICTIONARIES * dictionarySize;
    if (mayBeCut || (wasBlock && this.credit < 0) || this.credit < floor) this.credit = floor;
    return this.credit >= 0;
  }
}
