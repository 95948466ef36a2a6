// The build inlines all of this into `decodeSymbols`, and makes its variables locals of that function.
import { Probability } from '../../constants';
import { DecoderRegister } from '../../decode/state';
import { Address } from '../layout';

let range: u32 = 0;
let code: u32 = 0;
/** The index of the next input byte. */
export let input: i32 = 0;
/** That of the tree's next bit. It is loaded before the bit that leads to it is known. */
let probability: u32 = 0;

export function readRegister(register: DecoderRegister): i32 {
  return load<i32>(register << 2, Address.Model);
}

export function writeRegister(register: DecoderRegister, value: i32): void {
  store<i32>(register << 2, value, Address.Model);
}

export function resumeRange(): void {
  range = readRegister(DecoderRegister.Range);
  code = readRegister(DecoderRegister.Code);
  input = readRegister(DecoderRegister.Input);
}

export function suspendRange(): void {
  writeRegister(DecoderRegister.Range, range);
  writeRegister(DecoderRegister.Code, code);
  writeRegister(DecoderRegister.Input, input);
}

/** Probabilities are named by their byte offsets, which are twice their indices. */
function probabilityAt(offset: usize): u32 {
  return load<u16>(offset, Address.Model + 4 * DecoderRegister.Count);
}

function setProbability(offset: usize, value: u32): void {
  store<u16>(offset, value, Address.Model + 4 * DecoderRegister.Count);
}

/** Takes a byte if the range is under 2^24. This is done before each bit, so no byte is taken early. */
export function normalize(): void {
  if (range < 1 << 24) {
    range <<= 8;
    code = (code << 8) | load<u8>(input++, Address.Input);
  }
}

/** Decodes one modelled bit. The caller branches on it anyway, so this does too. */
export function decodeFlag(index: i32): bool {
  const chance = probabilityAt(index << 1);
  normalize();
  const bound = (range >> Probability.Bits) * chance;
  if (code < bound) {
    range = bound;
    setProbability(index << 1, chance + ((Probability.One - chance) >> Probability.AdaptShift));
    return false;
  }
  range -= bound;
  code -= bound;
  setProbability(index << 1, chance - (chance >> Probability.AdaptShift));
  return true;
}

/**
 * Decodes a bit with `probability`, which lies at `offset`, and leaves one of the two others in its place. Such bits are
 * hard to predict, so `select` stands in for the branch.
 */
function decodeBit(offset: usize, afterZero: u32, afterOne: u32): u32 {
  normalize();
  const chance = probability;
  const bound = (range >> Probability.Bits) * chance;
  const rest = code - bound;
  // Three ways to say one thing. V8 turns a comparison that is used only once into a conditional move's own.
  const isOne = code >= bound;
  range = select(bound, range - bound, code < bound);
  code = select(code, rest, code < rest);
  probability = select(afterOne, afterZero, isOne);
  setProbability(
    offset,
    chance - ((<i32>chance - ((<i32>isOne - 1) & Probability.ZeroTarget)) >> Probability.AdaptShift),
  );
  return <u32>isOne;
}

/** Goes from a node of the tree at `offset` to a child that is no leaf. */
function descend(offset: usize, node: u32): u32 {
  const children = offset + (node << 2);
  return (node << 1) + decodeBit(offset + (node << 1), probabilityAt(children), probabilityAt(children + 2));
}

function descendToLeaf(offset: usize, node: u32): u32 {
  return (node << 1) + decodeBit(offset + (node << 1), 0, 0);
}

/** Decodes `bits` bits, highest first. It is unrolled, for a `bits` of 3, 4, 6 or 8 that is known when compiling. */
export function decodeTree(tree: i32, bits: i32): i32 {
  const offset = tree << 1;
  probability = probabilityAt(offset + 2);
  let node = descend(offset, descend(offset, 1));
  if (bits >= 4) node = descend(offset, node);
  if (bits >= 6) node = descend(offset, descend(offset, node));
  if (bits >= 8) node = descend(offset, descend(offset, node));
  return descendToLeaf(offset, node) - (1 << bits);
}

/** The same in less code, which a first call must compile. */
export function decodeTreeInLoop(tree: i32, bits: i32): i32 {
  probability = probabilityAt((tree << 1) + 2);
  let node: u32 = 1;
  for (let left = bits; left > 0; left--) node = descend(tree << 1, node);
  return node - (1 << bits);
}

/** Decodes any number of bits, lowest first. */
export function decodeReversedTree(tree: i32, bits: i32): i32 {
  probability = probabilityAt((tree << 1) + 2);
  let node: u32 = 1;
  let value = 0;
  for (let bit = 0; bit < bits; bit++) {
    node = descend(tree << 1, node);
    value |= (node & 1) << bit;
  }
  return value;
}

/** Decodes the literal after a match. While its bits agree with `matchByte`'s, they use trees of their own. */
export function decodeMatchedLiteral(trees: i32, matchByte: u32): i32 {
  // In offsets, the plain tree is followed at 0x200 by the one for a predicted 0, and at 0x400 by that for a 1.
  let expected = matchByte << 2;
  // 0x200 until a bit disagrees, then 0.
  let agreeing: u32 = 0x200;
  let node: u32 = 1;
  let offset = (trees << 1) + agreeing + (expected & agreeing) + 2;
  probability = probabilityAt(offset);
  do {
    const agreeingAfterOne = agreeing & expected;
    const agreeingAfterZero = agreeing ^ agreeingAfterOne;
    expected <<= 1;
    const children = (trees << 1) + (node << 2);
    const zero = children + agreeingAfterZero + (expected & agreeingAfterZero);
    const one = children + agreeingAfterOne + (expected & agreeingAfterOne) + 2;
    const bit = decodeBit(offset, probabilityAt(zero), probabilityAt(one));
    offset = select(one, zero, bit);
    agreeing = select(agreeingAfterOne, agreeingAfterZero, bit);
    node = (node << 1) + bit;
  } while (node < 0x100);
  return node & 0xff;
}

/** Decodes `count` bits that have no model, highest first. */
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
