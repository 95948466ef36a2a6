import { Length, type Properties, type TrainedModel } from '../model.js';
import { BlockFinder, MAX_BLOCK_SIZE } from './find/block/block-finder.js';
import { ChainFinder } from './find/chain-finder.js';
import { TreeFinder } from './find/tree-finder.js';
import { FastParser } from './parse/fast-parser.js';
import { BlockParser, type ParseSettings, StreamingOptimalParser } from './parse/optimal-parser.js';
import type { StreamingParser } from './parse/parser.js';
import { Price } from './prices.js';
import type { EncoderWindow } from './window.js';

/** How an LZMA stream is made. */
export interface LzmaSettings {
  readonly dictionarySize: number;
  readonly matchLenLimit: number;
  /** The fast variant, whose dictionary is 64 KiB. */
  readonly fast: boolean;
  readonly properties: Properties;
  /** What the model starts from, if not from even odds. */
  readonly trained?: TrainedModel | undefined;
  /** Whether input may be held back, to be searched in blocks. */
  readonly bulk?: boolean;
}

/** From this match length limit on, a binary tree pays for its upkeep. */
const MIN_TREE_LIMIT = 20;
/** Chains compare this far whatever the limit, since a longer match is the cheapest gain there is. */
const CHAIN_COMPARE_LIMIT = 32;
/** A smaller input stays in the cache anyway. */
const MIN_BLOCK_SIZE = 1 << 16;

/** Each holds from its own match length limit up to the next's, and was set by measurement. */
interface SearchProfile {
  readonly limit: number;
  /** The widths of the hashed grams. */
  readonly prefixWidths: readonly number[];
  readonly depth: number;
  /** A match is taken at once when it is this much over the limit. */
  readonly extraLength: number;
  readonly maxGap: number;
  readonly pruneBits: number;
  readonly priceLife: number;
  /** Without it, the rest of every match is offered again. */
  readonly restBits?: number;
}

// prettier-ignore
const STREAMING_PROFILES: SearchProfile[] = [
  { limit: 5,   prefixWidths: [4, 7],       depth: 1,   extraLength: 0,  maxGap: 0, pruneBits: 6,    priceLife: 512, restBits: 0 },
  { limit: 6,   prefixWidths: [3, 7],       depth: 2,   extraLength: 0,  maxGap: 0, pruneBits: 2,    priceLife: 128 },
  { limit: 8,   prefixWidths: [3, 6],       depth: 3,   extraLength: 4,  maxGap: 1, pruneBits: 2,    priceLife: 128 },
  { limit: 12,  prefixWidths: [3, 5, 7],    depth: 6,   extraLength: 10, maxGap: 1, pruneBits: 0,    priceLife: 64 },
  { limit: 20,  prefixWidths: [3, 4, 6],    depth: 16,  extraLength: 8,  maxGap: 2, pruneBits: 0,    priceLife: 32 },
  { limit: 36,  prefixWidths: [2, 3, 4, 5], depth: 20,  extraLength: 20, maxGap: 2, pruneBits: 0,    priceLife: 32 },
  { limit: 68,  prefixWidths: [2, 3, 4, 5], depth: 32,  extraLength: 24, maxGap: 2, pruneBits: 0,    priceLife: 32 },
  { limit: 132, prefixWidths: [2, 3, 4, 5], depth: 56,  extraLength: 48, maxGap: 3, pruneBits: -0.5, priceLife: 16 },
  { limit: 200, prefixWidths: [2, 3, 4, 5], depth: 160, extraLength: 32, maxGap: 3, pruneBits: -2,   priceLife: 16 },
];

/** Below the first limit, chains are quicker. */
// prettier-ignore
const BLOCK_PROFILES: SearchProfile[] = [
  { limit: 12,  prefixWidths: [3],       depth: 8,   extraLength: 8,  maxGap: 1, pruneBits: 1,    priceLife: 64, restBits: 1 },
  { limit: 20,  prefixWidths: [3, 4],    depth: 14,  extraLength: 8,  maxGap: 2, pruneBits: 0.5,  priceLife: 64, restBits: 2 },
  { limit: 36,  prefixWidths: [2, 3, 4], depth: 24,  extraLength: 22, maxGap: 2, pruneBits: 0,    priceLife: 32, restBits: 3 },
  { limit: 68,  prefixWidths: [2, 3, 4], depth: 40,  extraLength: 36, maxGap: 3, pruneBits: 0,    priceLife: 32, restBits: 3 },
  { limit: 132, prefixWidths: [2, 3, 4], depth: 80,  extraLength: 64, maxGap: 4, pruneBits: -0.5, priceLife: 32, restBits: 3 },
  { limit: 200, prefixWidths: [2, 3, 4, 8], depth: 128, extraLength: 32, maxGap: 4, pruneBits: -2,   priceLife: 16, restBits: 6 },
];

