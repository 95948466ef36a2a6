// The range decoder for WebAssembly, which the compiler takes in place of range-decoder.ts. The build inlines all of it
// into `decodeSymbols`, and turns the module's variables into locals of that function, so that they stay in registers.
//
// The range and the code are unsigned 32-bit values stored as int32, so they are compared through `>>> 0`.
import { MaxBytes, Model, Probability } from '../constants.js';
import { select } from '../intrinsics.js';
import { DecoderRegister, InputCopy } from './state.js';

const { imul } = Math;

/** The registers, followed by the probabilities. */
export const model = new Uint8Array(4 * DecoderRegister.Count + 2 * Model.MaxSize);
const registers = new Int32Array(model.buffer, 0, DecoderRegister.Count);
export { registers as decoderRegisters };
/** This is a view and not an array, because a walk down a tree takes fewer steps with offsets in bytes. */
const probabilities = new DataView(model.buffer, 4 * DecoderRegister.Count);
/** The extra bytes let a truncated symbol read past the end. */
export const input = new Uint8Array(InputCopy.Size + MaxBytes.Symbol);

let range = 0;
let code = 0;
let inputIndex = 0;
/**
 * The probability for the next bit of the current tree. Both candidates are loaded before the preceding bit is known,
 * so that the decoder does not wait for the load.
 */
let nextProbability = 0;

/** Loads the range decoder's variables from the model's registers. */
export function loadRangeDecoder(): void {
  range = registers[DecoderRegister.Range];
  code = registers[DecoderRegister.Code];
  inputIndex = registers[DecoderRegister.Input];
}

/** Stores the range decoder's variables in the model's registers. */
export function storeRangeDecoder(): void {
  registers[DecoderRegister.Range] = range;
  registers[DecoderRegister.Code] = code;
  registers[DecoderRegister.Input] = inputIndex;
}

/** Returns the index of the next input byte. */
export function inputPosition(): number {
  return inputIndex;
}

/** Returns the probability at `byteOffset`, which is twice its index. */
function probabilityAt(byteOffset: number): number {
  return probabilities.getUint16(byteOffset, true);
}

function setProbability(byteOffset: number, value: number): void {
  probabilities.setUint16(byteOffset, value, true);
}

/**
 * Shifts in an input byte if the range is below 2^24. This is done before each bit rather than after it, so that no
 * byte is consumed before it is needed.
 */
export function normalize(): void {
  if (range >>> 0 < 0x1000000) {
    range <<= 8;
    code = (code << 8) | input[inputIndex++];
  }
}

/**
 * Decodes one bit with the probability at `index`, and returns true for a 1. The caller branches on the result anyway,
 * so nothing would be gained by avoiding a branch here.
 */
export function decodeFlag(index: number): boolean {
  const probability = probabilityAt(index << 1);
  normalize();
  const bound = imul(range >>> Probability.Bits, probability);
  if (code >>> 0 < bound >>> 0) {
    range = bound;
    setProbability(index << 1, probability + ((Probability.One - probability) >> Probability.AdaptShift));
    return false;
  }
  range -= bound;
  code -= bound;
  setProbability(index << 1, probability - (probability >> Probability.AdaptShift));
  return true;
}

/**
 * Decodes and returns one bit of a tree. `nextProbability` must hold the probability at `byteOffset`, and is then set
 * to `afterZero` or `afterOne` according to the bit. These bits are hard for the processor to predict, so `select` is
 * used in place of branches.
 */
function decodeBit(byteOffset: number, afterZero: number, afterOne: number): number {
  normalize();
  const probability = nextProbability;
  const bound = imul(range >>> Probability.Bits, probability);
  const reducedCode = code - bound;
  // The three comparisons test the same thing: `code < reducedCode` holds when the subtraction has wrapped. They are
  // written differently to keep them separate, because V8 fuses a comparison with a conditional move only if the
  // comparison has no other use.
  const isOne = code >>> 0 >= bound >>> 0;
  range = select(code >>> 0 < bound >>> 0, bound, range - bound);
  code = select(code >>> 0 < reducedCode >>> 0, code, reducedCode);
  nextProbability = select(isOne, afterOne, afterZero);
  // One formula does both updates: it moves the probability toward `ZeroTarget` for a 0, and toward 0 for a 1.
  setProbability(
    byteOffset,
    probability - ((probability - ((+isOne - 1) & Probability.ZeroTarget)) >> Probability.AdaptShift),
  );
  return +isOne;
}

