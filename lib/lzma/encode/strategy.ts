import { ChainFinder } from './find/chain-finder.js';
import { TreeFinder } from './find/tree-finder.js';
import { FastParser } from './parse/fast-parser.js';
import { OptimalParser } from './parse/optimal-parser.js';
import type { Parser } from './parse/parser.js';
import type { EncoderWindow } from './window.js';
const T = (globalThis as any).T ?? {};

export function createParser(window: EncoderWindow, matchLenLimit: number, fast: boolean): Parser {
  if (fast) return new FastParser(window);
  const niceLength = T.nice ?? matchLenLimit;
  const search = { grams: T.g ?? [2, 3, 4, 5], enough: T.en ?? niceLength, depth: T.depth ?? 16 + (matchLenLimit >> 1) };
  return new OptimalParser(window, T.chain ? new ChainFinder(window, search) : new TreeFinder(window, search), { niceLength, maxGap: T.gap ?? 1, pruneMargin: T.prune ?? 0 });
}
