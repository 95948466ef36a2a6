// The range encoder. All streams share one array for the encoder's variables ("registers") and probabilities, so these
// functions work on whichever stream last called `encoderWorkspace.enter`. A "run" is the output from
// `initRangeEncoder` to the next flush.
//
// liblzma keeps a 64-bit `low`, and holds back bytes that a carry may change. Here `Low` has 32 bits, each output byte
// is buffered together with its carry, and `drainPendingBytes` propagates the carries later.
//
// Values are held as int32: `| 0` truncates a result to int32, and `>>> 0` makes a comparison unsigned.
import type { ByteQueue } from '../byte-queue.js';
import { IS_WASM, select } from '../intrinsics.js';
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

/** The indices of the encoder's state in `encoderRegisters`. `Low` and `Range` are unsigned values stored as int32. */
export const enum EncoderRegister {
  Low,
  /**
   * The value of `Low` just after the last shift. `Low` grows by less than 2^32 between shifts, so if it is smaller
   * than this, it has wrapped and there is a carry.
   */
  ShiftedLow,
  Range,
  /** The number of entries in `pendingBytes`. */
  PendingBytes,
  State,
  /** The four recent distances, newest first. Unlike liblzma's reps, these are not reduced by one. */
  Rep0,
  Rep1,
  Rep2,
  Rep3,
  /** The properties, in the form that `storeProperties` describes. */
  PositionMask,
  LiteralMask,
  LiteralShift,
  Count,
}

/** The capacity of `pendingBytes`: enough for all that is coded between two calls of `drainPendingBytes`. */
export const MAX_PENDING_BYTES = 1 << 18;

const workspace = new Workspace(4 * EncoderRegister.Count + 2 * Model.MaxSize);
const registers = new Int32Array(workspace.live.buffer, 0, EncoderRegister.Count);
const probabilities = new Uint16Array(workspace.live.buffer, 4 * EncoderRegister.Count);
export { probabilities as encoderProbabilities, registers as encoderRegisters, workspace as encoderWorkspace };
export const modelState = workspace.live;

/** Output bytes that wait for `drainPendingBytes`. Bit 8 of each entry is a carry into the byte before it. */
const pendingBytes = new Uint16Array(MAX_PENDING_BYTES);
export { pendingBytes };

/** Returns how many bytes of the workspace the registers and a model with these properties take. */
export function encoderStateSize(properties: Properties): number {
  return 4 * EncoderRegister.Count + 2 * modelSize(properties);
}

/**
 * Resets the registers and the probabilities to their initial values, in which all four distances are 1. A preset's
 * trained model, if there is one, supplies the probabilities and the distances instead.
 */
export function resetEncoderModel(properties = LZIP_PROPERTIES, trained?: TrainedModel): void {
  registers.fill(0).fill(1, EncoderRegister.Rep0);
  storeProperties(registers, EncoderRegister.PositionMask, properties);
  if (!trained) return void probabilities.fill(Probability.Half, 0, modelSize(properties));
  probabilities.set(trained.probabilities);
  registers.set(trained.distances, EncoderRegister.Rep0);
}

/** Returns the position state of a stream position: its low `pb` bits. */
export function positionStateOf(position: number): number {
  return position & registers[EncoderRegister.PositionMask];
}

/** Returns the index of the trees that code a literal at a stream position, after the byte `previous`. */
export function literalTrees(position: number, previous: number): number {
  const context = ((position << 8) | previous) & registers[EncoderRegister.LiteralMask];
  return (Model.Literal + imul(context >> registers[EncoderRegister.LiteralShift], Context.LiteralTrees)) | 0;
}

/** Starts a run, with the full range of 0xFFFFFFFF. A run's first byte is always zero. */
export function initRangeEncoder(): void {
  registers[EncoderRegister.Low] = registers[EncoderRegister.ShiftedLow] = 0;
  registers[EncoderRegister.Range] = -1;
  pendingBytes[registers[EncoderRegister.PendingBytes]++] = 0;
}

/** Ends a run by shifting out all four bytes of `Low`. */
export function flushRangeEncoder(): void {
  for (let count = 0; count < 4; count++) registers[EncoderRegister.Low] = shiftOut(registers[EncoderRegister.Low]);
}