/**
 * Decodes one bit at `node` of the tree at `byteOffset`, and returns the child that it selects. A node's number is a
 * leading 1 followed by the bits decoded so far. The probabilities of both children are loaded ahead.
 */
function descend(byteOffset: number, node: number): number {
  const children = byteOffset + (node << 2);
  return (node << 1) + decodeBit(byteOffset + (node << 1), probabilityAt(children), probabilityAt(children + 2));
}

/** Does the same for a tree's last bit, after which no probability is needed. */
function descendToLeaf(byteOffset: number, node: number): number {
  return (node << 1) + decodeBit(byteOffset + (node << 1), 0, 0);
}

/**
 * Decodes and returns a value of `bits` bits, highest first, with the bit tree whose probabilities start at index
 * `tree`. It is unrolled, so `bits` must be 3, 4, 6 or 8, and known at compile time.
 */
export function decodeTree(tree: number, bits: number): number {
  const byteOffset = tree << 1;
  nextProbability = probabilityAt(byteOffset + 2);
  let node = descend(byteOffset, descend(byteOffset, 1));
  if (bits >= 4) node = descend(byteOffset, node);
  if (bits >= 6) node = descend(byteOffset, descend(byteOffset, node));
  if (bits >= 8) node = descend(byteOffset, descend(byteOffset, node));
  return descendToLeaf(byteOffset, node) - (1 << bits);
}

/** Does the same as `decodeTree` in a loop, for any `bits`. That is less code, so it also suits a rare tree. */
export function decodeTreeInLoop(tree: number, bits: number): number {
  nextProbability = probabilityAt((tree << 1) + 2);
  let node = 1;
  for (let bitsLeft = bits; bitsLeft > 0; bitsLeft--) node = descend(tree << 1, node);
  return node - (1 << bits);
}

/**
 * Decodes and returns a literal that follows a match. `matchByte` is the byte at the last match distance. As long as
 * the decoded bits equal those of `matchByte`, they use separate trees, and after the first mismatch the plain tree.
 */
export function decodeMatchedLiteral(trees: number, matchByte: number): number {
  // In bytes from the plain tree, the tree for a match bit of 0 is at 0x200, and the one for a 1 is at 0x400. The shift
  // puts the match byte's top bit at 0x200.
  let matchBits = matchByte << 2;
  // This is 0x200 until a bit differs from the match byte's, and then 0, which selects the plain tree.
  let matchMask = 0x200;
  let node = 1;
  let byteOffset = (trees << 1) + matchMask + (matchBits & matchMask) + 2;
  nextProbability = probabilityAt(byteOffset);
  do {
    // Work out the mask and the next probability's place for both outcomes, and then let the decoded bit select.
    const maskAfterOne = matchMask & matchBits;
    const maskAfterZero = matchMask ^ maskAfterOne;
    matchBits <<= 1;
    const children = (trees << 1) + (node << 2);
    const zeroChild = children + maskAfterZero + (matchBits & maskAfterZero);
    const oneChild = children + maskAfterOne + (matchBits & maskAfterOne) + 2;
    const bit = decodeBit(byteOffset, probabilityAt(zeroChild), probabilityAt(oneChild));
    byteOffset = select(bit !== 0, oneChild, zeroChild);
    matchMask = select(bit !== 0, maskAfterOne, maskAfterZero);
    node = (node << 1) + bit;
  } while (node < 0x100);
  return node & 0xff;
}

/** Decodes and returns `count` direct bits, highest first. These have a fixed probability of one half. */
export function decodeDirectBits(count: number): number {
  let value = 0;
  do {
    normalize();
    range >>>= 1;
    const reducedCode = code - range;
    value = (value << 1) + +(code >>> 0 >= range >>> 0);
    code = select(code >>> 0 < reducedCode >>> 0, code, reducedCode);
  } while (--count > 0);
  return value;
}
