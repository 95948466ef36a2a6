// Chooses the parser and the match finder for an encoder's settings, and tunes them.
import { Length, type Properties, type TrainedModel } from '../model.js';
import { BlockFinder, MAX_BLOCK_SIZE } from './find/block/block-finder.js';
import { ChainFinder } from './find/chain-finder.js';
import { TreeFinder } from './find/tree-finder.js';
import { FAST_LOOKAHEAD, FastParser } from './parse/fast-parser.js';
import { BlockParser, OPTIMAL_LOOKAHEAD, type ParseSettings, StreamingOptimalParser } from './parse/optimal-parser.js';
import type { StreamingParser } from './parse/parser.js';
import { Price } from './prices.js';
import type { EncoderWindow } from './window.js';

/** The settings for encoding an LZMA stream. */
export interface LzmaSettings {
  readonly dictionarySize: number;
  readonly matchLenLimit: number;
  /** Whether to use the fast variant (level 0), whose dictionary is 64 KiB. */
  readonly fast: boolean;
  readonly properties: Properties;
  /** The values that the model starts from. Without them, every probability starts at one half. */
  readonly trained?: TrainedModel | undefined;
  /** Whether input may be held back, to be searched in blocks. */
  readonly bulk?: boolean;
}

/** From this match length limit on, a binary tree is worth the cost of inserting into it. */
const MIN_TREE_LIMIT = 20;
/**
 * The hash chains for streamed input compare this many bytes whatever the limit, since extending a match is the
 * cheapest way to save bytes.
 */
const CHAIN_COMPARE_LIMIT = 32;
/** Smaller input stays in the CPU cache anyway, so the block finder would gain nothing. */
const MIN_BLOCK_FINDER_INPUT = 1 << 16;

/** How hard to search, for a range of match length limits. The values were chosen by measurement. */
interface SearchProfile {
  /** The lowest match length limit that uses this profile. It applies up to the next profile's. */
  readonly limit: number;
  /** The widths in bytes of the prefixes that are hashed. */
  readonly prefixWidths: readonly number[];
  /** The most earlier positions that one search tries. */
  readonly depth: number;
  /** Added to the match length limit to make `PlanSettings.niceLength`. */
  readonly extraLength: number;
  /** See `PlanSettings.maxGap`. */
  readonly maxGap: number;
  /** `PlanSettings.pruneMargin`, in bits. */
  readonly pruneBits: number;
  /** See `ParseSettings.priceLife`. */
  readonly priceLife: number;
  /** `PlanSettings.restMargin`, in bits. If it is absent, the rest of every match is offered again. */
  readonly restBits?: number;
}

// prettier-ignore
const STREAMING_PROFILES: SearchProfile[] = [
  { limit: 5,   prefixWidths: [4, 7],       depth: 1,   extraLength: 0,  maxGap: 0, pruneBits: 6,    priceLife: 512,
    restBits: 0 },
  { limit: 6,   prefixWidths: [3, 7],       depth: 2,   extraLength: 0,  maxGap: 0, pruneBits: 2,    priceLife: 128 },
  { limit: 8,   prefixWidths: [3, 6],       depth: 3,   extraLength: 4,  maxGap: 1, pruneBits: 2,    priceLife: 128 },
  { limit: 12,  prefixWidths: [3, 5, 7],    depth: 6,   extraLength: 10, maxGap: 1, pruneBits: 0,    priceLife: 64 },
  { limit: 20,  prefixWidths: [3, 4, 6],    depth: 16,  extraLength: 8,  maxGap: 2, pruneBits: 0,    priceLife: 32 },
  { limit: 36,  prefixWidths: [2, 3, 4, 5], depth: 20,  extraLength: 20, maxGap: 2, pruneBits: 0,    priceLife: 32 },
  { limit: 68,  prefixWidths: [2, 3, 4, 5], depth: 32,  extraLength: 24, maxGap: 2, pruneBits: 0,    priceLife: 32 },
  { limit: 132, prefixWidths: [2, 3, 4, 5], depth: 56,  extraLength: 48, maxGap: 3, pruneBits: -0.5, priceLife: 16 },
  { limit: 200, prefixWidths: [2, 3, 4, 5], depth: 160, extraLength: 32, maxGap: 3, pruneBits: -2,   priceLife: 16 },
];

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

/**
 * The profiles for short messages, which use hash chains. Messages consist mostly of long matches, whose positions a
 * chain skips cheaply but a tree must sort. In a small dictionary, a chain finds nearly as much as a tree. Limits above
 * `MAX_MESSAGE_LIMIT` still use trees.
 */
// prettier-ignore
const MESSAGE_PROFILES: SearchProfile[] = [
  { limit: 20, prefixWidths: [3, 4, 6], depth: 8,  extraLength: 8, maxGap: 2, pruneBits: 0.5, priceLife: 64 },
  { limit: 36, prefixWidths: [3, 4, 6], depth: 10, extraLength: 6, maxGap: 2, pruneBits: 0,   priceLife: 64 },
];
/** Keeps the hash tables small, since a process may have an encoder for each of many connections. */
const MESSAGE_POSITIONS_PER_BUCKET = 4;
const MAX_MESSAGE_LIMIT = 67;
const MAX_MESSAGE_DICTIONARY = 1 << 17;

