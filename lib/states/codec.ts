// Copies an `LzmaState` out of either side of the codec, and into it, to save, restore or hibernate.
import { Context } from '../codec/constants.js';
import { DecoderRegister, type LzmaDecoder } from '../codec/decode/index.js';
import { EncoderRegister, type LzmaEncoder } from '../codec/encode/index.js';
import type { LzmaState } from '../codec/lzma-state.js';
import type { Properties } from '../codec/properties.js';
import { decoderPools } from '../codec/wasm/pool-choice.js';
import { fillWindow } from '../messages/preset.js';
import { allocateResult } from '../polling/bytes.js';

export type Codec = LzmaEncoder | LzmaDecoder;

/** A decoder's window cannot move to WebAssembly once it is large. So with this much history, it starts there. */
const MIN_WASM_HISTORY = 1 << 20;

/** This does not use `instanceof`, which would bring the encoder into a decoder's bundle. */
function isDecoder(lzma: Codec): lzma is LzmaDecoder {
  return (lzma as { rangeStarted?: boolean }).rangeStarted !== undefined;
}

/**
 * Returns views of a codec's model. On both sides, the four reps follow the state. `repBias` is what must be added to
 * them to make distances.
 */
function viewModel(lzma: Codec) {
  const [stateIndex, count, repBias] = isDecoder(lzma)
    ? [DecoderRegister.State, DecoderRegister.Count, 1]
    : [EncoderRegister.State, EncoderRegister.Count, 0];
  const { buffer, byteOffset, length } = lzma.modelBytes();
  const registers = new Int32Array(buffer, byteOffset, count);
  const probabilities = new Uint16Array(buffer, byteOffset + 4 * count, (length - 4 * count) / 2);
  return { registers, stateAndReps: registers.subarray(stateIndex, stateIndex + 5), repBias, probabilities };
}

/** Returns the state of a codec. Its arrays may be views, which are valid only until the codec is used again. */
export function captureLzma(lzma: Codec, properties: Properties): LzmaState {
  if (lzma.hibernation) return lzma.hibernation.unpack();
  const { dictionarySize, position, positionBias } = lzma.window;
  const { registers, stateAndReps, repBias, probabilities } = viewModel(lzma);
  const [state, ...reps] = stateAndReps;
  const distances = reps.map((rep) => rep + repBias);
  const isInRun = isDecoder(lzma) && lzma.rangeStarted;
  return {
    properties,
    probabilities,
    state,
    distances,
    position: (position + positionBias) & (Context.MaxPositionStates - 1),
    range: isInRun ? registers[DecoderRegister.Range] >>> 0 : 0,
    code: isInRun ? registers[DecoderRegister.Code] >>> 0 : 0,
    dictionarySize,
    history: latestData(lzma, Math.max(dictionarySize, ...distances)),
  };
}

/** Returns up to `size` bytes from before the window's position, and in any case those that have not been read. */
function latestData(lzma: Codec, size: number): Uint8Array {
  const { bytes, position } = lzma.window;
  if (!isDecoder(lzma)) return bytes.subarray(Math.max(position - size, lzma.window.start), position);
  const { wrap, unread } = lzma.window;
  const start = position - Math.max(size, unread);
  if (start >= 0 || wrap === 0) return bytes.subarray(Math.max(start, 0), position);
  const data = allocateResult(position - start);
  data.set(bytes.subarray(wrap + start, wrap));
  data.set(bytes.subarray(0, position), -start);
  return data;
}

/**
 * Gives a codec a copy of a state. An encoder must have the state's properties and dictionary size already.
 * `mayUseWasm` is for a decoder.
 */
export function loadLzma(lzma: Codec, saved: LzmaState, mayUseWasm = false): void {
  if (isDecoder(lzma)) loadDecoderWindow(lzma, saved, mayUseWasm);
  else loadEncoderWindow(lzma, saved);
  const { registers, stateAndReps, repBias, probabilities } = viewModel(lzma);
  probabilities.set(saved.probabilities);
  stateAndReps.set([saved.state, ...saved.distances.map((distance) => distance - repBias)]);
  if (isDecoder(lzma)) {
    registers.set([saved.range, saved.code], DecoderRegister.Range);
    lzma.rangeStarted = saved.range > 0;
  } else {
    // A sync flush has started the next run already.
    registers[EncoderRegister.Range] = -1;
  }
}

function loadDecoderWindow(lzma: LzmaDecoder, saved: LzmaState, mayUseWasm: boolean): void {
  const { properties, dictionarySize, history, position } = saved;
  const { window } = lzma;
  const { unread } = window;
  window.reset(dictionarySize);
  if (mayUseWasm && history.length > MIN_WASM_HISTORY) lzma.moveToWasm(decoderPools.acquire);
  fillWindow(window, history, position);
  window.unread = unread;
  lzma.resetModel(properties);
}

/** The encoder is left with no parser. The next one joins the stream, and indexes the history as its maintenance. */
function loadEncoderWindow(lzma: LzmaEncoder, { history, position }: LzmaState): void {
  emptyEncoder(lzma);
  lzma.restart();
  lzma.append(history, 0, history.length);
  lzma.window.position = lzma.codedSize = history.length;
  lzma.window.positionBias = (position - history.length) & (Context.MaxPositionStates - 1);
}

function emptyEncoder(lzma: LzmaEncoder): void {
  const { messageSearch } = lzma;
  lzma.release();
  lzma.messageSearch = messageSearch;
}

/** Frees a codec's model, window, match finder and kernel. `historySize` bytes will be loaded again later. */
export function emptyLzma(lzma: Codec, historySize: number): void {
  if (isDecoder(lzma)) return lzma.dropMemory();
  emptyEncoder(lzma);
  // The window must report the room that it will have then.
  lzma.window.position = lzma.window.end = historySize;
}
