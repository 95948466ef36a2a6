import { Length } from '../../model.js';
import { ChainFinder } from '../find/chain-finder.js';
import type { EncoderWindow } from '../window.js';
import { MessageParser } from './message-parser.js';

/** A kernel can export only functions, so this stands in for the method. */
export function encodeQuickly(parser: QuickFileParser, goal: number, maxPendingBytes: number): boolean {
  return parser.encodePaths(goal, maxPendingBytes);
}
const hotCode = { encodeQuickly };

/** The highest match length limit of levels 1 and 2. */
export const MAX_QUICK_LIMIT = 7;
const LEVEL_1 = { limit: 5, prefixWidths: [3, 7], depth: 2, visitBits: 4, searchBits: 1000 };
const LEVEL_2 = { prefixWidths: [3, 6], depth: 3, visitBits: 2, searchBits: 16 };

/**
 * The parser for messages, set up for files at levels 1 and 2. It makes smaller output than the optimal parser could in
 * the same time. Unlike its base, it can run in WebAssembly.
 */
export class QuickFileParser extends MessageParser {
  constructor(window: EncoderWindow, matchLenLimit: number) {
    const { prefixWidths, depth, visitBits, searchBits } = matchLenLimit === LEVEL_1.limit ? LEVEL_1 : LEVEL_2;
    const finder = new ChainFinder(window, { prefixWidths, depth, compareLimit: Length.Max });
    super(window, finder, { visitBits, searchBits, isThorough: false });
    this.chainFinder = finder;
  }

  override encode(goal: number, maxPendingBytes: number): boolean {
    const code = this.window.backend.choose(hotCode);
    return code.encodeQuickly(this, Math.min(goal, this.chainFinder.maintenancePoint()) | 0, maxPendingBytes);
  }

  moveArrays(): void {
    this.chainFinder.moveArrays();
  }
}
