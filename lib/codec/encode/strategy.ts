// Chooses the parser and the match finder for an encoder's settings, and tunes them.
import { Length, type Properties, type TrainedModel } from '../model.js';
import { Bucket, BucketFinder, type BucketSettings } from './find/bucket-finder.js';
import { ChainFinder } from './find/chain-finder.js';
import { TreeFinder } from './find/tree-finder.js';
import { FAST_LOOKAHEAD, FastParser } from './parse/fast-parser.js';
import { MessageParser, type MessageParseSettings } from './parse/message-parser.js';
import { OPTIMAL_LOOKAHEAD, type ParseSettings, StreamingOptimalParser } from './parse/optimal-parser.js';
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
export const MIN_TREE_LIMIT = 20;
/**
 * The hash chains for streamed input compare this many bytes whatever the limit, since extending a match is the
 * cheapest way to save bytes.
 */
const CHAIN_COMPARE_LIMIT = 32;

/** How hard to search, for a range of match length limits. The values were chosen by measurement. */
export interface SearchProfile {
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

/** The first is for level 3. Lower levels take it only for a delta, since a file gets a `QuickFileParser`. */
// prettier-ignore
const STREAMING_PROFILES: SearchProfile[] = [
  { limit: 5,   prefixWidths: [3, 6],       depth: 3,   extraLength: 4,  maxGap: 1, pruneBits: 2,    priceLife: 128 },
  { limit: 12,  prefixWidths: [3, 5, 7],    depth: 6,   extraLength: 10, maxGap: 1, pruneBits: 0,    priceLife: 64 },
  { limit: 20,  prefixWidths: [3, 4, 6],    depth: 16,  extraLength: 8,  maxGap: 2, pruneBits: 0,    priceLife: 32 },
  { limit: 36,  prefixWidths: [2, 3, 4, 5], depth: 20,  extraLength: 20, maxGap: 2, pruneBits: 0,    priceLife: 32 },
  { limit: 68,  prefixWidths: [2, 3, 4, 5], depth: 32,  extraLength: 24, maxGap: 2, pruneBits: 0,    priceLife: 32 },
  { limit: 132, prefixWidths: [2, 3, 4, 5], depth: 56,  extraLength: 48, maxGap: 3, pruneBits: -0.5, priceLife: 16 },
  { limit: 200, prefixWidths: [2, 3, 4, 5], depth: 160, extraLength: 32, maxGap: 3, pruneBits: -2,   priceLife: 16 },
];

/** How hard to search messages, from a match length limit on. */
interface MessageProfile extends MessageParseSettings, BucketSettings {
  readonly limit: number;
}

/** The profiles for levels 1 to 7. */
// prettier-ignore
const MESSAGE_PROFILES: MessageProfile[] = [
  { limit: 5,  depth: 2,  tailSize: 2,  visitBits: 8, searchBits: 1000, isThorough: false },
  { limit: 6,  depth: 4,  tailSize: 2,  visitBits: 6, searchBits: 1000, isThorough: false },
  { limit: 8,  depth: 4,  tailSize: 4,  visitBits: 4, searchBits: 16,   isThorough: false },
  { limit: 12, depth: 4,  tailSize: 4,  visitBits: 2, searchBits: 12,   isThorough: false },
  { limit: 20, depth: 4,  tailSize: 8,  visitBits: 0, searchBits: 8,    isThorough: false },
  { limit: 36, depth: 8,  tailSize: 8,  visitBits: 0, searchBits: 8,    isThorough: false },
  { limit: 68, depth: 16, tailSize: 16, visitBits: 0, searchBits: 0,    isThorough: true },
];
/** From this match length limit on, messages are searched as other streamed input is. */
const MIN_MESSAGE_TREE_LIMIT = 100;

/** Whether a stream is searched as one of messages and, if so, what its levels aim at. */
export const enum MessageSearch {
  /** The stream is searched as a file is. */
  None,
  /** The library's own formats, whose levels should cost about the time that deflate takes. */
  LikeDeflate,
  /** A format of other programs, whose levels should give about lzlib's sizes. */
  LikeLzlib,
}

/** Returns the last of `profiles` whose limit does not exceed `matchLenLimit`. */
export function profileFor(profiles: SearchProfile[], matchLenLimit: number): SearchProfile {
  return profiles.filter(({ limit }) => limit <= matchLenLimit).pop()!;
}

export function parseSettings(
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
 * Returns the most bytes that JavaScript may code in one step, for each millisecond of a time limit. A harder search
 * takes longer for each byte.
 */
export function maxStepRateOf({ fast, matchLenLimit }: LzmaSettings): number {
  if (fast) return 8192;
  return matchLenLimit < 12 ? 4096 : matchLenLimit < 20 ? 2560 : matchLenLimit < 68 ? 1280 : 448;
}

/**
 * Returns the parser, with its finder, for streamed input. Each choice aims at smaller output than lzlib's at the same
 * match length limit.
 */
function createParser(window: EncoderWindow, lzma: LzmaSettings): StreamingParser {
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

/** Returns the profile for a stream of messages, or undefined if it gets no `MessageParser`. */
export function messageProfileFor(lzma: LzmaSettings, search: MessageSearch): MessageProfile | undefined {
  const { matchLenLimit, dictionarySize, fast } = lzma;
  if (search === MessageSearch.None || fast || matchLenLimit >= MIN_MESSAGE_TREE_LIMIT) return;
  // Whoever pays for a large dictionary wants small output too, and so gets the next level's search.
  const searchesHarder = search === MessageSearch.LikeLzlib || dictionarySize > Bucket.MaxDictionarySize;
  const level = MESSAGE_PROFILES.filter(({ limit }) => limit <= matchLenLimit).length;
  return MESSAGE_PROFILES[searchesHarder ? level : level - 1];
}

/**
 * Returns the parser, with its finder, for a stream that may consist of messages. Those are mostly long matches, whose
 * positions a tree would have to sort. So a dictionary that is too large for buckets gets hash chains.
 */
export function createMessageParser(window: EncoderWindow, lzma: LzmaSettings, search: MessageSearch): StreamingParser {
  const profile = messageProfileFor(lzma, search);
  if (!profile) return createParser(window, lzma);
  const { depth } = profile;
  const finder =
    window.dictionarySize <= Bucket.MaxDictionarySize
      ? new BucketFinder(window, profile)
      : new ChainFinder(window, { prefixWidths: [3, 7], depth, compareLimit: Length.Max }, /* positionsPerBucket */ 4);
  return new MessageParser(window, finder, profile);
}
