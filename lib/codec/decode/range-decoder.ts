// The range decoder in JavaScript. It works on the model that is live in the shared workspace. Its form for
// WebAssembly is range-decoder.kernel.ts.
//
// The range and the code are unsigned 32-bit values stored as int32, so they are compared through `>>> 0`. Each `| 0`
// keeps a value an int32, where V8 would otherwise box it or convert it to a double.
import {
  Probability,
  MaxBytes,
  Model,
  modelSize,
  type Properties,
  storeProperties,
  type TrainedModel,
} from '../model.js';
import { Workspace } from '../workspace.js';
import { InputCopy, DecoderRegister } from './state.js';
import type { SymbolLoop } from './symbol-loop.js';

const { imul } = Math;

/**
 * Holds the int32 registers, followed by the 16-bit probabilities. It is sized for the largest model that .lzma allows,
 * but only a stream with such a model touches more than the first few pages.
 */
const workspace = new Workspace(4 * DecoderRegister.Count + 2 * Model.MaxLzma1Size);
const registers = new Int32Array(workspace.live.buffer, 0, DecoderRegister.Count);
const probabilities = new Uint16Array(workspace.live.buffer, 4 * DecoderRegister.Count);
export { registers as decoderRegisters, workspace as decoderWorkspace };

/** Each run of the range coder starts with a zero byte, followed by the four bytes of the initial code. */
export const RANGE_START_SIZE = 5;
/**
 * A copy of the input, because a typed array in a module constant compiles to a fixed address. The extra bytes let a
 * truncated symbol read past the end.
 */
const input = new Uint8Array(InputCopy.Size + MaxBytes.Symbol);
export { input as decoderInput };

/** Returns the size in bytes of the registers and probabilities of a model with these properties. */
export function decoderStateSize(properties: Properties): number {
  return 4 * DecoderRegister.Count + 2 * modelSize(properties);
}

/** Resets the registers and probabilities to their initial values, or to those of `trained` if there is one. */
export function resetDecoderModel(
  { model, registers }: SymbolLoop,
  properties: Properties,
  trained?: TrainedModel,
): void {
  const count = modelSize(properties);
  const target =
    model === workspace.live
      ? probabilities
      : new Uint16Array(model.buffer, model.byteOffset + 4 * DecoderRegister.Count, count);
  registers.fill(0);
  if (trained) target.set(trained.probabilities);
  else target.fill(Probability.Half, 0, count);
  trained?.distances.forEach((distance, rep) => (registers[DecoderRegister.Rep0 + rep] = distance - 1));
  storeProperties(registers, DecoderRegister.PositionMask, properties);
}

/** Starts a run from the first five bytes of the input. The first byte is not part of the code, and is skipped. */
export function initRangeDecoder({ input, registers }: SymbolLoop): void {
  // 0xFFFFFFFF as an int32.
  registers[DecoderRegister.Range] = -1;
  registers[DecoderRegister.Code] = (input[1] << 24) | (input[2] << 16) | (input[3] << 8) | input[4];
  registers[DecoderRegister.Input] = RANGE_START_SIZE;
}

// Only in WebAssembly are the range decoder's variables copied out of the registers, and back.
export function loadRangeDecoder(): void {}
export function storeRangeDecoder(): void {}

/** Returns the index of the next input byte. */
export function inputPosition(): number {
  return registers[DecoderRegister.Input];
}

/** Consumes the next input byte, and returns `code` with that byte shifted in. */
function shiftIn(code: number): number {
  const index = registers[DecoderRegister.Input];
  registers[DecoderRegister.Input] = index + 1;
  return (code << 8) | input[index];
}

/**
 * Shifts in an input byte if the range is below 2^24. This is done before each bit rather than after it, so that no
 * byte is consumed before it is needed.
 */
export function normalize(): void {
  if (registers[DecoderRegister.Range] >>> 24 === 0) {
    registers[DecoderRegister.Range] <<= 8;
    registers[DecoderRegister.Code] = shiftIn(registers[DecoderRegister.Code]);
  }
}

/**
 * Decodes one bit with the probability at `index`, and returns true for a 1. The caller branches on the result anyway,
 * so nothing would be gained by avoiding a branch here.
 */
export function decodeFlag(index: number): boolean {
  normalize();
  const probability = probabilities[index];
  const range = registers[DecoderRegister.Range];
  const code = registers[DecoderRegister.Code];
  const bound = imul(range >>> Probability.Bits, probability);
  if (code >>> 0 < bound >>> 0) {
    registers[DecoderRegister.Range] = bound;
    probabilities[index] = probability + ((Probability.One - probability) >> Probability.AdaptShift);
    return false;
  }
  registers[DecoderRegister.Range] = range - bound;
  registers[DecoderRegister.Code] = code - bound;
  probabilities[index] = probability - (probability >> Probability.AdaptShift);
  return true;
}