/**
 * Ends a run in as few bytes as possible, for a decoder that reads zeros past the end of its input.
 *
 * It rounds `Low` up to a multiple of 2^32 if the range contains one, and otherwise to a multiple of 2^24. Either way
 * it adds one pending byte. Returns false if only that byte's carry is needed, so that the caller can drop the byte.
 */
export function flushRangeEncoderShort(): boolean {
  const low = registers[EncoderRegister.Low];
  // As an unsigned value, `0 - low` is the distance up to the next multiple of 2^32.
  const needsByte = (0 - low) >>> 0 >= registers[EncoderRegister.Range] >>> 0;
  shiftOut(needsByte ? (low + 0xffffff) & ~0xffffff : 0);
  return needsByte;
}

/** Moves the top byte of `low` to `pendingBytes`, along with any carry. Returns `low` shifted left by one byte. */
function shiftOut(low: number): number {
  const carry = +(low >>> 0 < registers[EncoderRegister.ShiftedLow] >>> 0);
  pendingBytes[registers[EncoderRegister.PendingBytes]++] = (carry << 8) | (low >>> 24);
  return (registers[EncoderRegister.ShiftedLow] = low << 8);
}

/**
 * Appends the first `count` bytes of `pending` to `output`, and propagates their carries. A carry may also change the
 * last bytes that were already in `output`. `pending` is `pendingBytes`, or its counterpart in a kernel.
 */
export function drainPendingBytes(pending: Uint16Array, count: number, output: ByteQueue): void {
  output.reserve(count);
  const { bytes, end } = output;
  output.end += count;
  let carry = 0;
  for (let index = count - 1; index >= 0; index--) {
    carry += pending[index];
    bytes[end + index] = carry;
    carry >>= 8;
  }
  for (let index = end - 1; carry !== 0; index--) {
    carry += bytes[index];
    bytes[index] = carry;
    carry >>= 8;
  }
}

/** Is told of each call of `encodeFlag`, `encodeTree` and `encodeLiteralBits` in JavaScript, with its arguments. */
export interface BitObserver {
  onFlag: typeof encodeFlag;
  onTree: typeof encodeTree;
  onLiteral: typeof encodeLiteralBits;
}

let observer: BitObserver | null = null;

/** Calls `code`, and tells `bitObserver` what any encoder codes meanwhile. */
export function observeBits(bitObserver: BitObserver, code: () => void): void {
  observer = bitObserver;
  try {
    code();
  } finally {
    observer = null;
  }
}

// Before each bit, `range` is at least 2^24 as an unsigned value. A bit never narrows it by more than a factor of 2^8,
// so one shift restores that. The bits are unpredictable, so each is turned into a mask, `isOne`: -1 for a 1 bit, and 0
// for a 0 bit. That selects with `&` in place of a branch.

/** Returns the range after a bit. A 0 bit keeps the first `bound` values of the range, and a 1 bit keeps the rest. */
function narrow(range: number, bound: number, isOne: number): number {
  if (IS_WASM) return select(isOne !== 0, range - bound, bound);
  return (bound + ((range - bound - bound) & isOne)) | 0;
}

/** Returns a probability after a bit. One formula serves for either bit: see `Probability.ZeroTarget`. */
function adapt(probability: number, isOne: number): number {
  return probability - ((probability - (~isOne & Probability.ZeroTarget)) >> Probability.AdaptShift);
}

/** Codes `bit` with the probability at `index`. */
export function encodeFlag(index: number, bit: number): void {
  if (!IS_WASM) observer?.onFlag(index, bit);
  const isOne = (0 - bit) | 0;
  const probability = probabilities[index];
  probabilities[index] = adapt(probability, isOne);
  const bound = imul(registers[EncoderRegister.Range] >>> Probability.Bits, probability);
  let low = (registers[EncoderRegister.Low] + (bound & isOne)) | 0;
  let range = narrow(registers[EncoderRegister.Range], bound, isOne);
  if (range >>> 24 === 0) {
    range <<= 8;
    low = shiftOut(low) | 0;
  }
  registers[EncoderRegister.Low] = low;
  registers[EncoderRegister.Range] = range;
}

/**
 * Codes the `bits` bits of `value`, highest first, with the bit tree that starts at index `tree`. As in liblzma, a
 * tree's nodes are numbered from 1, so its root is at `tree + 1`.
 */
