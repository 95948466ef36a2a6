import { FastParser } from './fast-parser.js';
import { ChainFinder, TreeFinder } from './match-finder.js';
import { OptimalParser } from './optimal-parser.js';
import type { Parser } from './parser.js';
import type { EncoderWindow } from './window.js';
const T = (globalThis as any).T ?? {};

export function createParser(window: EncoderWindow, matchLenLimit: number, fast: boolean): Parser {
  if (fast) return new FastParser(window);
  const settings = { niceLength: T.nice ?? matchLenLimit, depth: T.depth ?? 16 + (matchLenLimit >> 1) };
  return new OptimalParser(window, T.chain ? new ChainFinder(window, settings) : new TreeFinder(window, settings), settings.niceLength);
}
