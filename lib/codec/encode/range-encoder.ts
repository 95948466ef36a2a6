import type { ByteQueue } from '../byte-queue.js';
import {
  Probability,
  Context,
  LZIP_PROPERTIES,
  Model,
  modelSize,
  type Properties,
  storeProperties,
  type TrainedModel,
} from '../model.js';
import { Workspace } from '../workspace.js';

const { imul } = Math;

/** The encoder's int32 state. `Low` and `Range` are unsigned values. */
export const enum EncoderRegister {
  Low,
  /** `Low` after the last shift. It grows by less than 2^32 between shifts, so a smaller `Low` has carried. */
  ShiftedLow,
  Range,
  /** How many digits wait for `drainPendingBytes`. */
  PendingBytes,
  State,
  /** The four latest distances, newest first. */
  Rep0,
  Rep1,
  Rep2,
  Rep3,
  /** The properties: see `storeProperties`. */
  PositionMask,
  LiteralMask,
  LiteralShift,
  Count,
}

/** Enough for the most that is coded between two calls of `drainPendingBytes`. */
export const MAX_PENDING_BYTES = 1 << 18;

/** A match has four flags, three trees and direct bits. */
const MAX_PARTS = 8;

const workspace = new Workspace(4 * EncoderRegister.Count + 2 * Model.MaxSize);
const registers = new Int32Array(workspace.live.buffer, 0, EncoderRegister.Count);
const probabilities = new Uint16Array(workspace.live.buffer, 4 * EncoderRegister.Count);
export { probabilities as encoderProbabilities, registers as encoderRegisters, workspace as encoderWorkspace };

/** Output bytes, each with a ninth bit for its carry into the one before. */
const pendingBytes = new Uint16Array(MAX_PENDING_BYTES);

/** How much of the workspace a model takes. */
export function encoderStateSize(properties: Properties): number {
  return 4 * EncoderRegister.Count + 2 * modelSize(properties);
}

/** Forgets all that the model has learnt, but for its training. */
export function resetEncoderModel(properties = LZIP_PROPERTIES, trained?: TrainedModel): void {
  registers.fill(0).fill(1, EncoderRegister.Rep0);
  storeProperties(registers, EncoderRegister.PositionMask, properties);
  if (!trained) return void probabilities.fill(Probability.Half, 0, modelSize(properties));
  probabilities.set(trained.probabilities);
  registers.set(trained.distances, EncoderRegister.Rep0);
}

/** What a stream position selects for all but a literal's bits. */
export function positionStateOf(position: number): number {
  return position & registers[EncoderRegister.PositionMask];
}

/** The trees for a literal at a stream position, after the byte `previous`. */
export function literalTrees(position: number, previous: number): number {
  const context = ((position << 8) | previous) & registers[EncoderRegister.LiteralMask];
  return (Model.Literal + imul(context >> registers[EncoderRegister.LiteralShift], Context.LiteralTrees)) | 0;
}

/** Starts a run of the range coder, which opens with a zero byte. */
export function initRangeEncoder(): void {
  registers[EncoderRegister.Low] = registers[EncoderRegister.ShiftedLow] = 0;
  registers[EncoderRegister.Range] = -1;
  pendingBytes[registers[EncoderRegister.PendingBytes]++] = 0;
}

/** Ends a run, by putting out all of `Low`. */
export function flushRangeEncoder(): void {
  for (let count = 0; count < 4; count++) registers[EncoderRegister.Low] = shiftOut(registers[EncoderRegister.Low]);
}

/**
 * Ends a run for a decoder that reads zeros past the end, by raising `Low` to a multiple of 2^32 if the
 * range holds one, and else of 2^24. It puts out one digit, and gives false if only its carry is needed.
 */
export function flushRangeEncoderShort(): boolean {
  const low = registers[EncoderRegister.Low];
  const needsByte = (0 - low) >>> 0 >= registers[EncoderRegister.Range] >>> 0;
  shiftOut(needsByte ? (low + 0xffffff) & ~0xffffff : 0);
  return needsByte;
}

function shiftOut(low: number): number {
  const carry = +(low >>> 0 < registers[EncoderRegister.ShiftedLow] >>> 0);
  pendingBytes[registers[EncoderRegister.PendingBytes]++] = (carry << 8) | (low >>> 24);
  return (registers[EncoderRegister.ShiftedLow] = low << 8);
}

/** Adds up the carries and moves the digits to `output`, whose last bytes may take a carry too. */
export function drainPendingBytes(output: ByteQueue): void {
  const count = registers[EncoderRegister.PendingBytes];
  registers[EncoderRegister.PendingBytes] = 0;
  output.reserve(count);
  const { bytes, end } = output;
  output.end += count;
  let carry = 0;
  for (let index = count - 1; index >= 0; index--) {
    carry += pendingBytes[index];
    bytes[end + index] = carry;
    carry >>= 8;
  }
  for (let index = end - 1; carry !== 0; index--) {
    carry += bytes[index];
    bytes[index] = carry;
    carry >>= 8;
  }
}

/**
 * The parts of one symbol, in order. They are coded in one call, since a call for each would cost more
 * than the coding. A part packs a tree's root, a value and its count of bits; direct bits are negative.
 */
