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

/** A match at distance 1 is written with `fill` only if it is longer than this. Up to here a loop is faster. */
const MIN_FILL_LENGTH = 32;

/**
 * The decoder's inner loop in JavaScript. It works on the variables ("registers") and probabilities of whichever stream
 * last entered `decoderWorkspace`. Its WebAssembly twin is wasm/kernel/symbols.ts, and the two must behave identically.
 */
export const javaScriptLoop: SymbolLoop = {
  model: decoderWorkspace.live,
  registers,
  input: decoderInput,
  decodeSymbols,
};

/**
 * Decodes symbols into the window until a limit is reached: see `SymbolLoop.decodeSymbols`. The window is a ring
 * buffer, and `wrap` is its size once it has wrapped, and 0 before. The rep registers hold offsets, which are distances
 * less one.
 */
function decodeSymbols(window: DecoderWindow, outputLimit: number, inputLimit: number): StopReason {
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
  while (position < outputLimit && registers[DecoderRegister.Input] <= inputLimit) {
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
        const source = (position - registers[DecoderRegister.Rep0] - 1) | 0;
        // `source >> 31` is -1 for a negative index and otherwise 0, so this adds `wrap` only to a negative index.
        previousByte = decodeMatchedLiteral(trees, bytes[(source + ((source >> 31) & wrap)) | 0]) | 0;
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

    const distance = (registers[DecoderRegister.Rep0] + 1) | 0;
    let source = (position - distance) | 0;
    if (source < 0) {
      if (wrap === 0) {
        stop = StopReason.BeyondData;
        break;
      }
      source = (source + wrap) | 0;
    }
    // Words can be copied unless a word would overlap its own source, or the source crosses the end of the ring.
    if (distance >= 4 && (source < position || source + length <= wrap)) copyWords(view, source, position, length);
    else copyBytes(bytes, position - distance, position, length, wrap);
    position = (position + length) | 0;
    previousByte = bytes[(position - 1) | 0];
  }

  window.position = position;
  registers[DecoderRegister.State] = state;
  return stop;
}

/** Decodes and returns a match length, with the length coder whose probabilities start at index `model`. */
function decodeLength(model: number, positionState: number): number {
  let tree = model + LengthModel.Low + (positionState << Length.LowBits);
  let bits = Length.LowBits;
  let baseLength = Length.Min;
  if (decodeFlag(model + LengthModel.IsMidOrHigh)) {
    if (decodeFlag(model + LengthModel.IsHigh)) {
      tree = model + LengthModel.High;
      bits = Length.HighBits;
      baseLength = Length.FirstHigh;
    } else {
      tree += LengthModel.Mid - LengthModel.Low;
      baseLength = Length.FirstMid;
    }
  }
  return baseLength + decodeTree(tree, bits);
}

/**
 * Decodes and returns the offset of a match, which is its distance less one. The slot determines the top two bits. The
 * remaining bits come from a reversed tree for a near offset, and for a far one from direct bits followed by the four
 * align bits.
 */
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
  return length === Marker.End
    ? StopReason.EndMarker
    : length === Marker.SyncFlush
      ? StopReason.FlushMarker
      : StopReason.UnknownMarker;
}

/** Copies a match as two 4-byte words at a time. Needs a distance of 4 or more, and may write up to 7 extra bytes. */
function copyWords(view: DataView, source: number, target: number, length: number): void {
  const end = (target + length) | 0;
  do {
    view.setInt32(target, view.getInt32(source, true), true);
    view.setInt32((target + 4) | 0, view.getInt32((source + 4) | 0, true), true);
    source = (source + 8) | 0;
    target = (target + 8) | 0;
  } while (target < end);
}

/** Copies a match of any distance, byte by byte. A negative `source` counts back from the end of the ring. */
function copyBytes(bytes: Uint8Array, source: number, target: number, length: number, wrap: number): void {
  const end = target + length;
  if (source >= 0 && target - source === 1 && length > MIN_FILL_LENGTH)
    return void bytes.fill(bytes[source], target, end);
  for (; target < end; source++) bytes[target++] = bytes[source + ((source >> 31) & wrap)];
}
