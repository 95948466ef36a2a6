// The parts of the LZMA model that the encoder and the decoder share: its state machine and its contexts.
import { Context, Length, Offset } from './constants.js';

export * from './constants.js';
export * from './properties.js';

const STATE_AFTER_LITERAL = new Uint8Array(new ArrayBuffer(Context.States));
STATE_AFTER_LITERAL.set([0, 0, 0, 0, 1, 2, 3, 4, 5, 6, 4, 5]);

export function stateAfterLiteral(state: number): number {
  return STATE_AFTER_LITERAL[state];
}

/**
 * Returns -1 (all bits set) if the last symbol was a literal, and otherwise 0. `>> 31` spreads the sign of the
 * difference over the word, so that callers can select a value with `&` instead of a branch.
 */
function afterLiteralMask(state: number): number {
  return (state - Context.FirstMatchState) >> 31;
}

/** Returns 7 if the previous symbol was a literal, and otherwise 10. */
export function stateAfterMatch(state: number): number {
  return 10 - (3 & afterLiteralMask(state));
}

/** Returns 8 if the previous symbol was a literal, and otherwise 11. */
export function stateAfterRep(state: number): number {
  return 11 - (3 & afterLiteralMask(state));
}

/** Returns 9 if the previous symbol was a literal, and otherwise 11. */
export function stateAfterShortRep(state: number): number {
  return 11 - (2 & afterLiteralMask(state));
}

/** Returns the index of a flag's probability, relative to `Model.IsMatch` or `Model.IsLongRep`. */
export function flagContext(state: number, positionState: number): number {
  return (state << Context.MaxPositionBits) | positionState;
}

/** Returns which slot tree a match uses: 0, 1 and 2 for lengths 2, 3 and 4, and 3 for longer ones. */
export function lengthContext(length: number): number {
  const excess = length - (Length.Min + Offset.LengthContexts - 1);
  // `excess & (excess >> 31)` is `Math.min(excess, 0)` without a branch.
  return Offset.LengthContexts - 1 + (excess & (excess >> 31));
}

/** Returns how many bits of the offset follow its slot, which must be 4 or more. */
export function footerBits(slot: number): number {
  return (slot >> 1) - 1;
}

/** Returns the smallest offset in a slot, which must be 4 or more. */
export function firstOffset(slot: number): number {
  return (2 | (slot & 1)) << footerBits(slot);
}

const MAX_FOOTER_TREE_BITS = 5;
/** Maps each 5-bit value to the same bits in reverse order. */
const REVERSED = new Uint8Array(new ArrayBuffer(1 << MAX_FOOTER_TREE_BITS));
for (let value = 1; value < REVERSED.length; value++) {
  REVERSED[value] = (REVERSED[value >> 1] >> 1) | ((value & 1) << (MAX_FOOTER_TREE_BITS - 1));
}

/** Returns the `count` bits of `value` (5 at most) in reverse order, since footers are coded lowest bit first. */
export function reverseBits(value: number, count: number): number {
  return REVERSED[value] >> (MAX_FOOTER_TREE_BITS - count);
}
