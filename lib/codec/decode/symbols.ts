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
import {
  decodeDirectBits,
  decodeFlag,
  decodeMatchedLiteral,
  decoderInput,
  decoderRegisters,
  decoderWorkspace,
  decodeTree,
  normalize,
} from './range-decoder.js';
import { DecoderRegister, StopReason } from './state.js';
import type { SymbolLoop } from './symbol-loop.js';
import type { DecoderWindow } from './window.js';

const { imul } = Math;
const registers = decoderRegisters;

/** A shorter run of one byte is quicker to copy than to fill. */
const MIN_FILL = 32;

/** The symbol loop in JavaScript, on the model that has entered the workspace. wasm/kernel/symbols.ts is its twin. */
export const javaScriptLoop: SymbolLoop = {
  model: decoderWorkspace.live,
  registers,
  input: decoderInput,
  decodeSymbols,
};

function decodeSymbols(window: DecoderWindow, outputLimit: number, inputLimit: number): StopReason {
  // Each `| 0` keeps a value an int32 in a register, where V8 would box it or take it through a double.
  const { bytes, view } = window;
  const wrap = window.wrap | 0;
  const positionBias = window.positionBias | 0;
  let position = window.position | 0;
  let state = registers[DecoderRegister.State];
  let previous = window.lastByte() | 0;
  let stop = StopReason.Limit;

  while (position < outputLimit && registers[DecoderRegister.Input] <= inputLimit) {
    registers[DecoderRegister.SymbolStart] = position;
    const positionState = (position + positionBias) & registers[DecoderRegister.PositionMask];

    if (!decodeFlag(Model.IsMatch + flagContext(state, positionState))) {
      const context = (((position + positionBias) << 8) | previous) & registers[DecoderRegister.LiteralMask];
      const trees =
        (Model.Literal + imul(context >> registers[DecoderRegister.LiteralShift], Context.LiteralTrees)) | 0;
      if (state < Context.FirstMatchState) {
        previous = decodeTree(trees, 8) | 0;
      } else {
        const source = (position - registers[DecoderRegister.Rep0] - 1) | 0;
        previous = decodeMatchedLiteral(trees, bytes[(source + ((source >> 31) & wrap)) | 0]) | 0;
      }
      bytes[position] = previous;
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
      if (offset >>> 0 >= window.dictionarySize >>> 0) {
        stop = offset === Offset.Marker ? acceptMarker(length) : StopReason.BeyondDictionary;
        break;
      }
      pushOffset(offset);
      state = stateAfterMatch(state) | 0;
    }

    const distance = (registers[DecoderRegister.Rep0] + 1) | 0;
    let source = (position - distance) | 0;
    if (source < 0) {
      if (wrap === 0) {
        stop = StopReason.BeyondData;
        break;
      }
      source = (source + wrap) | 0;
    }
    if (distance >= 4 && (source < position || source + length <= wrap)) copyWords(view, source, position, length);
    else copyBytes(bytes, position - distance, position, length, wrap);
    position = (position + length) | 0;
    previous = bytes[(position - 1) | 0];
  }

  window.position = position;
  registers[DecoderRegister.State] = state;
  return stop;
}

function decodeLength(model: number, positionState: number): number {
  let tree = model + LengthModel.Low + (positionState << Length.LowBits);
  let bits = Length.LowBits;
  let first = Length.Min;
  if (decodeFlag(model + LengthModel.IsMidOrHigh)) {
    if (decodeFlag(model + LengthModel.IsHigh)) {
      tree = model + LengthModel.High;
      bits = Length.HighBits;
      first = Length.FirstHigh;
    } else {
      tree += LengthModel.Mid - LengthModel.Low;
      first = Length.FirstMid;
    }
  }
  return first + decodeTree(tree, bits);
}

function decodeOffset(length: number): number {
  const slot = decodeTree(Model.Slot + (lengthContext(length) << Offset.SlotBits), Offset.SlotBits);
  if (slot < Offset.FirstFooterSlot) return slot;
  let offset = firstOffset(slot);
  let bits = footerBits(slot);
  let tree = Model.Align;
  if (slot < Offset.FirstFarSlot) {
    tree = Model.NearFooter + offset;
  } else {
    offset |= decodeDirectBits(bits - Offset.AlignBits) << Offset.AlignBits;
    bits = Offset.AlignBits;
  }
  return offset | reverseBits(decodeTree(tree, bits), bits);
}

/** Moves the chosen recent offset to the front, and gives the length: 1 for a short rep. */
function decodeRep(state: number, positionState: number): number {
  if (decodeFlag(Model.IsOlderRep + state)) {
    let chosen = DecoderRegister.Rep1;
    if (decodeFlag(Model.IsRep2Or3 + state))
      chosen = decodeFlag(Model.IsRep3 + state) ? DecoderRegister.Rep3 : DecoderRegister.Rep2;
    const offset = registers[chosen];
    for (; chosen > DecoderRegister.Rep0; chosen--) registers[chosen] = registers[chosen - 1];
    registers[DecoderRegister.Rep0] = offset;
  } else if (!decodeFlag(Model.IsLongRep + flagContext(state, positionState))) {
    return 1;
  }
  return decodeLength(Model.RepLength, positionState);
}

function pushOffset(offset: number): void {
  registers[DecoderRegister.Rep3] = registers[DecoderRegister.Rep2];
  registers[DecoderRegister.Rep2] = registers[DecoderRegister.Rep1];
  registers[DecoderRegister.Rep1] = registers[DecoderRegister.Rep0];
  registers[DecoderRegister.Rep0] = offset;
}

/** A marker ends a run of the range coder, whose last byte must be taken now. */
function acceptMarker(length: number): StopReason {
  normalize();
  return length === Marker.End
    ? StopReason.EndMarker
    : length === Marker.SyncFlush
      ? StopReason.FlushMarker
      : StopReason.UnknownMarker;
}

/** Needs a distance of 4 or more, and may write up to 7 bytes too many. */
function copyWords(view: DataView, source: number, target: number, length: number): void {
  const end = (target + length) | 0;
  do {
    view.setInt32(target, view.getInt32(source, true), true);
    view.setInt32((target + 4) | 0, view.getInt32((source + 4) | 0, true), true);
    source = (source + 8) | 0;
    target = (target + 8) | 0;
  } while (target < end);
}

/** For any distance. A negative source lies before the ring's wrap. */
function copyBytes(bytes: Uint8Array, source: number, target: number, length: number, wrap: number): void {
  const end = target + length;
  if (source >= 0 && target - source === 1 && length > MIN_FILL) return void bytes.fill(bytes[source], target, end);
  for (; target < end; source++) bytes[target++] = bytes[source + ((source >> 31) & wrap)];
}
