import type { ByteQueue } from '../byte-queue.js';
import { Chance, Model } from '../model.js';
import { Workspace } from '../workspace.js';

const { imul } = Math;

/** The encoder's int32 state. `Low` and `Range` are unsigned values. */
export const enum Register {
  Low,
  /** `Low` after the last shift. It grows by less than 2^32 between shifts, so a smaller `Low` has carried. */
  ShiftedLow,
  Range,
  /** How many digits wait for `drainDigits`. */
  Digits,
  State,
  /** The four latest distances, newest first. */
  Rep0,
  Rep1,
  Rep2,
  Rep3,
  Count,
}

/** Enough for the most that is coded between two calls of `drainDigits`. */
export const MAX_DIGITS = 1 << 18;

const workspace = new Workspace(4 * Register.Count + 2 * Model.Size);
const registers = new Int32Array(workspace.live.buffer, 0, Register.Count);
const probabilities = new Uint16Array(workspace.live.buffer, 4 * Register.Count);
export { probabilities as encoderProbabilities, registers as encoderRegisters, workspace as encoderWorkspace };

/** Output bytes, each with a ninth bit for its carry into the one before. */
const digits = new Uint16Array(MAX_DIGITS);

/** Forgets all that the model has learnt. */
export function resetModel(): void {
  registers.fill(0).fill(1, Register.Rep0);
  probabilities.fill(Chance.Half);
}

/** Starts a run of the range coder, which opens with a zero byte. */
export function startRange(): void {
  registers[Register.Low] = registers[Register.ShiftedLow] = 0;
  registers[Register.Range] = -1;
  digits[registers[Register.Digits]++] = 0;
}

/** Ends a run, by putting out all of `Low`. */
export function endRange(): void {
  for (let count = 0; count < 4; count++) registers[Register.Low] = shiftOut(registers[Register.Low]);
}

function shiftOut(low: number): number {
  const carry = +(low >>> 0 < registers[Register.ShiftedLow] >>> 0);
  digits[registers[Register.Digits]++] = (carry << 8) | (low >>> 24);
  return (registers[Register.ShiftedLow] = low << 8);
}

/** Adds up the carries and moves the digits to `output`, whose last bytes may take a carry too. */
export function drainDigits(output: ByteQueue): void {
  const count = registers[Register.Digits];
  registers[Register.Digits] = 0;
  output.reserve(count);
  const { bytes, end } = output;
  output.end += count;
  let carry = 0;
  for (let index = count - 1; index >= 0; index--) {
    carry += digits[index];
    bytes[end + index] = carry;
    carry >>= 8;
  }
  for (let index = end - 1; carry !== 0; index--) {
    carry += bytes[index];
    bytes[index] = carry;
    carry >>= 8;
  }
}

/** Codes one modelled bit. */
export function encodeFlag(index: number, bit: number): void {
  const probability = probabilities[index];
  let range = registers[Register.Range];
  const bound = imul(range >>> Chance.Bits, probability);
  const isZero = bit - 1;
  let low = (registers[Register.Low] + (bound & ~isZero)) | 0;
  range = (range - bound + ((bound + bound - range) & isZero)) | 0;
  probabilities[index] = probability - ((probability - (isZero & Chance.ZeroTarget)) >> Chance.AdaptShift);
  if (range >>> 24 === 0) {
    range <<= 8;
    low = shiftOut(low);
  }
  registers[Register.Low] = low;
  registers[Register.Range] = range;
}

/** Codes the `bits` bits of `value`, highest first. A mask stands in for a branch on each. */
export function encodeTree(tree: number, bits: number, value: number): void {
  let low = registers[Register.Low];
  let range = registers[Register.Range];
  const leaves = 1 << bits;
  // The next bit is the sign, inverted.
  let pending = ~value << (32 - bits);
  let node = 1;
  do {
    const index = (tree + node) | 0;
    const isZero = pending >> 31;
    const probability = probabilities[index];
    const bound = imul(range >>> Chance.Bits, probability);
    low = (low + (bound & ~isZero)) | 0;
    range = (range - bound + ((bound + bound - range) & isZero)) | 0;
    probabilities[index] = probability - ((probability - (isZero & Chance.ZeroTarget)) >> Chance.AdaptShift);
    if (range >>> 24 === 0) {
      range <<= 8;
      low = shiftOut(low);
    }
    pending <<= 1;
    node = (node + node + 1 + isZero) | 0;
  } while (node < leaves);
  registers[Register.Low] = low;
  registers[Register.Range] = range;
}

/** Codes the literal after a match. While its bits agree with `predicted`'s, they use trees of their own. */
export function encodePredictedLiteral(trees: number, byte: number, predicted: number): void {
  let low = registers[Register.Low];
  let range = registers[Register.Range];
  // 0x100 until a bit disagrees, then 0.
  let agreeing = 0x100;
  let path = byte | 0x100;
  do {
    predicted <<= 1;
    const index = (trees + agreeing + (predicted & agreeing) + (path >> 8)) | 0;
    const isZero = (((path >> 7) & 1) - 1) | 0;
    const probability = probabilities[index];
    const bound = imul(range >>> Chance.Bits, probability);
    low = (low + (bound & ~isZero)) | 0;
    range = (range - bound + ((bound + bound - range) & isZero)) | 0;
    probabilities[index] = probability - ((probability - (isZero & Chance.ZeroTarget)) >> Chance.AdaptShift);
    if (range >>> 24 === 0) {
      range <<= 8;
      low = shiftOut(low);
    }
    path <<= 1;
    agreeing &= predicted ^ isZero;
  } while (path < 0x10000);
  registers[Register.Low] = low;
  registers[Register.Range] = range;
}

/** Codes the low `count` bits of `value` with no model, highest first. */
export function encodeDirectBits(value: number, count: number): void {
  let low = registers[Register.Low];
  let range = registers[Register.Range];
  do {
    range = (range >>> 1) | 0;
    count = (count - 1) | 0;
    low = (low + (range & -((value >> count) & 1))) | 0;
    if (range >>> 24 === 0) {
      range <<= 8;
      low = shiftOut(low);
    }
  } while (count > 0);
  registers[Register.Low] = low;
  registers[Register.Range] = range;
}
