// The twin of decode/symbols.ts: from the same state, both must come to the same state.
import { Context, Length, LengthModel, Marker, Model, Offset } from '../../constants';
import { DecoderRegister, StopReason } from '../../decode/state';
import { Address } from '../layout';
import {
  decodeDirectBits,
  decodeFlag,
  decodeMatchedLiteral,
  decodeReversedTree,
  decodeTree,
  decodeTreeInLoop,
  input,
  normalize,
  readRegister,
  resumeRange,
  suspendRange,
  writeRegister,
} from './range-decoder';

/** Four bits for each state, lowest first. */
const STATES_AFTER_LITERAL: u64 = 0x546543210000;

function byteAt(position: i32): u32 {
  return load<u8>(position, Address.Window);
}

/** A negative position lies before the ring's wrap. */
function unwrap(position: i32, wrap: i32): i32 {
  return position + ((position >> 31) & wrap);
}

/**
 * Decodes whole symbols into the window while `position` is under `outputLimit` and the input position is not over
 * `inputLimit`. Nothing else is checked for room. The position that it comes to is left in `DecoderRegister.Position`.
 */
export function decodeSymbols(
  position: i32,
  outputLimit: i32,
  inputLimit: i32,
  wrap: i32,
  positionBias: i32,
  dictionarySize: u32,
): StopReason {
  resumeRange();
  let state = readRegister(DecoderRegister.State);
  let previous = position | wrap ? byteAt(unwrap(position - 1, wrap)) : 0;
  let stop = StopReason.Limit;

  while (position < outputLimit && input <= inputLimit) {
    writeRegister(DecoderRegister.SymbolStart, position);
    const positionState = (position + positionBias) & readRegister(DecoderRegister.PositionMask);
    const flagContext = (state << Context.MaxPositionBits) | positionState;
    const isAfterLiteral = state < Context.FirstMatchState;

    if (!decodeFlag(Model.IsMatch + flagContext)) {
      const context = (((position + positionBias) << 8) | previous) & readRegister(DecoderRegister.LiteralMask);
      const trees = Model.Literal + (context >> readRegister(DecoderRegister.LiteralShift)) * Context.LiteralTrees;
      if (isAfterLiteral) previous = decodeTree(trees, 8);
      else
        previous = decodeMatchedLiteral(trees, byteAt(unwrap(position - readRegister(DecoderRegister.Rep0) - 1, wrap)));
      store<u8>(position++, previous, Address.Window);
      state = (<i32>(STATES_AFTER_LITERAL >> (state << 2))) & 15;
      continue;
    }

    let length = 1;
    if (!decodeFlag(Model.IsRep + state)) {
      length = decodeLength(Model.MatchLength, positionState);
      const offset = decodeOffset(length);
      if (<u32>offset >= dictionarySize) {
        stop = offset === Offset.Marker ? acceptMarker(length) : StopReason.BeyondDictionary;
        break;
      }
      moveToFront(DecoderRegister.Rep3, offset);
      state = select(7, 10, isAfterLiteral);
    } else if (decodeRep(state, flagContext)) {
      length = decodeLength(Model.RepLength, positionState);
      state = select(8, 11, isAfterLiteral);
    } else {
      state = select(9, 11, isAfterLiteral);
    }

    const source = position - readRegister(DecoderRegister.Rep0) - 1;
    if (source < 0 && wrap === 0) {
      stop = StopReason.BeyondData;
      break;
    }
    previous = copyMatch(source, position, length, wrap);
    position += length;
  }

  suspendRange();
  writeRegister(DecoderRegister.State, state);
  writeRegister(DecoderRegister.Position, position);
  return stop;
}

function decodeLength(model: i32, positionState: i32): i32 {
  let tree = model + LengthModel.Low + (positionState << Length.LowBits);
  let first = Length.Min;
  if (decodeFlag(model + LengthModel.IsMidOrHigh)) {
    if (decodeFlag(model + LengthModel.IsHigh)) {
      return Length.FirstHigh + decodeTreeInLoop(model + LengthModel.High, Length.HighBits);
    }
    tree += LengthModel.Mid - LengthModel.Low;
    first = Length.FirstMid;
  }
  return first + decodeTree(tree, Length.LowBits);
}

function decodeOffset(length: i32): i32 {
  const lengthContext = min(length - Length.Min, Offset.LengthContexts - 1);
  const slot = decodeTree(Model.Slot + (lengthContext << Offset.SlotBits), Offset.SlotBits);
  if (slot < Offset.FirstFooterSlot) return slot;
  const bits = (slot >> 1) - 1;
  const offset = (2 | (slot & 1)) << bits;
  if (slot < Offset.FirstFarSlot) return offset | decodeReversedTree(Model.NearFooter + offset, bits);
  const middle = decodeDirectBits(bits - Offset.AlignBits) << Offset.AlignBits;
  return offset | middle | reverseNibble(decodeTree(Model.Align, Offset.AlignBits));
}

function reverseNibble(nibble: i32): i32 {
  const reversed = ((<u64>0xf7b3d591) << 32) | 0xe6a2c480;
  return (<i32>(reversed >> (nibble << 2))) & 15;
}

/** Moves the chosen recent offset to the front. Gives false for a short rep. */
function decodeRep(state: i32, flagContext: i32): bool {
  if (!decodeFlag(Model.IsOlderRep + state)) return decodeFlag(Model.IsLongRep + flagContext);
  if (!decodeFlag(Model.IsRep2Or3 + state)) moveToFront(DecoderRegister.Rep1, readRegister(DecoderRegister.Rep1));
  else if (!decodeFlag(Model.IsRep3 + state)) moveToFront(DecoderRegister.Rep2, readRegister(DecoderRegister.Rep2));
  else moveToFront(DecoderRegister.Rep3, readRegister(DecoderRegister.Rep3));
  return true;
}

/** Makes `offset` the latest, at the cost of the one in `last`. */
function moveToFront(last: DecoderRegister, offset: i32): void {
  if (last >= DecoderRegister.Rep3) writeRegister(DecoderRegister.Rep3, readRegister(DecoderRegister.Rep2));
  if (last >= DecoderRegister.Rep2) writeRegister(DecoderRegister.Rep2, readRegister(DecoderRegister.Rep1));
  writeRegister(DecoderRegister.Rep1, readRegister(DecoderRegister.Rep0));
  writeRegister(DecoderRegister.Rep0, offset);
}

/** A marker ends a run of the range coder, whose last byte must be taken now. */
function acceptMarker(length: i32): StopReason {
  normalize();
  return length === Marker.End
    ? StopReason.EndMarker
    : length === Marker.SyncFlush
      ? StopReason.FlushMarker
      : StopReason.UnknownMarker;
}

function copyWord(source: i32, target: i32): void {
  store<u64>(target, load<u64>(source, Address.Window), Address.Window);
}

/** Gives the match's last byte. It may write up to 24 bytes too many. */
function copyMatch(source: i32, target: i32, length: i32, wrap: i32): u32 {
  const end = target + length;
  const distance = target - source;
  if (source < 0 && source + length > 0) {
    do store<u8>(target++, byteAt(unwrap(source++, wrap)), Address.Window);
    while (target < end);
    return byteAt(end - 1);
  }
  source = unwrap(source, wrap);
  // Each word is right for `distance` bytes, and what has been copied then repeats at twice that.
  for (let reach = distance; reach < 8 && reach < length; reach <<= 1) {
    copyWord(source, target);
    target += reach;
  }
  do {
    copyWord(source, target);
    copyWord(source + 8, target + 8);
    source += 16;
    target += 16;
  } while (target < end);
  return byteAt(end - 1);
}
