import { Length } from '../model.js';
import { ChainFinder } from './find/chain-finder.js';
import { TreeFinder } from './find/tree-finder.js';
import { FastParser } from './parse/fast-parser.js';
import { OptimalParser } from './parse/optimal-parser.js';
import type { Parser } from './parse/parser.js';
import { Price } from './prices.js';
import type { EncoderWindow } from './window.js';

/** How an LZMA stream is made. */
export interface LzmaSettings {
  readonly dictionarySize: number;
  readonly matchLenLimit: number;
  /** The fast variant, whose dictionary is 64 KiB. */
  readonly fast: boolean;
}

/** From this match length limit on, a binary tree pays for its upkeep. */
const MIN_TREE_LIMIT = 20;
/** Chains compare this far whatever the limit, since a longer match is the cheapest gain there is. */
const CHAIN_ENOUGH = 32;

/**
 * Each row holds from its own match length limit up to the next's, and was set by measurement. A match
 * is taken at once when it is `extraLength` over the limit.
 */
// prettier-ignore
const EFFORTS = [
  { limit: 5,   grams: [3, 7],       depth: 1,   extraLength: 0, maxGap: 0, pruneBits: 2,    priceLife: 128 },
  { limit: 6,   grams: [3, 7],       depth: 2,   extraLength: 0, maxGap: 0, pruneBits: 2,    priceLife: 128 },
  { limit: 8,   grams: [3, 6],       depth: 3,   extraLength: 3, maxGap: 1, pruneBits: 2,    priceLife: 128 },
  { limit: 12,  grams: [3, 5, 7],    depth: 6,   extraLength: 8, maxGap: 1, pruneBits: 0,    priceLife: 64 },
  { limit: 20,  grams: [3, 4, 6],    depth: 16,  extraLength: 6, maxGap: 2, pruneBits: 0,    priceLife: 32 },
  { limit: 36,  grams: [2, 3, 4, 5], depth: 24,  extraLength: 8, maxGap: 2, pruneBits: 0,    priceLife: 32 },
  { limit: 68,  grams: [2, 3, 4, 5], depth: 32,  extraLength: 12, maxGap: 2, pruneBits: 0,    priceLife: 32 },
  { limit: 132, grams: [2, 3, 4, 5], depth: 56,  extraLength: 32, maxGap: 2, pruneBits: -0.5, priceLife: 16 },
  { limit: 200, grams: [2, 3, 4, 5], depth: 160, extraLength: 32, maxGap: 2, pruneBits: -2,   priceLife: 16 },
];

/** Chooses the algorithms for a match length limit. They aim to beat lzlib's size at that limit. */
export function createParser(window: EncoderWindow, { matchLenLimit, fast }: LzmaSettings): Parser {
  if (fast) return new FastParser(window);
  const effort = EFFORTS.filter(({ limit }) => limit <= matchLenLimit).pop()!;
  const { grams, depth, maxGap, priceLife } = effort;
  const niceLength = Math.min(matchLenLimit + effort.extraLength, Length.Max);
  // Twins cost a little size, which only the lower limits have to spare.
  const twinLength = matchLenLimit < 200 ? Math.max(24, matchLenLimit - 20) : 2 * niceLength;
  const finder =
    matchLenLimit < MIN_TREE_LIMIT
      ? new ChainFinder(window, { grams, depth, enough: CHAIN_ENOUGH })
      : new TreeFinder(window, { grams, depth, enough: niceLength }, twinLength);
  const pruneMargin = (effort.pruneBits * Price.Bit) | 0;
  return new OptimalParser(window, finder, { niceLength, maxGap, pruneMargin, priceLife });
}
