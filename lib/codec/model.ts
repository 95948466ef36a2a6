// How the LZMA model picks among its probabilities.
import { Context, Length, Model, Offset } from './constants.js';

export * from './constants.js';

/** What selects among the probabilities: how many bits of the previous byte and of the position. */
export interface Properties {
  /** For a literal: the previous byte's top bits. */
  readonly lc: number;
  /** For a literal: the position's low bits. */
  readonly lp: number;
  /** For all else: the position's low bits. */
  readonly pb: number;
}

export const LZIP_PROPERTIES: Properties = { lc: Context.LiteralBits, lp: 0, pb: Context.PositionBits };

/** A model that has learnt something already. */
export interface TrainedModel {
  readonly probabilities: Uint16Array;
  /** The four recent distances, newest first. */
  readonly distances: readonly number[];
}

/** How many probabilities a model has. */
export function modelSize({ lc, lp }: Properties): number {
  return Model.Literal + (Context.LiteralTrees << (lc + lp));
}

/** Stores three numbers from `first` on: a mask for the position; and a mask and a shift for a literal's position above its previous byte. */
export function storeProperties(registers: Int32Array, first: number, { lc, lp, pb }: Properties): void {
  registers[first] = (1 << pb) - 1;
  registers[first + 1] = (0x100 << lp) - 1;
  registers[first + 2] = 8 - lc;
}

const STATE_AFTER_LITERAL = new Uint8Array(new ArrayBuffer(Context.States));
STATE_AFTER_LITERAL.set([0, 0, 0, 0, 1, 2, 3, 4, 5, 6, 4, 5]);

export function stateAfterLiteral(state: number): number {
  return STATE_AFTER_LITERAL[state];
}

/** -1 if the last symbol was a literal, and 0 if not. */
function afterLiteralMask(state: number): number {
  return (state - Context.FirstMatchState) >> 31;
}

/** 7 after a literal, otherwise 10. */
export function stateAfterMatch(state: number): number {
  return 10 - (3 & afterLiteralMask(state));
}

/** 8 after a literal, otherwise 11. */
export function stateAfterRep(state: number): number {
  return 11 - (3 & afterLiteralMask(state));
}

/** 9 after a literal, otherwise 11. */
export function stateAfterShortRep(state: number): number {
  return 11 - (2 & afterLiteralMask(state));
}

/** Added to `Model.IsMatch` or `Model.IsLongRep`, gives that flag's index. */
export function flagContext(state: number, positionState: number): number {
  return (state << Context.MaxPositionBits) | positionState;
}

/** 0, 1 and 2 for lengths 2, 3 and 4, and 3 for longer ones. */
export function lengthContext(length: number): number {
  const over = length - (Length.Min + Offset.LengthContexts - 1);
  return Offset.LengthContexts - 1 + (over & (over >> 31));
}

/** How many bits of the offset follow a slot of 4 or more. */
export function footerBits(slot: number): number {
  return (slot >> 1) - 1;
}

/** The smallest offset in a slot of 4 or more. */
export function firstOffset(slot: number): number {
  return (2 | (slot & 1)) << footerBits(slot);
}

const MAX_FOOTER_TREE_BITS = 5;
const REVERSED = new Uint8Array(new ArrayBuffer(1 << MAX_FOOTER_TREE_BITS));
for (let value = 1; value < REVERSED.length; value++) {
  REVERSED[value] = (REVERSED[value >> 1] >> 1) | ((value & 1) << (MAX_FOOTER_TREE_BITS - 1));
}

/** Mirrors a value of `count` bits, 5 at most: footers go through their trees lowest bit first. */
export function reverseBits(value: number, count: number): number {
  return REVERSED[value] >> (MAX_FOOTER_TREE_BITS - count);
}
