// The symbol loop for WebAssembly, the twin of decode/symbols.ts. From the same state and input, both must reach the
// same state, because a decoder can switch between them at any symbol.
import { Context, Length, LengthModel, Marker, Model, Offset } from '../../constants.js';
import { DecoderRegister, StopReason } from '../../decode/state.js';
import { low32, select } from '../../intrinsics.js';
import {
  decodeDirectBits,
  decodeFlag,
  decodeMatchedLiteral,
  decodeReversedTree,
  decodeTree,
  decodeTreeInLoop,
  inputIndex,
  normalize,
  registers,
  loadRangeDecoder,
  storeRangeDecoder,
} from './range-decoder.js';

/** The state that follows a literal, as a packed table: four bits for each current state, with state 0 lowest. */
const STATES_AFTER_LITERAL = 0x546543210000n;

/** An empty array stands for the heap, which here is all the window's. */
const window = new Uint8Array(0);
const windowView = new DataView(window.buffer);

/**
 * Returns the index in the ring for `position`, which counts back from the ring's end if it is negative.
 * `position >> 31` is -1 in that case and otherwise 0, so no branch is needed.
 */
function unwrap(position: number, wrap: number): number {
  return position + ((position >> 31) & wrap);
}

/**
 * Decodes whole symbols into the window while `position` is below `outputLimit` and the input position is at most
 * `inputLimit`, and returns why it stopped. The limits are checked only between symbols. The final position is stored
 * in `DecoderRegister.Position`. The other parameters are the fields of `DecoderWindow` with the same names.
 */
export function decodeSymbols(
  position: number,
  outputLimit: number,
  inputLimit: number,
  wrap: number,
  positionBias: number,
  dictionarySize: number,
): StopReason {
  loadRangeDecoder();
  let state = registers[DecoderRegister.State];
  // The window is empty if both `position` and `wrap` are 0.
  let previousByte = (position | wrap) !== 0 ? window[unwrap(position - 1, wrap)] : 0;
  let stop = StopReason.Limit;

  // Each iteration decodes one whole symbol. Between symbols, `previousByte` is the byte before `position`, or 0 at the
  // start of the data. `position`, `state` and the range decoder are stored back only after the loop.
  while (position < outputLimit && inputIndex <= inputLimit) {
    registers[DecoderRegister.SymbolStart] = position;
    const positionState = (position + positionBias) & registers[DecoderRegister.PositionMask];
    const flagContext = (state << Context.MaxPositionBits) | positionState;
    const isAfterLiteral = state < Context.FirstMatchState;

    if (!decodeFlag(Model.IsMatch + flagContext)) {
      // The mask and the shift keep the low lp bits of the position, above the high lc bits of the previous byte.
      const context = (((position + positionBias) << 8) | previousByte) & registers[DecoderRegister.LiteralMask];
      const trees = Model.Literal + (context >> registers[DecoderRegister.LiteralShift]) * Context.LiteralTrees;
      if (isAfterLiteral) previousByte = decodeTree(trees, 8);
      else
        previousByte = decodeMatchedLiteral(
          trees,
          window[unwrap(position - registers[DecoderRegister.Rep0] - 1, wrap)],
        );
      window[position++] = previousByte;
      state = low32(STATES_AFTER_LITERAL >> BigInt(state << 2)) & 15;
      continue;
    }

    // The next state is 7 for a match, 8 for a rep and 9 for a short rep if the previous symbol was a literal, and
    // otherwise 10, 11 and 11. A short rep has length 1.
    let length = 1;
    if (!decodeFlag(Model.IsRep + state)) {
      length = decodeLength(Model.MatchLength, positionState);
      const offset = decodeOffset(length);
      // The comparison is unsigned, so it also catches a marker, whose offset is 0xFFFFFFFF.
      if (offset >>> 0 >= dictionarySize >>> 0) {
        stop = offset === Offset.Marker ? acceptMarker(length) : StopReason.BeyondDictionary;
        break;
      }
      moveToFront(DecoderRegister.Rep3, offset);
      state = select(isAfterLiteral, 7, 10);
    } else if (decodeRep(state, flagContext)) {
      length = decodeLength(Model.RepLength, positionState);
      state = select(isAfterLiteral, 8, 11);
    } else {
      state = select(isAfterLiteral, 9, 11);
    }

    const source = position - registers[DecoderRegister.Rep0] - 1;
    if (source < 0 && wrap === 0) {
      stop = StopReason.BeyondData;
      break;
    }
    previousByte = copyMatch(source, position, length, wrap);
    position += length;
  }

  storeRangeDecoder();
  registers[DecoderRegister.State] = state;
  registers[DecoderRegister.Position] = position;
  return stop;
}

