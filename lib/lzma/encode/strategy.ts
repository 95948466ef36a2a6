import { Length } from '../model.js';
import { ChainFinder } from './find/chain-finder.js';
import { TreeFinder } from './find/tree-finder.js';
import { FastParser } from './parse/fast-parser.js';
import { OptimalParser } from './parse/optimal-parser.js';
import type { Parser } from './parse/parser.js';
import { Price } from './prices.js';
import type { EncoderWindow } from './window.js';

/** From this match length limit on, a binary tree pays for its upkeep. */
const MIN_TREE_LIMIT = 20;
/** Chains compare this far whatever the limit, since a longer match is the cheapest gain there is. */
const CHAIN_ENOUGH = 32;

/** What changes in steps with the match length limit. Each row holds from its own limit to the next's. */
const EFFORTS = [
  { limit: 5, grams: [3, 7], maxGap: 0, pruneMargin: 0, priceLife: 128 },
  { limit: 6, grams: [3, 6], maxGap: 0, pruneMargin: 0, priceLife: 128 },
  { limit: 8, grams: [3, 6], maxGap: 1, pruneMargin: 2 * Price.Bit, priceLife: 128 },
  { limit: 12, grams: [3, 4, 6], maxGap: 1, pruneMargin: 0, priceLife: 64 },
  { limit: 20, grams: [2, 3, 4, 6], maxGap: 2, pruneMargin: 0, priceLife: 32 },
  { limit: 36, grams: [2, 3, 4, 5], maxGap: 2, pruneMargin: 0, priceLife: 32 },
  { limit: 68, grams: [2, 3, 4, 5], maxGap: 2, pruneMargin: -Price.Bit / 2, priceLife: 16 },
];

/** Chooses the algorithms for a match length limit. They aim to beat lzlib's size at that limit. */
export function createParser(window: EncoderWindow, matchLenLimit: number, fast: boolean): Parser {
  if (fast) return new FastParser(window);
  const { grams, maxGap, pruneMargin, priceLife } = EFFORTS.filter(({ limit }) => limit <= matchLenLimit).pop()!;
  const niceLength = Math.min(matchLenLimit + Math.min(2 * (matchLenLimit - 5), 8), Length.Max);
  const finder =
    matchLenLimit < MIN_TREE_LIMIT
      ? new ChainFinder(window, { grams, enough: CHAIN_ENOUGH, depth: Math.max(matchLenLimit - 5, 0) + 1 })
      : new TreeFinder(window, { grams, enough: niceLength, depth: 12 + (matchLenLimit >> 1) });
  return new OptimalParser(window, finder, { niceLength, maxGap, pruneMargin, priceLife });
}
