import { suitsBlockFinder } from './block-strategy.js';
import type { LzmaSettings } from './strategy.js';

/** A smaller dictionary stays in the CPU cache, where the tree finder is as fast as the block finder. */
const MIN_DICTIONARY = (1 << 17) + 1;
/**
 * How much input must follow a full section before it is coded. This is more than any parser's lookahead plus the bytes
 * that a filter holds back. Yet a full section plus this much fits in any window that does not need to slide.
 */
const LOOKAHEAD = 6 << 10;
/**
 * Each block must first reload the trees stored by the blocks before it. That costs as much time as the block finder
 * saves on this fraction of a dictionary's worth of data.
 */
const MAINTENANCE_SHARE = 1 / 8;
/**
 * After a change of finder, the whole dictionary must be inserted again. So the block finder is used again only when it
 * would have gained this many dictionaries' worth of bytes.
 */
const RETURN_DICTIONARIES = 4;

/**
 * Cuts long input into sections, and decides for each whether the block finder searches it. Both depend only on the
 * size of the data and on where it is flushed. Where flushes make the sections too short for the block finder to pay
 * off, the streaming finder takes over.
 */
export class BulkScheduler {
  /** The size of the largest possible section, which can occur only when the input is drained. */
  readonly maxSize: number;
  /** The size of a section when more input follows it. */
  private readonly fullSize: number;
  /**
   * What the block finder has gained so far, in bytes: the sizes of the sections, less a fixed cost for each. While it
   * is negative, the streaming finder is used, and long sections must make up the deficit.
   */
  private credit = 0;

  private constructor(private readonly dictionarySize: number) {
    // The stored trees take 8 bytes for each byte of the dictionary, and the matches found take 8 for each byte of a
    // block.
    this.fullSize = dictionarySize >> 1;
    this.maxSize = this.fullSize + LOOKAHEAD;
  }

  /** Returns a scheduler, or null if `bulk` is off or would gain nothing with these settings. */
  static for(settings: LzmaSettings): BulkScheduler | null {
    const { bulk, dictionarySize } = settings;
    return bulk && dictionarySize >= MIN_DICTIONARY && suitsBlockFinder(settings, dictionarySize)
      ? new BulkScheduler(dictionarySize)
      : null;
  }

  restart(): void {
    this.credit = 0;
  }

  /** Returns the size of the next section when `held` bytes have yet to be coded, or 0 if it must wait for more. */
  nextSize(held: number, isDraining: boolean): number {
    return held >= this.maxSize ? this.fullSize : isDraining ? held : 0;
  }

  /**
   * Adds the next section, of `size` bytes, to the credit, and returns whether the block finder should search it.
   * `mayBeCut` means that the stream may reach its size limit within the section, which rules out a block.
   */
  choosesBlock(size: number, mayBeCut: boolean): boolean {
    const { dictionarySize } = this;
    const gain = size - MAINTENANCE_SHARE * dictionarySize;
    const wasBlock = this.credit >= 0;
    this.credit = Math.min(this.credit + gain, dictionarySize);
    const minCredit = -RETURN_DICTIONARIES * dictionarySize;
    const leavesBlockFinder = wasBlock && this.credit < 0;
    this.credit = mayBeCut || leavesBlockFinder ? minCredit : Math.max(this.credit, minCredit);
    return this.credit >= 0;
  }
}