/** Decodes and returns a match length, with the length coder whose probabilities start at index `model`. */
function decodeLength(model: number, positionState: number): number {
  let tree = model + LengthModel.Low + (positionState << Length.LowBits);
  let baseLength = Length.Min;
  if (decodeFlag(model + LengthModel.IsMidOrHigh)) {
    if (decodeFlag(model + LengthModel.IsHigh)) {
      return Length.FirstHigh + decodeTreeInLoop(model + LengthModel.High, Length.HighBits);
    }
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
  const lengthContext = Math.min(length - Length.Min, Offset.LengthContexts - 1);
  const slot = decodeTree(Model.Slot + (lengthContext << Offset.SlotBits), Offset.SlotBits);
  if (slot < Offset.FirstFooterSlot) return slot;
  const bits = (slot >> 1) - 1;
  const offset = (2 | (slot & 1)) << bits;
  if (slot < Offset.FirstFarSlot) return offset | decodeReversedTree(Model.NearFooter + offset, bits);
  const directBits = decodeDirectBits(bits - Offset.AlignBits) << Offset.AlignBits;
  return offset | directBits | reverseNibble(decodeTree(Model.Align, Offset.AlignBits));
}

/** Returns the four bits of `nibble` in reverse order, from a packed table of 16 four-bit entries. */
function reverseNibble(nibble: number): number {
  return low32(0xf7b3d591e6a2c480n >> BigInt(nibble << 2)) & 15;
}

/** Decodes which rep is used, and moves it to the front. Returns true if a length follows, or false for a short rep. */
function decodeRep(state: number, flagContext: number): boolean {
  if (!decodeFlag(Model.IsOlderRep + state)) return decodeFlag(Model.IsLongRep + flagContext);
  if (!decodeFlag(Model.IsRep2Or3 + state)) moveToFront(DecoderRegister.Rep1, registers[DecoderRegister.Rep1]);
  else if (!decodeFlag(Model.IsRep3 + state)) moveToFront(DecoderRegister.Rep2, registers[DecoderRegister.Rep2]);
  else moveToFront(DecoderRegister.Rep3, registers[DecoderRegister.Rep3]);
  return true;
}

/** Makes `offset` the newest rep. The rep in the register `replaced` is dropped, and the newer ones move back. */
function moveToFront(replaced: DecoderRegister, offset: number): void {
  if (replaced >= DecoderRegister.Rep3) registers[DecoderRegister.Rep3] = registers[DecoderRegister.Rep2];
  if (replaced >= DecoderRegister.Rep2) registers[DecoderRegister.Rep2] = registers[DecoderRegister.Rep1];
  registers[DecoderRegister.Rep1] = registers[DecoderRegister.Rep0];
  registers[DecoderRegister.Rep0] = offset;
}

/**
 * Returns the stop reason for a marker of this length. A marker ends the run, so no later bit would consume the run's
 * last byte, and this normalizes to do so.
 */
function acceptMarker(length: number): StopReason {
  normalize();
  return length === Marker.End
    ? StopReason.EndMarker
    : length === Marker.SyncFlush
      ? StopReason.FlushMarker
      : StopReason.UnknownMarker;
}

function copyWord(source: number, target: number): void {
  windowView.setBigUint64(target, windowView.getBigUint64(source, true), true);
}

/** Copies a match in 8-byte words, and returns its last byte. It may write up to 24 extra bytes. */
function copyMatch(source: number, target: number, length: number, wrap: number): number {
  const end = target + length;
  const distance = target - source;
  // A source that crosses the end of the ring is copied byte by byte.
  if (source < 0 && source + length > 0) {
    do window[target++] = window[unwrap(source++, wrap)];
    while (target < end);
    return window[end - 1];
  }
  source = unwrap(source, wrap);
  // At a distance below 8, a word overlaps its own source, so only its first `period` bytes are valid. Each pass keeps
  // those and doubles the gap between source and target, until whole words can be copied.
  for (let period = distance; period < 8 && period < length; period <<= 1) {
    copyWord(source, target);
    target += period;
  }
  do {
    copyWord(source, target);
    copyWord(source + 8, target + 8);
    source += 16;
    target += 16;
  } while (target < end);
  return window[end - 1];
}