/**
 * Short messages are mostly long matches, whose positions a chain skips and a tree must sort. In a small dictionary
 * a chain finds nearly as much. The higher limits keep their trees.
 */
// prettier-ignore
const MESSAGE_PROFILES: SearchProfile[] = [
  { limit: 20, prefixWidths: [3, 4, 6], depth: 8,  extraLength: 8, maxGap: 2, pruneBits: 0.5, priceLife: 64 },
  { limit: 36, prefixWidths: [3, 4, 6], depth: 10, extraLength: 6, maxGap: 2, pruneBits: 0,   priceLife: 64 },
];
/** Connections are many, so their tables are small. */
const MESSAGE_POSITIONS_PER_BUCKET = 4;
const MAX_MESSAGE_LIMIT = 67;
const MAX_MESSAGE_DICTIONARY = 1 << 17;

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

/** Chooses the algorithms for a match length limit. They aim to beat lzlib's size at that limit. */
export function createParser(window: EncoderWindow, lzma: LzmaSettings): StreamingParser {
  const { matchLenLimit, fast } = lzma;
  if (fast) return new FastParser(window);
  const effort = profileFor(STREAMING_PROFILES, matchLenLimit);
  const { prefixWidths, depth } = effort;
  const settings = parseSettings(effort, lzma);
  // Twins cost a little size, which only the lower limits have to spare.
  const duplicateLength = matchLenLimit < 200 ? Math.max(20, matchLenLimit - 20) : 2 * settings.niceLength;
  const finder =
    matchLenLimit < MIN_TREE_LIMIT
      ? new ChainFinder(window, { prefixWidths, depth, compareLimit: CHAIN_COMPARE_LIMIT })
      : new TreeFinder(window, { prefixWidths, depth, compareLimit: settings.niceLength }, duplicateLength);
  return new StreamingOptimalParser(window, finder, settings);
}

/** The parser for a stream of short messages, or null where the usual one should do. */
export function createMessageParser(window: EncoderWindow, lzma: LzmaSettings): StreamingParser | null {
  const { matchLenLimit } = lzma;
  const isSuited = matchLenLimit >= MESSAGE_PROFILES[0].limit && matchLenLimit <= MAX_MESSAGE_LIMIT;
  if (!isSuited || window.dictionarySize > MAX_MESSAGE_DICTIONARY) return null;
  const effort = profileFor(MESSAGE_PROFILES, matchLenLimit);
  const settings = parseSettings(effort, lzma);
  const { prefixWidths, depth } = effort;
  const finder = new ChainFinder(
    window,
    { prefixWidths, depth, compareLimit: settings.niceLength },
    MESSAGE_POSITIONS_PER_BUCKET,
  );
  return new StreamingOptimalParser(window, finder, settings);
}

/** Whether the block finder can take `size` bytes at once, and is then the quicker. */
export function suitsBlocks({ matchLenLimit, fast }: LzmaSettings, size: number): boolean {
  return !fast && matchLenLimit >= BLOCK_PROFILES[0].limit && size >= MIN_BLOCK_SIZE && size < MAX_BLOCK_SIZE;
}

/** The parser for one block, or for a series, of up to `maxSize` bytes each. */
export function createBlockParser(
  window: EncoderWindow,
  lzma: LzmaSettings,
  maxSize: number,
  isSeries: boolean,
): BlockParser {
  const { matchLenLimit } = lzma;
  const effort = profileFor(BLOCK_PROFILES, matchLenLimit);
  const settings = parseSettings(effort, lzma);
  const { prefixWidths, depth } = effort;
  const compareLimit = settings.niceLength;
  const repeatTail = (compareLimit >> 1) + 4;
  const finder = new BlockFinder(
    window,
    { prefixWidths, depth, compareLimit, repeatHead: repeatTail >> 3, repeatTail },
    maxSize,
    isSeries,
  );
  return new BlockParser(window, finder, settings);
}
