// Says when the block finder is worth using, and tunes it and its parser.
import { BlockFinder, MAX_BLOCK_SIZE } from './find/block/block-finder.js';
import { OptimalParser } from './parse/optimal-parser.js';
import { type LzmaSettings, parseSettings, profileFor, type SearchProfile } from './strategy.js';
import type { EncoderWindow } from './window.js';

/** Smaller input stays in the CPU cache anyway, so the block finder would gain nothing. */
export const MIN_BLOCK_FINDER_INPUT = 1 << 16;

/** The profiles for the block finder. Below the first limit, hash chains are faster. */
// prettier-ignore
const BLOCK_PROFILES: SearchProfile[] = [
  { limit: 12,  prefixWidths: [3], depth: 8,
    extraLength: 8,  maxGap: 1, pruneBits: 1,    priceLife: 64, restBits: 1 },
  { limit: 20,  prefixWidths: [3, 4], depth: 14,
    extraLength: 8,  maxGap: 2, pruneBits: 0.5,  priceLife: 64, restBits: 2 },
  { limit: 36,  prefixWidths: [2, 3, 4], depth: 24,
    extraLength: 22, maxGap: 2, pruneBits: 0,    priceLife: 32, restBits: 3 },
  { limit: 68,  prefixWidths: [2, 3, 4], depth: 40,
    extraLength: 36, maxGap: 3, pruneBits: 0,    priceLife: 32, restBits: 3 },
  { limit: 132, prefixWidths: [2, 3, 4], depth: 80,
    extraLength: 64, maxGap: 4, pruneBits: -0.5, priceLife: 32, restBits: 3 },
  { limit: 200, prefixWidths: [2, 3, 4, 8], depth: 128,
    extraLength: 32, maxGap: 4, pruneBits: -2,   priceLife: 16, restBits: 6 },
];

/** Returns whether the block finder can search `size` bytes at once, and would be faster than a streaming finder. */
export function suitsBlockFinder({ matchLenLimit, fast }: LzmaSettings, size: number): boolean {
  return !fast && matchLenLimit >= BLOCK_PROFILES[0].limit && size >= MIN_BLOCK_FINDER_INPUT && size < MAX_BLOCK_SIZE;
}

/** Returns a parser for one block or, if `isSeries`, for a series of blocks, each of up to `maxSize` bytes. */
export function createBlockParser(
  window: EncoderWindow,
  lzma: LzmaSettings,
  maxSize: number,
  isSeries: boolean,
): OptimalParser<BlockFinder> {
  const profile = profileFor(BLOCK_PROFILES, lzma.matchLenLimit);
  const settings = parseSettings(profile, lzma);
  const { prefixWidths, depth } = profile;
  const compareLimit = settings.niceLength;
  const repeatTailLength = (compareLimit >> 1) + 4;
  const search = { prefixWidths, depth, compareLimit, repeatHeadLength: repeatTailLength >> 3, repeatTailLength };
  return new OptimalParser(window, new BlockFinder(window, search, maxSize, isSeries), settings);
}
