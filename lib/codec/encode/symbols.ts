// Codes LZMA's symbols (literals, matches, reps and markers), and updates the state and the recent distances.
import {
  Context,
  flagContext,
  firstOffset,
  footerBits,
  Length,
  lengthContext,
  LengthModel,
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
  encodeLiteralBits,
  encoderRegisters,
  encodeTree,
  literalTrees,
  positionStateOf,
  EncoderRegister,
} from './range-encoder.js';

const { clz32 } = Math;
const registers = encoderRegisters;

/** Returns the slot of an offset: twice the position of its highest set bit, plus the value of the next bit. */
export function slotOf(offset: number): number {
  // The comparison is unsigned because a marker's offset, 0xFFFFFFFF, is passed as -1.
  if (offset >>> 0 < Offset.FirstFooterSlot) return offset;
  const top = 31 - clz32(offset);
  return (top << 1) | ((offset >>> (top - 1)) & 1);
}

/**
 * Codes `bytes[index]` as a literal. `previous` is the byte before it, or 0 at the start of a stream, and `position` is
 * its stream position.
 */
export function encodeLiteral(bytes: Uint8Array, index: number, previous: number, position: number): void {
  const state = registers[EncoderRegister.State];
  const flagIndex = Model.IsMatch + flagContext(state, positionStateOf(position));
  // All ones after a match or rep, and 0 after a literal. In that case the match byte is not used, and the mask makes
  // the load read `bytes[index]`, which is always in bounds.
  const isAfterMatch = (Context.FirstMatchState - 1 - state) >> 31;
  const matchByte = bytes[index - (registers[EncoderRegister.Rep0] & isAfterMatch)];
  encodeLiteralBits(flagIndex, literalTrees(position, previous), bytes[index], matchByte, isAfterMatch & 0x100);
  registers[EncoderRegister.State] = stateAfterLiteral(state);
}

/** Codes a match at a new distance. */
export function encodeMatch(distance: number, length: number, positionState: number): void {
  encodeOffsetAndLength(distance - 1, length, positionState);
  registers[EncoderRegister.Rep3] = registers[EncoderRegister.Rep2];
  registers[EncoderRegister.Rep2] = registers[EncoderRegister.Rep1];
  registers[EncoderRegister.Rep1] = registers[EncoderRegister.Rep0];
  registers[EncoderRegister.Rep0] = distance;
  registers[EncoderRegister.State] = stateAfterMatch(registers[EncoderRegister.State]);
}

/**
 * Codes a match at the distance of rep number `rep` (0 to 3). A length of 1, for rep 0 only, codes a short rep.
 * @noinline
 */
export function encodeRep(rep: number, length: number, positionState: number): void {
  const state = registers[EncoderRegister.State];
  const context = flagContext(state, positionState);
  encodeFlag(Model.IsMatch + context, 1);
  encodeFlag(Model.IsRep + state, 1);
  encodeFlag(Model.IsOlderRep + state, +(rep > 0));
  if (rep === 0) {
    encodeFlag(Model.IsLongRep + context, +(length > 1));
  } else {
    encodeFlag(Model.IsRep2Or3 + state, +(rep > 1));
    if (rep > 1) encodeFlag(Model.IsRep3 + state, rep - 2);
    moveRepToFront(rep);
  }
  if (length > 1) encodeLength(Model.RepLength, length, positionState);
  registers[EncoderRegister.State] = length > 1 ? stateAfterRep(state) : stateAfterShortRep(state);
}

/** Codes a marker at a stream position. That changes neither the state nor the recent distances. */
export function encodeMarker(marker: Marker, position: number): void {
  encodeOffsetAndLength(Offset.Marker, marker, positionStateOf(position));
}

/** Moves rep number `rep` to the front of the recent distances. */
function moveRepToFront(rep: number): void {
  const distance = registers[EncoderRegister.Rep0 + rep];
  for (let index = EncoderRegister.Rep0 + rep; index > EncoderRegister.Rep0; index--)
    registers[index] = registers[index - 1];
  registers[EncoderRegister.Rep0] = distance;
}

/**
 * Codes the flags, length and offset of a match or marker.
 * @noinline
 */
function encodeOffsetAndLength(offset: number, length: number, positionState: number): void {
  const state = registers[EncoderRegister.State];
  encodeFlag(Model.IsMatch + flagContext(state, positionState), 1);
  encodeFlag(Model.IsRep + state, 0);
  encodeLength(Model.MatchLength, length, positionState);

  const slot = slotOf(offset);
  encodeTree(Model.Slot + (lengthContext(length) << Offset.SlotBits), Offset.SlotBits, slot);
  if (slot < Offset.FirstFooterSlot) return;
  let bits = footerBits(slot);
  let tree = Model.NearFooter + firstOffset(slot);
  if (slot >= Offset.FirstFarSlot) {
    encodeDirectBits(bits - Offset.AlignBits, offset >> Offset.AlignBits);
    bits = Offset.AlignBits;
    tree = Model.Align;
  }
  encodeTree(tree, bits, reverseBits(offset & ((1 << bits) - 1), bits));
}

/** Codes a length. `model` is `Model.MatchLength` or `Model.RepLength`. */
function encodeLength(model: number, length: number, positionState: number): void {
  encodeFlag(model + LengthModel.IsMidOrHigh, +(length >= Length.FirstMid));
  if (length >= Length.FirstMid) encodeFlag(model + LengthModel.IsHigh, +(length >= Length.FirstHigh));
  if (length >= Length.FirstHigh)
    return encodeTree(model + LengthModel.High, Length.HighBits, length - Length.FirstHigh);
  // The low and the mid trees have the same size, so one call serves for both.
  const trees = model + (length < Length.FirstMid ? LengthModel.Low : LengthModel.Mid);
  const value = (length - Length.Min) & ((1 << Length.LowBits) - 1);
  encodeTree(trees + (positionState << Length.LowBits), Length.LowBits, value);
}
