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

/** Only a stream with so large a model touches more than the first few pages. */
const workspace = new Workspace(4 * DecoderRegister.Count + 2 * Model.MaxOldSize);
const registers = new Int32Array(workspace.live.buffer, 0, DecoderRegister.Count);
const probabilities = new Uint16Array(workspace.live.buffer, 4 * DecoderRegister.Count);
export { registers as decoderRegisters, workspace as decoderWorkspace };

/** A run of the range coder opens with a zero and four bytes of code. */
export const RANGE_START_SIZE = 5;
/** A copy of the input, for the same reason as the workspace. */
const input = new Uint8Array(InputCopy.Size + MaxBytes.Symbol);
export { input as decoderInput };

/** How much of the workspace a model takes. */
export function decoderStateSize(properties: Properties): number {
  return 4 * DecoderRegister.Count + 2 * modelSize(properties);
}

/** Forgets all that a model has learnt, but for its training. */
export function resetDecoderModel(
  { model, registers }: Pick<SymbolLoop, 'model' | 'registers'>,
  properties: Properties,
  trained?: TrainedModel,
): void {
  const count = modelSize(properties);
  const own =
    model === workspace.live
      ? probabilities
      : new Uint16Array(model.buffer, model.byteOffset + 4 * DecoderRegister.Count, count);
  registers.fill(0);
  if (trained) own.set(trained.probabilities);
  else own.fill(Probability.Half, 0, count);
  trained?.distances.forEach((distance, rep) => (registers[DecoderRegister.Rep0 + rep] = distance - 1));
  storeProperties(registers, DecoderRegister.PositionMask, properties);
}

/** Starts on the first five bytes of the input, of which the first is shifted out again. */
export function initRangeDecoder({ input, registers }: Pick<SymbolLoop, 'input' | 'registers'>): void {
  registers[DecoderRegister.Range] = -1;
  registers[DecoderRegister.Code] = (input[1] << 24) | (input[2] << 16) | (input[3] << 8) | input[4];
  registers[DecoderRegister.Input] = RANGE_START_SIZE;
}

function shiftIn(code: number): number {
  const index = registers[DecoderRegister.Input];
  registers[DecoderRegister.Input] = index + 1;
  return (code << 8) | input[index];
}

/** Takes a byte if the range is under 2^24. This is done before each bit, so no byte is taken early. */
export function normalize(): void {
  if (registers[DecoderRegister.Range] >>> 24 === 0) {
    registers[DecoderRegister.Range] <<= 8;
    registers[DecoderRegister.Code] = shiftIn(registers[DecoderRegister.Code]);
  }
}

/** Decodes one modelled bit. The caller branches on it anyway, so this does too. */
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

/** Decodes `bits` bits, highest first. They are hard to predict, so a mask stands in for the branch. */
export function decodeTree(tree: number, bits: number): number {
  let range = registers[DecoderRegister.Range];
  let code = registers[DecoderRegister.Code];
  const base = tree | 0;
  const leaves = 1 << bits;
  let node = 1;
  do {
    if (range >>> 24 === 0) {
      range <<= 8;
      code = shiftIn(code) | 0;
    }
    const index = (base + node) | 0;
    const probability = probabilities[index];
    const bound = imul(range >>> Probability.Bits, probability);
    const isOne = (0 - +(code >>> 0 >= bound >>> 0)) | 0;
    range = (bound + ((range - bound - bound) & isOne)) | 0;
    code = (code - (bound & isOne)) | 0;
    probabilities[index] = probability - ((probability - (~isOne & Probability.ZeroTarget)) >> Probability.AdaptShift);
    node = (node + node - isOne) | 0;
  } while (node < leaves);
  registers[DecoderRegister.Range] = range;
  registers[DecoderRegister.Code] = code;
  return node ^ leaves;
}

/** Decodes the literal after a match. While its bits agree with `matchByte`'s, they use trees of their own. */
export function decodeMatchedLiteral(trees: number, matchByte: number): number {
  let range = registers[DecoderRegister.Range];
  let code = registers[DecoderRegister.Code];
  const base = trees | 0;
  let expected = matchByte | 0;
  // 0x100 until a bit disagrees, then 0.
  let agreeing = 0x100;
  let node = 1;
  do {
    if (range >>> 24 === 0) {
      range <<= 8;
      code = shiftIn(code) | 0;
    }
    expected <<= 1;
    const index = (base + agreeing + (expected & agreeing) + node) | 0;
    const probability = probabilities[index];
    const bound = imul(range >>> Probability.Bits, probability);
    const isOne = (0 - +(code >>> 0 >= bound >>> 0)) | 0;
    range = (bound + ((range - bound - bound) & isOne)) | 0;
    code = (code - (bound & isOne)) | 0;
    probabilities[index] = probability - ((probability - (~isOne & Probability.ZeroTarget)) >> Probability.AdaptShift);
    node = (node + node - isOne) | 0;
    agreeing &= expected ^ ~isOne;
  } while (node < 0x100);
  registers[DecoderRegister.Range] = range;
  registers[DecoderRegister.Code] = code;
  return node & 0xff;
}

/** Decodes `count` bits that have no model, highest first. */
export function decodeDirectBits(count: number): number {
  let range = registers[DecoderRegister.Range];
  let code = registers[DecoderRegister.Code];
  let left = count | 0;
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
  } while ((left = (left - 1) | 0) > 0);
  registers[DecoderRegister.Range] = range;
  registers[DecoderRegister.Code] = code;
  return value;
}