/** Returns the last of `profiles` whose limit does not exceed `matchLenLimit`. */
function profileFor(profiles: SearchProfile[], matchLenLimit: number): SearchProfile {
  return profiles.filter(({ limit }) => limit <= matchLenLimit).pop()!;
}

function parseSettings(
  { extraLength, maxGap, pruneBits, priceLife, restBits = 1 << 20 }: SearchProfile,
  { matchLenLimit, properties }: LzmaSettings,
): ParseSettings {
  const niceLength = Math.min(matchLenLimit + extraLength, Length.Max);
  return {
    niceLength,
    maxGap,
    pruneMargin: (pruneBits * Price.Bit) | 0,
    priceLife,
    restMargin: (restBits * Price.Bit) | 0,
    positionBits: properties.pb,
  };
}

/**
 * Returns the furthest that the parser reads past a position. With that many bytes available, its choices do not depend
 * on how the input was split into writes.
 */
export function lookaheadOf({ fast }: LzmaSettings): number {
  return fast ? FAST_LOOKAHEAD : OPTIMAL_LOOKAHEAD;
}

/**
 * Returns the parser, with its finder, for streamed input. Each choice aims at smaller output than lzlib's at the same
 * match length limit.
 */
export function createParser(window: EncoderWindow, lzma: LzmaSettings): StreamingParser {
  const { matchLenLimit, fast } = lzma;
  if (fast) return new FastParser(window);
  const profile = profileFor(STREAMING_PROFILES, matchLenLimit);
  const { prefixWidths, depth } = profile;
  const settings = parseSettings(profile, lzma);
  // The tree leaves out a skipped position if more than this many bytes at it duplicate earlier ones. That costs a
  // little compression, which only the lower limits can spare.
  const duplicateLength = matchLenLimit < 200 ? Math.max(20, matchLenLimit - 20) : 2 * settings.niceLength;
  const finder =
    matchLenLimit < MIN_TREE_LIMIT
      ? new ChainFinder(window, { prefixWidths, depth, compareLimit: CHAIN_COMPARE_LIMIT })
      : new TreeFinder(window, { prefixWidths, depth, compareLimit: settings.niceLength }, duplicateLength);
  return new StreamingOptimalParser(window, finder, settings);
}

/** Returns a parser for a stream of short messages, or null if the one from `createParser` should be used. */
export function createMessageParser(window: EncoderWindow, lzma: LzmaSettings): StreamingParser | null {
  const { matchLenLimit } = lzma;
  const isSuited = matchLenLimit >= MESSAGE_PROFILES[0].limit && matchLenLimit <= MAX_MESSAGE_LIMIT;
  if (!isSuited || window.dictionarySize > MAX_MESSAGE_DICTIONARY) return null;
  const profile = profileFor(MESSAGE_PROFILES, matchLenLimit);
  const settings = parseSettings(profile, lzma);
  const { prefixWidths, depth } = profile;
  const finder = new ChainFinder(
    window,
    { prefixWidths, depth, compareLimit: settings.niceLength },
    MESSAGE_POSITIONS_PER_BUCKET,
  );
  return new StreamingOptimalParser(window, finder, settings);
}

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
): BlockParser {
  const { matchLenLimit } = lzma;
  const profile = profileFor(BLOCK_PROFILES, matchLenLimit);
  const settings = parseSettings(profile, lzma);
  const { prefixWidths, depth } = profile;
  const compareLimit = settings.niceLength;
  const repeatTailLength = (compareLimit >> 1) + 4;
  const finder = new BlockFinder(
    window,
    { prefixWidths, depth, compareLimit, repeatHeadLength: repeatTailLength >> 3, repeatTailLength },
    maxSize,
    isSeries,
  );
  return new BlockParser(window, finder, settings);
}

/**
 * Returns how many bytes of arrays the streaming parser can need, and how many any parser can, if the window holds up
 * to `maxInput` bytes. These size a kernel's memory. They need not be exact: pages that are never touched cost
 * nothing, and a parser that does not fit runs in JavaScript.
 */
export function maxParserSize(lzma: LzmaSettings, maxInput: number): { streaming: number; any: number } {
  const { dictionarySize, matchLenLimit, fast } = lzma;
  const smallArrays = fast ? 1 << 18 : 4 << 20;
  const hashTables = 3 * Math.min(dictionarySize, 16 * maxInput, 16 << 20);
  const links = (matchLenLimit < MIN_TREE_LIMIT ? 4 : 8) * Math.min(dictionarySize, maxInput);
  const streaming = smallArrays + (fast ? 0 : hashTables + links);
  // The block finder has 8 bytes of entries for each position, and up to 2 of anchors and spans. Under `bulk` it needs
  // less, even with its stored trees.
  const block = suitsBlockFinder(lzma, MIN_BLOCK_FINDER_INPUT) ? smallArrays + 10 * maxInput : 0;
  return { streaming, any: Math.max(streaming, block) };
}