const parts = new Int32Array(new ArrayBuffer(4 * MAX_PARTS));
export { parts as symbolParts };

/** The part for one modelled bit. */
export function flagPart(index: number, bit: number): number {
  return (index << 16) | (bit << 5) | 1;
}

/** The part for the `bits` bits of `value`, highest first. */
export function treePart(tree: number, bits: number, value: number): number {
  return ((tree + 1) << 16) | (value << 5) | bits;
}

/** The part for the low `bits` bits of `value`, which have no model. */
export function directPart(bits: number, value: number): number {
  return (value << 5) | bits | (1 << 31);
}

/** While set, it counts each probability's zeros at twice its index, and its ones after that. */
let countBits: Int32Array | null = null;

export function setBitCounts(counts: Int32Array | null): void {
  countBits = counts;
}

function countPartBits(counts: Int32Array, count: number): void {
  for (const part of parts.subarray(0, count)) {
    for (let left = part < 0 ? 0 : part & 31, node = 1; left > 0; left--) {
      const bit = (part >> (4 + left)) & 1;
      counts[2 * ((part >> 16) - 1 + node) + bit]++;
      node = 2 * node + bit;
    }
  }
}

function countLiteralBits(
  counts: Int32Array,
  flagIndex: number,
  trees: number,
  byte: number,
  matchByte: number,
  agreeing: number,
): void {
  counts[2 * flagIndex]++;
  for (let path = byte | 0x100; path < 0x10000; agreeing &= ~(matchByte ^ path)) {
    matchByte <<= 1;
    counts[2 * (trees + agreeing + (matchByte & agreeing) + (path >> 8)) + ((path >> 7) & 1)]++;
    path <<= 1;
  }
}

/** Codes the first `count` parts. A mask stands in for a branch on each bit. */
export function encodeParts(count: number): void {
  if (countBits) countPartBits(countBits, count);
  // V8 does not treat module constants as such in a nested loop, unless they are loaded before it.
  const model = probabilities;
  const queue = parts;
  let low = registers[EncoderRegister.Low];
  let range = registers[EncoderRegister.Range];
  let next = 0;
  do {
    const part = queue[next];
    let bits = part & 31;
    // The bits to come, with the next one as the sign.
    let pending = (part >> 5) << -bits;
    if (part < 0) {
      do {
        range = (range >>> 1) | 0;
        low = (low + (range & (pending >> 31))) | 0;
        if (range >>> 24 === 0) {
          range <<= 8;
          low = shiftOut(low) | 0;
        }
        pending <<= 1;
      } while ((bits = (bits - 1) | 0) > 0);
    } else {
      const tree = ((part >> 16) - 1) | 0;
      let node = 1;
      do {
        const isOne = pending >> 31;
        const probability = model[(tree + node) | 0];
        const bound = imul(range >>> Probability.Bits, probability);
        low = (low + (bound & isOne)) | 0;
        range = (bound + ((range - bound - bound) & isOne)) | 0;
        model[(tree + node) | 0] =
          probability - ((probability - (~isOne & Probability.ZeroTarget)) >> Probability.AdaptShift);
        if (range >>> 24 === 0) {
          range <<= 8;
          low = shiftOut(low) | 0;
        }
        pending <<= 1;
        node = (node + node - isOne) | 0;
      } while ((bits = (bits - 1) | 0) > 0);
    }
  } while ((next = (next + 1) | 0) < count);
  registers[EncoderRegister.Low] = low;
  registers[EncoderRegister.Range] = range;
}

/**
 * Codes a literal: a 0 for the flag at `flagIndex`, then the byte. `agreeing` is 0x100 after a match, and
 * otherwise 0: until a bit differs from `matchByte`'s, the bits then use trees of their own.
 */
export function encodeLiteralBits(
  flagIndex: number,
  trees: number,
  byte: number,
  matchByte: number,
  agreeing: number,
): void {
  if (countBits) countLiteralBits(countBits, flagIndex, trees, byte, matchByte, agreeing);
  const chance = probabilities[flagIndex];
  probabilities[flagIndex] = chance + ((Probability.One - chance) >> Probability.AdaptShift);
  let low = registers[EncoderRegister.Low];
  let range = imul(registers[EncoderRegister.Range] >>> Probability.Bits, chance);
  let path = byte | 0x100;
  for (;;) {
    if (range >>> 24 === 0) {
      range <<= 8;
      low = shiftOut(low) | 0;
    }
    if (path >= 0x10000) break;
    matchByte <<= 1;
    const index = (trees + agreeing + (matchByte & agreeing) + (path >> 8)) | 0;
    const isOne = (path << 24) >> 31;
    const probability = probabilities[index];
    const bound = imul(range >>> Probability.Bits, probability);
    low = (low + (bound & isOne)) | 0;
    range = (bound + ((range - bound - bound) & isOne)) | 0;
    probabilities[index] = probability - ((probability - (~isOne & Probability.ZeroTarget)) >> Probability.AdaptShift);
    path <<= 1;
    agreeing &= matchByte ^ ~isOne;
  }
  registers[EncoderRegister.Low] = low;
  registers[EncoderRegister.Range] = range;
}
