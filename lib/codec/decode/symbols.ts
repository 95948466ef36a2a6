// The decoder's inner loop. It runs as it stands, and the build also compiles it to WebAssembly, with the `.kernel`
// forms of the range decoder and the match copy. So it must keep to the subset that docs/architecture.md states.
import {
  Context,
  flagContext,
  firstOffset,
  footerBits,
  Length,
  lengthContext,
  LengthModel,
  Marker,
  Model,
  Offset,
  reverseBits,
  stateAfterLiteral,
  stateAfterMatch,
  stateAfterRep,
  stateAfterShortRep,
} from '../model.js';
import { copyMatch } from './match-copy.js';
import {
  decodeDirectBits,
  decodeFlag,
  decodeMatchedLiteral,
  decoderRegisters,
  decodeTree,
  decodeTreeInLoop,
  inputPosition,
  loadRangeDecoder,
  normalize,
  storeRangeDecoder,
} from './range-decoder.js';
import { DecoderRegister, StopReason } from './state.js';
import { type DecoderWindow, ringIndex } from './window.js';

const { imul } = Math;
const registers = decoderRegisters;

/**
 * Decodes whole symbols into the window while its position is below `outputLimit` and the input position is at most
 * `inputLimit`, and returns why it stopped. The limits are checked only between symbols, so the caller must leave room
 * for one more symbol in both buffers. The rep registers hold offsets, which are distances less one.
 */
export function decodeSymbols(window: DecoderWindow, outputLimit: number, inputLimit: number): StopReason {
  loadRangeDecoder();
  // Each `| 0` keeps a value an int32 in a register, where V8 would box it or take it through a double.
  const { bytes, view } = window;
  const wrap = window.wrap | 0;
  const positionBias = window.positionBias | 0;
  let position = window.position | 0;
  let state = registers[DecoderRegister.State];
  let previousByte = window.lastByte() | 0;
  let stop = StopReason.Limit;

  // Each iteration decodes one whole symbol. Between symbols, `previousByte` is the byte before `position`, or 0 at the
  // start of the data. `position` and `state` are stored back only after the loop.
  while (position < outputLimit && inputPosition() <= inputLimit) {
    registers[DecoderRegister.SymbolStart] = position;
    const positionState = (position + positionBias) & registers[DecoderRegister.PositionMask];

    if (!decodeFlag(Model.IsMatch + flagContext(state, positionState))) {
      // The mask and the shift keep the low lp bits of the position, above the high lc bits of the previous byte.
      const context = (((position + positionBias) << 8) | previousByte) & registers[DecoderRegister.LiteralMask];
      const trees =
        (Model.Literal + imul(context >> registers[DecoderRegister.LiteralShift], Context.LiteralTrees)) | 0;
      if (state < Context.FirstMatchState) {
        previousByte = decodeTree(trees, 8) | 0;
      } else {
        const matchByte = bytes[ringIndex((position - registers[DecoderRegister.Rep0] - 1) | 0, wrap)];
        previousByte = decodeMatchedLiteral(trees, matchByte) | 0;
      }
      bytes[position] = previousByte;
      position = (position + 1) | 0;
      state = stateAfterLiteral(state) | 0;
      continue;
    }

    let length: number;
    if (decodeFlag(Model.IsRep + state)) {
      length = decodeRep(state, positionState) | 0;
      state = (length === 1 ? stateAfterShortRep(state) : stateAfterRep(state)) | 0;
    } else {
      length = decodeLength(Model.MatchLength, positionState) | 0;
      const offset = decodeOffset(length) | 0;
      // The comparison is unsigned, so it also catches an end or sync flush marker, whose offset is 0xFFFFFFFF.
      if (offset >>> 0 >= window.dictionarySize >>> 0) {
        stop = offset === Offset.Marker ? acceptMarker(length) : StopReason.BeyondDictionary;
        break;
      }
      pushOffset(offset);
      state = stateAfterMatch(state) | 0;
    }

    const source = (position - registers[DecoderRegister.Rep0] - 1) | 0;
    if (source < 0 && wrap === 0) {
      stop = StopReason.BeyondData;
      break;
    }
    copyMatch(bytes, view, source, position, length, wrap);
    position = (position + length) | 0;
    previousByte = bytes[(position - 1) | 0];
  }

  storeRangeDecoder();
  window.position = position;
  registers[DecoderRegister.State] = state;
  return stop;
}

/** Decodes and returns a match length, with the length coder whose probabilities start at index `model`. */
function decodeLength(model: number, positionState: number): number {
  let tree = model + LengthModel.Low + (positionState << Length.LowBits);
  let baseLength = Length.Min;
  if (decodeFlag(model + LengthModel.IsMidOrHigh)) {
    if (decodeFlag(model + LengthModel.IsHigh))
      return Length.FirstHigh + decodeTreeInLoop(model + LengthModel.High, Length.HighBits);
    // The low and the mid trees have the same size, so one call serves for both.
    tree += LengthModel.Mid - LengthModel.Low;
    baseLength = Length.FirstMid;
  }
  return baseLength + decodeTree(tree, Length.LowBits);
}

/**
 * Decodes and returns the offset of a match, which is its distance less one. The slot determines the top two bits. The
 * remaining bits come from a reversed tree for a near offset, and for a far one from direct bits followed by the four
 * align bits.
 */
function decodeOffset(length: number): number {
  const slot = decodeTree(Model.Slot + (lengthContext(length) << Offset.SlotBits), Offset.SlotBits);
  if (slot < Offset.FirstFooterSlot) return slot;
  const offset = firstOffset(slot);
  const bits = footerBits(slot);
  if (slot < Offset.FirstFarSlot) return offset | reverseBits(decodeTreeInLoop(Model.NearFooter + offset, bits), bits);
  const directBits = decodeDirectBits(bits - Offset.AlignBits) << Offset.AlignBits;
  return offset | directBits | reverseBits(decodeTree(Model.Align, Offset.AlignBits), Offset.AlignBits);
}

/** Decodes which rep is used, moves it to the front, and returns the match length, which is 1 for a short rep. */
function decodeRep(state: number, positionState: number): number {
  if (decodeFlag(Model.IsOlderRep + state)) {
    let rep = DecoderRegister.Rep1;
    if (decodeFlag(Model.IsRep2Or3 + state))
      rep = decodeFlag(Model.IsRep3 + state) ? DecoderRegister.Rep3 : DecoderRegister.Rep2;
    const offset = registers[rep];
    for (; rep > DecoderRegister.Rep0; rep--) registers[rep] = registers[rep - 1];
    registers[DecoderRegister.Rep0] = offset;
  } else if (!decodeFlag(Model.IsLongRep + flagContext(state, positionState))) {
    return 1;
  }
  return decodeLength(Model.RepLength, positionState);
}

/** Makes `offset` the newest rep, and drops the oldest. */
function pushOffset(offset: number): void {
  registers[DecoderRegister.Rep3] = registers[DecoderRegister.Rep2];
  registers[DecoderRegister.Rep2] = registers[DecoderRegister.Rep1];
  registers[DecoderRegister.Rep1] = registers[DecoderRegister.Rep0];
  registers[DecoderRegister.Rep0] = offset;
}

/**
 * Returns the stop reason for a marker of this length. The range decoder normalizes before each bit, and no bit follows
 * a marker. So it normalizes here, to consume the last byte of the range-coded data if that is still unread.
 */
function acceptMarker(length: number): StopReason {
  normalize();
  if (length === Marker.End) return StopReason.EndMarker;
  return length === Marker.SyncFlush ? StopReason.FlushMarker : StopReason.UnknownMarker;
}
