import {
  Context,
  firstOffset,
  footerBits,
  Length,
  lengthContext,
  LengthModel,
  literalTrees,
  type Marker,
  Model,
  Offset,
  reverseBits,
  stateAfterLiteral,
  stateAfterMatch,
  stateAfterRep,
  stateAfterShortRep,
} from '../model.js';
import {
  encodeDirectBits,
  encodeFlag,
  encodePredictedLiteral,
  encoderRegisters,
  encodeTree,
  Register,
} from './range-encoder.js';

const { clz32 } = Math;
const registers = encoderRegisters;

/** The slot of an offset: twice the place of its top bit, plus the next bit. */
export function slotOf(offset: number): number {
  if (offset >>> 0 < Offset.FirstFooterSlot) return offset;
  const top = 31 - clz32(offset);
  return (top << 1) | ((offset >>> (top - 1)) & 1);
}

/** Codes `bytes[index]` as a literal. `previous` is the byte before it, or 0 at the stream's start. */
export function encodeLiteral(bytes: Uint8Array, index: number, previous: number, positionState: number): void {
  const state = registers[Register.State];
  encodeFlag(Model.IsMatch + state * Context.PositionStates + positionState, 0);
  if (state < Context.FirstMatchState) encodeTree(literalTrees(previous), 8, bytes[index]);
  else encodePredictedLiteral(literalTrees(previous), bytes[index], bytes[index - registers[Register.Rep0]]);
  registers[Register.State] = stateAfterLiteral(state);
}

/** Codes a match at a new distance. */
export function encodeMatch(distance: number, length: number, positionState: number): void {
  encodeOffsetAndLength(distance - 1, length, positionState);
  promote(Register.Rep3, distance);
  registers[Register.State] = stateAfterMatch(registers[Register.State]);
}

/** Codes a match at recent distance number `rep`. A length of 1, for rep 0 only, is a short rep. */
export function encodeRep(rep: number, length: number, positionState: number): void {
  const state = registers[Register.State];
  const context = state * Context.PositionStates + positionState;
  encodeFlag(Model.IsMatch + context, 1);
  encodeFlag(Model.IsRep + state, 1);
  encodeFlag(Model.IsOlderRep + state, +(rep > 0));
  if (rep === 0) {
    encodeFlag(Model.IsLongRep + context, +(length > 1));
  } else {
    encodeFlag(Model.IsRep2Or3 + state, +(rep > 1));
    if (rep > 1) encodeFlag(Model.IsRep3 + state, rep - 2);
    promote(Register.Rep0 + rep, registers[Register.Rep0 + rep]);
  }
  if (length > 1) encodeLength(Model.RepLength, length, positionState);
  registers[Register.State] = length > 1 ? stateAfterRep(state) : stateAfterShortRep(state);
}

/** Codes a marker, which changes neither the state nor the recent distances. */
export function encodeMarker(marker: Marker, positionState: number): void {
  encodeOffsetAndLength(Offset.Marker, marker, positionState);
}

/** Puts `distance` first among the recent ones, in place of the one in register `dropped`. */
function promote(dropped: number, distance: number): void {
  for (let index = dropped; index > Register.Rep0; index--) registers[index] = registers[index - 1];
  registers[Register.Rep0] = distance;
}

function encodeOffsetAndLength(offset: number, length: number, positionState: number): void {
  const state = registers[Register.State];
  encodeFlag(Model.IsMatch + state * Context.PositionStates + positionState, 1);
  encodeFlag(Model.IsRep + state, 0);
  encodeLength(Model.MatchLength, length, positionState);

  const slot = slotOf(offset);
  encodeTree(Model.Slot + (lengthContext(length) << Offset.SlotBits), Offset.SlotBits, slot);
  if (slot < Offset.FirstFooterSlot) return;
  let bits = footerBits(slot);
  let tree = Model.Align;
  if (slot < Offset.FirstFarSlot) {
    tree = Model.NearFooter + firstOffset(slot);
  } else {
    encodeDirectBits(offset >> Offset.AlignBits, bits - Offset.AlignBits);
    bits = Offset.AlignBits;
  }
  encodeTree(tree, bits, reverseBits(offset & ((1 << bits) - 1), bits));
}

function encodeLength(model: number, length: number, positionState: number): void {
  encodeFlag(model + LengthModel.IsMidOrHigh, +(length >= Length.FirstMid));
  if (length < Length.FirstMid) {
    return encodeTree(model + LengthModel.Low + (positionState << Length.LowBits), Length.LowBits, length - Length.Min);
  }
  encodeFlag(model + LengthModel.IsHigh, +(length >= Length.FirstHigh));
  if (length < Length.FirstHigh) {
    return encodeTree(
      model + LengthModel.Mid + (positionState << Length.MidBits),
      Length.MidBits,
      length - Length.FirstMid,
    );
  }
  encodeTree(model + LengthModel.High, Length.HighBits, length - Length.FirstHigh);
}