export function encodeTree(tree: number, bits: number, value: number): void {
  if (!IS_WASM) observer?.onTree(tree, bits, value);
  let low = registers[EncoderRegister.Low];
  let range = registers[EncoderRegister.Range];
  // Below this leading 1, the bits that have been coded are the number of the next node.
  const path = value | (1 << bits);
  let bitsLeft = bits | 0;
  do {
    const index = (tree + (path >> bitsLeft)) | 0;
    bitsLeft = (bitsLeft - 1) | 0;
    const isOne = (0 - ((path >> bitsLeft) & 1)) | 0;
    const probability = probabilities[index];
    probabilities[index] = adapt(probability, isOne);
    const bound = imul(range >>> Probability.Bits, probability);
    low = (low + (bound & isOne)) | 0;
    range = narrow(range, bound, isOne);
    if (range >>> 24 === 0) {
      range <<= 8;
      low = shiftOut(low) | 0;
    }
  } while (bitsLeft !== 0);
  registers[EncoderRegister.Low] = low;
  registers[EncoderRegister.Range] = range;
}

/** Codes the low `bits` bits of `value`, highest first, each with a fixed probability of one half. */
export function encodeDirectBits(bits: number, value: number): void {
  let low = registers[EncoderRegister.Low];
  let range = registers[EncoderRegister.Range];
  // The bits still to be coded, aligned so that the next one is the sign bit.
  let uncoded = value << (32 - bits);
  let bitsLeft = bits | 0;
  do {
    range = (range >>> 1) | 0;
    low = (low + (range & (uncoded >> 31))) | 0;
    uncoded <<= 1;
    if (range >>> 24 === 0) {
      range <<= 8;
      low = shiftOut(low) | 0;
    }
  } while ((bitsLeft = (bitsLeft - 1) | 0) !== 0);
  registers[EncoderRegister.Low] = low;
  registers[EncoderRegister.Range] = range;
}

/**
 * Codes a literal: a 0 bit for the flag at `flagIndex`, and then `byte` with the trees at index `trees`.
 *
 * `matchMask` is 0 after a literal, which selects the plain tree. After any other symbol it is 0x100: each bit then
 * uses the tree at 0x100 or 0x200, according to the same bit of `matchByte`. At the first bit that differs from
 * `matchByte`, the mask becomes 0, and the remaining bits use the plain tree.
 * @noinline
 */
export function encodeLiteralBits(
  flagIndex: number,
  trees: number,
  byte: number,
  matchByte: number,
  matchMask: number,
): void {
  if (!IS_WASM) observer?.onLiteral(flagIndex, trees, byte, matchByte, matchMask);
  const flagProbability = probabilities[flagIndex];
  probabilities[flagIndex] = flagProbability + ((Probability.One - flagProbability) >> Probability.AdaptShift);
  let low = registers[EncoderRegister.Low];
  let range = imul(registers[EncoderRegister.Range] >>> Probability.Bits, flagProbability);
  // `path` is the byte below a leading 1, and shifts left once for each bit. So `path >> 8` is the current tree node,
  // bit 7 is the next bit to code, and the leading 1 reaches bit 16 when all eight are done.
  let path = byte | 0x100;
  for (;;) {
    if (range >>> 24 === 0) {
      range <<= 8;
      low = shiftOut(low) | 0;
    }
    if (path >= 0x10000) break;
    // This brings the match byte's next bit to bit 8, where `matchMask` picks it out.
    matchByte <<= 1;
    const index = (trees + matchMask + (matchByte & matchMask) + (path >> 8)) | 0;
    // This spreads bit 7 over the whole word, which makes the mask.
    const isOne = (path << 24) >> 31;
    const probability = probabilities[index];
    const bound = imul(range >>> Probability.Bits, probability);
    low = (low + (bound & isOne)) | 0;
    range = narrow(range, bound, isOne);
    probabilities[index] = adapt(probability, isOne);
    path <<= 1;
    // The mask survives only if the match byte's bit equals the bit just coded.
    matchMask &= matchByte ^ ~isOne;
  }
  registers[EncoderRegister.Low] = low;
  registers[EncoderRegister.Range] = range;
}
