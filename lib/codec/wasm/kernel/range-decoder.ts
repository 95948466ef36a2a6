// The range decoder in AssemblyScript, the twin of decode/range-decoder.ts. The build inlines all of it into
// `decodeSymbols`, and turns the module's variables into locals of that function, so that they can stay in registers.
//
// The last argument of `load` and `store` is a constant that is added to the address. `select(a, b, condition)` is
// `condition ? a : b` without a branch.
import { Probability } from '../../constants';
import { DecoderRegister } from '../../decode/state';
import { Address } from '../layout';

let range: u32 = 0;
let code: u32 = 0;
/** The index of the next input byte. */
export let inputIndex: i32 = 0;
/**
 * The probability for the next bit of the current tree. Both candidates are loaded before the preceding bit is known,
 * so that the decoder does not wait for the load.
 */
let nextProbability: u32 = 0;

export function readRegister(register: DecoderRegister): i32 {
  return load<i32>(register << 2, Address.Model);
}

export function writeRegister(register: DecoderRegister, value: i32): void {
  store<i32>(register << 2, value, Address.Model);
}

/** Loads the range decoder's variables from the model's registers. */
export function loadRangeDecoder(): void {
  range = readRegister(DecoderRegister.Range);
  code = readRegister(DecoderRegister.Code);
  inputIndex = readRegister(DecoderRegister.Input);
}

/** Stores the range decoder's variables in the model's registers. */
export function storeRangeDecoder(): void {
  writeRegister(DecoderRegister.Range, range);
  writeRegister(DecoderRegister.Code, code);
  writeRegister(DecoderRegister.Input, inputIndex);
}

/** Returns the probability at `byteOffset`, which is twice its index. The probabilities follow the registers. */
function probabilityAt(byteOffset: usize): u32 {
  return load<u16>(byteOffset, Address.Model + 4 * DecoderRegister.Count);
}

function setProbability(byteOffset: usize, value: u32): void {
  store<u16>(byteOffset, value, Address.Model + 4 * DecoderRegister.Count);
}

/**
 * Shifts in an input byte if the range is below 2^24. This is done before each bit rather than after it, so that no
 * byte is consumed before it is needed.
 */
export function normalize(): void {
  if (range < 1 << 24) {
    range <<= 8;
    code = (code << 8) | load<u8>(inputIndex++, Address.Input);
  }
}

/**
 * Decodes one bit with the probability at `index`, and returns true for a 1. The caller branches on the result anyway,
 * so nothing would be gained by avoiding a branch here.
 */
export function decodeFlag(index: i32): bool {
  const probability = probabilityAt(index << 1);
  normalize();
  const bound = (range >> Probability.Bits) * probability;
  if (code < bound) {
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
function decodeBit(byteOffset: usize, afterZero: u32, afterOne: u32): u32 {
  normalize();
  const probability = nextProbability;
  const bound = (range >> Probability.Bits) * probability;
  const reducedCode = code - bound;
  // The three comparisons test the same thing: `code < reducedCode` holds when the subtraction has wrapped. They are
  // written differently to keep them separate, because V8 fuses a comparison with a conditional move only if the
  // comparison has no other use.
  const isOne = code >= bound;
  range = select(bound, range - bound, code < bound);
  code = select(code, reducedCode, code < reducedCode);
  nextProbability = select(afterOne, afterZero, isOne);
  // One formula does both updates: it moves the probability toward `ZeroTarget` for a 0, and toward 0 for a 1.
  setProbability(
    byteOffset,
    probability - ((<i32>probability - ((<i32>isOne - 1) & Probability.ZeroTarget)) >> Probability.AdaptShift),
  );
  return <u32>isOne;
}

/**
 * Decodes one bit at `node` of the tree at `byteOffset`, and returns the child that it selects. A node's number is a
 * leading 1 followed by the bits decoded so far. The probabilities of both children are loaded ahead.
 */
function descend(byteOffset: usize, node: u32): u32 {
  const children = byteOffset + (node << 2);
  return (node << 1) + decodeBit(byteOffset + (node << 1), probabilityAt(children), probabilityAt(children + 2));
}

/** Does the same for a tree's last bit, after which no probability is needed. */
function descendToLeaf(byteOffset: usize, node: u32): u32 {
  return (node << 1) + decodeBit(byteOffset + (node << 1), 0, 0);
}

/**
 * Decodes and returns a value of `bits` bits, highest first, with the bit tree whose probabilities start at index
 * `tree`. It is unrolled, so `bits` must be 3, 4, 6 or 8, and known at compile time.
 */
export function decodeTree(tree: i32, bits: i32): i32 {
  const byteOffset = tree << 1;
  nextProbability = probabilityAt(byteOffset + 2);
  let node = descend(byteOffset, descend(byteOffset, 1));
  if (bits >= 4) node = descend(byteOffset, node);
  if (bits >= 6) node = descend(byteOffset, descend(byteOffset, node));
  if (bits >= 8) node = descend(byteOffset, descend(byteOffset, node));
  return descendToLeaf(byteOffset, node) - (1 << bits);
}

/** Does the same as `decodeTree` in a loop. That is less code to compile when the kernel is first called. */
export function decodeTreeInLoop(tree: i32, bits: i32): i32 {
  nextProbability = probabilityAt((tree << 1) + 2);
  let node: u32 = 1;
  for (let bitsLeft = bits; bitsLeft > 0; bitsLeft--) node = descend(tree << 1, node);
  return node - (1 << bits);
}

/** Decodes and returns a value of `bits` bits, lowest first. `bits` need not be known at compile time. */
export function decodeReversedTree(tree: i32, bits: i32): i32 {
  nextProbability = probabilityAt((tree << 1) + 2);
  let node: u32 = 1;
  let value = 0;
  for (let bit = 0; bit < bits; bit++) {
    node = descend(tree << 1, node);
    value |= (node & 1) << bit;
  }
  return value;
}

/**
 * Decodes and returns a literal that follows a match. `matchByte` is the byte at the last match distance. As long as
 * the decoded bits equal those of `matchByte`, they use separate trees, and after the first mismatch the plain tree.
 */
export function decodeMatchedLiteral(trees: i32, matchByte: u32): i32 {
  // In bytes from the plain tree, the tree for a match bit of 0 is at 0x200, and the one for a 1 is at 0x400. The shift
  // puts the match byte's top bit at 0x200.
  let matchBits = matchByte << 2;
  // This is 0x200 until a bit differs from the match byte's, and then 0, which selects the plain tree.
  let matchMask: u32 = 0x200;
  let node: u32 = 1;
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
    byteOffset = select(oneChild, zeroChild, bit);
    matchMask = select(maskAfterOne, maskAfterZero, bit);
    node = (node << 1) + bit;
  } while (node < 0x100);
  return node & 0xff;
}

/** Decodes and returns `count` direct bits, highest first. These have a fixed probability of one half. */
export function decodeDirectBits(count: i32): i32 {
  let value = 0;
  do {
    normalize();
    range >>= 1;
    const isOne = code >= range;
    code = select(code - range, code, isOne);
    value = (value << 1) + <i32>isOne;
  } while (--count > 0);
  return value;
}
