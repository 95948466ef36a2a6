import { Chance, Model } from '../model.js';
import { Workspace } from '../workspace.js';

const { imul } = Math;

/** The decoder's int32 state. `Range` and `Code` are unsigned values, with `Code < Range`. */
export const enum Register {
  Range,
  Code,
  /** The next byte of the attached input. */
  Input,
  State,
  /** The four latest offsets, newest first. */
  Rep0,
  Rep1,
  Rep2,
  Rep3,
  Count,
}

const workspace = new Workspace(4 * Register.Count + 2 * Model.Size);
const registers = new Int32Array(workspace.live.buffer, 0, Register.Count);
const probabilities = new Uint16Array(workspace.live.buffer, 4 * Register.Count);
export { registers as decoderRegisters, workspace as decoderWorkspace };

const NO_INPUT: Uint8Array = new Uint8Array(0);
let input = NO_INPUT;

/** Reads from `bytes[position]` on, until `detachInput`. */
export function attachInput(bytes: Uint8Array, position: number): void {
  input = bytes;
  registers[Register.Input] = position;
}

/** Lets go of the input, and gives the position reached. */
export function detachInput(): number {
  input = NO_INPUT;
  return registers[Register.Input];
}

/** Forgets all that the model has learnt. */
export function resetModel(): void {
  registers.fill(0);
  probabilities.fill(Chance.Half);
}

/** Starts on the four bytes that follow the stream's leading zero. */
export function startRange(): void {
  registers[Register.Range] = -1;
  for (let count = 0; count < 4; count++) registers[Register.Code] = shiftIn(registers[Register.Code]);
}

function shiftIn(code: number): number {
  return (code << 8) | input[registers[Register.Input]++];
}

/** Takes a byte if the range is under 2^24. This is done before each bit, so no byte is taken early. */
export function normalize(): void {
  if (registers[Register.Range] >>> 24 === 0) {
    registers[Register.Range] <<= 8;
    registers[Register.Code] = shiftIn(registers[Register.Code]);
  }
}

/** Decodes one modelled bit. The caller branches on it anyway, so this does too. */
export function decodeFlag(index: number): boolean {
  normalize();
  const probability = probabilities[index];
  const bound = imul(registers[Register.Range] >>> Chance.Bits, probability);
  if (registers[Register.Code] >>> 0 < bound >>> 0) {
    registers[Register.Range] = bound;
    probabilities[index] = probability + ((Chance.One - probability) >> Chance.AdaptShift);
    return false;
  }
  registers[Register.Range] -= bound;
  registers[Register.Code] -= bound;
  probabilities[index] = probability - (probability >> Chance.AdaptShift);
  return true;
}

/** Decodes `bits` bits, highest first. They are hard to predict, so a mask stands in for the branch. */
export function decodeTree(tree: number, bits: number): number {
  let range = registers[Register.Range];
  let code = registers[Register.Code];
  const leaves = 1 << bits;
  let node = 1;
  do {
    if (range >>> 24 === 0) {
      range <<= 8;
      code = shiftIn(code);
    }
    const probability = probabilities[(tree + node) | 0];
    const bound = imul(range >>> Chance.Bits, probability);
    const isZero = -(code >>> 0 < bound >>> 0) | 0;
    range = (range - bound + ((bound + bound - range) & isZero)) | 0;
    code = (code - (bound & ~isZero)) | 0;
    probabilities[(tree + node) | 0] =
      probability - ((probability - (isZero & Chance.ZeroTarget)) >> Chance.AdaptShift);
    node = (node + node + 1 + isZero) | 0;
  } while (node < leaves);
  registers[Register.Range] = range;
  registers[Register.Code] = code;
  return node - leaves;
}

/** Decodes the literal after a match. While its bits agree with `predicted`'s, they use trees of their own. */
export function decodePredictedLiteral(trees: number, predicted: number): number {
  let range = registers[Register.Range];
  let code = registers[Register.Code];
  // 0x100 until a bit disagrees, then 0.
  let agreeing = 0x100;
  let node = 1;
  do {
    if (range >>> 24 === 0) {
      range <<= 8;
      code = shiftIn(code);
    }
    predicted <<= 1;
    const index = (trees + agreeing + (predicted & agreeing) + node) | 0;
    const probability = probabilities[index];
    const bound = imul(range >>> Chance.Bits, probability);
    const isZero = -(code >>> 0 < bound >>> 0) | 0;
    range = (range - bound + ((bound + bound - range) & isZero)) | 0;
    code = (code - (bound & ~isZero)) | 0;
    probabilities[index] = probability - ((probability - (isZero & Chance.ZeroTarget)) >> Chance.AdaptShift);
    node = (node + node + 1 + isZero) | 0;
    agreeing &= predicted ^ isZero;
  } while (node < 0x100);
  registers[Register.Range] = range;
  registers[Register.Code] = code;
  return node & 0xff;
}

/** Decodes `count` bits that have no model, highest first. */
export function decodeDirectBits(count: number): number {
  let range = registers[Register.Range];
  let code = registers[Register.Code];
  let value = 0;
  do {
    if (range >>> 24 === 0) {
      range <<= 8;
      code = shiftIn(code);
    }
    range = (range >>> 1) | 0;
    const isZero = (code - range) >> 31;
    code = (code - (range & ~isZero)) | 0;
    value = (value + value + 1 + isZero) | 0;
  } while (--count > 0);
  registers[Register.Range] = range;
  registers[Register.Code] = code;
  return value;
}