/**
 * Decodes and returns a value of `bits` bits, highest first, with the bit tree whose probabilities start at index
 * `tree`. These bits are hard for the processor to predict, so masks are used in place of branches.
 */
export function decodeTree(tree: number, bits: number): number {
  let range = registers[DecoderRegister.Range];
  let code = registers[DecoderRegister.Code];
  const base = tree | 0;
  const leaves = 1 << bits;
  // `node` is a leading 1 followed by the bits decoded so far, which is also its index in the tree.
  let node = 1;
  do {
    if (range >>> 24 === 0) {
      range <<= 8;
      code = shiftIn(code) | 0;
    }
    const index = (base + node) | 0;
    const probability = probabilities[index];
    const bound = imul(range >>> Probability.Bits, probability);
    // `isOne` is -1 (all bits set) for a 1, and 0 for a 0. Firefox would compute a plain negation as a double, in case
    // it is -0, hence `0 -`. The range becomes `bound` for a 0, and `range - bound` for a 1.
    const isOne = (0 - +(code >>> 0 >= bound >>> 0)) | 0;
    range = (bound + ((range - bound - bound) & isOne)) | 0;
    code = (code - (bound & isOne)) | 0;
    // One formula does both updates: it moves the probability toward `ZeroTarget` for a 0, and toward 0 for a 1.
    probabilities[index] = probability - ((probability - (~isOne & Probability.ZeroTarget)) >> Probability.AdaptShift);
    node = (node + node - isOne) | 0;
  } while (node < leaves);
  registers[DecoderRegister.Range] = range;
  registers[DecoderRegister.Code] = code;
  return node ^ leaves;
}

// Only in WebAssembly is `decodeTree` unrolled.
export { decodeTree as decodeTreeInLoop };

/**
 * Decodes and returns a literal that follows a match. `matchByte` is the byte at the last match distance. As long as
 * the decoded bits equal those of `matchByte`, they use the tree at `trees + 0x100` where its bit is 0, and the one at
 * `trees + 0x200` where it is 1. After the first mismatch they use the plain tree at `trees`.
 */
export function decodeMatchedLiteral(trees: number, matchByte: number): number {
  let range = registers[DecoderRegister.Range];
  let code = registers[DecoderRegister.Code];
  const base = trees | 0;
  let matchBits = matchByte | 0;
  // This is 0x100 until a bit differs from the match byte's, and then 0, which selects the plain tree.
  let matchMask = 0x100;
  let node = 1;
  do {
    if (range >>> 24 === 0) {
      range <<= 8;
      code = shiftIn(code) | 0;
    }
    // Moves the match byte's next bit to 0x100.
    matchBits <<= 1;
    const index = (base + matchMask + (matchBits & matchMask) + node) | 0;
    const probability = probabilities[index];
    const bound = imul(range >>> Probability.Bits, probability);
    const isOne = (0 - +(code >>> 0 >= bound >>> 0)) | 0;
    range = (bound + ((range - bound - bound) & isOne)) | 0;
    code = (code - (bound & isOne)) | 0;
    probabilities[index] = probability - ((probability - (~isOne & Probability.ZeroTarget)) >> Probability.AdaptShift);
    node = (node + node - isOne) | 0;
    // Clears the mask if the decoded bit differs from the match byte's.
    matchMask &= matchBits ^ ~isOne;
  } while (node < 0x100);
  registers[DecoderRegister.Range] = range;
  registers[DecoderRegister.Code] = code;
  return node & 0xff;
}

/** Decodes and returns `count` direct bits, highest first. These have a fixed probability of one half. */
export function decodeDirectBits(count: number): number {
  let range = registers[DecoderRegister.Range];
  let code = registers[DecoderRegister.Code];
  let bitsLeft = count | 0;
  let value = 0;
  do {
    if (range >>> 24 === 0) {
      range <<= 8;
      code = shiftIn(code) | 0;
    }
    range = (range >>> 1) | 0;
    const isOne = (0 - +(code >>> 0 >= range >>> 0)) | 0;
    code = (code - (range & isOne)) | 0;
    value = (value + value - isOne) | 0;
  } while ((bitsLeft = (bitsLeft - 1) | 0) > 0);
  registers[DecoderRegister.Range] = range;
  registers[DecoderRegister.Code] = code;
  return value;
}
