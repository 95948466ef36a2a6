import type { ByteQueue } from '../byte-queue.js';
import { Context, MaxBytes } from '../model.js';
import {
  decoderRegisters,
  decoderWorkspace,
  loadInput,
  MAX_INPUT_SIZE,
  normalize,
  type Properties,
  RANGE_START_SIZE,
  Register,
  resetModel,
  slotSize,
  startRange,
} from './range-decoder.js';
import { decodeSymbols, Stop } from './symbols.js';
import { DecoderWindow, Ring, type WindowMark } from './window.js';

const { min } = Math;
const registers = decoderRegisters;
const workspace = decoderWorkspace;

const LZIP_PROPERTIES: Properties = {
  literalContextBits: Context.LiteralBits,
  literalPositionBits: 0,
  positionBits: Context.PositionBits,
};

/** The model as it was before symbols of which the last may be cut off. */
let checkpoint: Uint8Array = new Uint8Array(0);

/** A decoder's state, less its dictionary. */
export interface SavedDecoder {
  readonly model: Uint8Array;
  readonly mark: WindowMark;
  readonly rangeStarted: boolean;
}

/** Decodes one LZMA stream after another, and can stop and resume at any input byte. */
export class LzmaDecoder {
  readonly window = new DecoderWindow();
  private slot = workspace.createSlot(slotSize(LZIP_PROPERTIES));
  /** False until a run's first five bytes have been read. */
  rangeStarted = false;

  constructor(private readonly allowsNonzeroFirstByte = false) {}

  /** Starts a stream with lzip's properties. It can go back `spare` bytes to a saved state. */
  reset(dictionarySize: number, spare = 0): void {
    this.window.reset(dictionarySize, spare);
    this.resetModel();
  }

  /** Forgets the probabilities, the state and the recent distances, and starts a run. */
  resetModel(properties = LZIP_PROPERTIES): void {
    if (slotSize(properties) > this.slot.length) {
      this.release();
      this.slot = workspace.createSlot();
    }
    workspace.enter(this.slot);
    resetModel(properties);
    this.startRun();
  }

  /** Says that the next input opens a run of the range coder. */
  startRun(): void {
    this.rangeStarted = false;
  }

  /** Leaves nothing of this decoder reachable from the workspace. */
  release(): void {
    workspace.release(this.slot);
  }

  /**
   * Decodes from the first `available` bytes of `input` toward the window position `limit`, which the last
   * match may pass. `Stop.Limit` means that it can go on. With `isFinal`, no more input will come, and
   * after `Stop.NeedInput` neither the model nor the last bytes decoded are of any use.
   */
  decode(input: ByteQueue, limit: number, available = input.length, isFinal = false): Stop {
    const { window } = this;
    // Few symbols need more than twice their data, and to stop early is harmless.
    const count = min(available, MAX_INPUT_SIZE, 2 * (limit - window.position + MaxBytes.Symbol)) | 0;
    workspace.enter(this.slot);
    loadInput(input.bytes, input.start, count);
    if (!this.rangeStarted) {
      if (count < RANGE_START_SIZE) return Stop.NeedInput;
      if (input.bytes[input.start] !== 0 && !this.allowsNonzeroFirstByte) return Stop.NonzeroFirstByte;
      startRange();
      this.rangeStarted = true;
    }
    const isLast = count === available;
    let stop = decodeSymbols(window, limit, isLast && isFinal ? count : count - MaxBytes.Symbol);
    if (registers[Register.Input] > count) return Stop.NeedInput;
    if (isLast && stop === Stop.Limit && window.position < limit) stop = this.decodeNearEnd(limit, count);
    input.start += registers[Register.Input];
    if (stop === Stop.FlushMarker) this.startRun();
    return stop;
  }

  /**
   * After the last symbol of a run with no marker, takes the byte that may be due. Gives `Stop.NeedInput`,
   * `Stop.CleanEnd` or `Stop.UncleanEnd`. The run can still go on, as to a marker.
   */
  endRun(input: ByteQueue, available = input.length): Stop {
    const stop = this.rangeStarted ? Stop.Limit : this.decode(input, this.window.position, available);
    if (stop !== Stop.Limit) return stop;
    workspace.enter(this.slot);
    if (registers[Register.Range] >>> 24 === 0) {
      if (available === 0) return Stop.NeedInput;
      loadInput(input.bytes, input.start++, 1);
      normalize();
    }
    return registers[Register.Code] === 0 ? Stop.CleanEnd : Stop.UncleanEnd;
  }

  /** The present state, for `restore`. */
  save(): SavedDecoder {
    const model = workspace.createSlot(this.slot.length);
    workspace.enter(this.slot);
    workspace.copyTo(model);
    return { model, mark: this.window.mark(), rangeStarted: this.rangeStarted };
  }

  /**
   * Goes back to a state that the present one came from; those saved after it are then void. Gives false, and
   * does nothing, if more than the spare bytes have been decoded since, and the dictionary is lost.
   */
  restore({ model, mark, rangeStarted }: SavedDecoder): boolean {
    if (!this.window.rewind(mark)) return false;
    workspace.enter(this.slot);
    workspace.live.set(model);
    this.rangeStarted = rangeStarted;
    return true;
  }

  /**
   * Where a symbol may be cut off, saves the model and goes ahead. If one does read past the end, it goes
   * back and decodes again, up to that one. What was written meanwhile lies in the window's slack.
   */
  private decodeNearEnd(limit: number, inputEnd: number): Stop {
    const { window } = this;
    const start = window.position;
    if (checkpoint.length !== this.slot.length) checkpoint = workspace.createSlot(this.slot.length);
    workspace.copyTo(checkpoint);
    const stop = decodeSymbols(window, min(limit, start + Ring.UndoSize) | 0, inputEnd);
    if (registers[Register.Input] <= inputEnd) return stop;
    const cutOff = registers[Register.SymbolStart];
    workspace.live.set(checkpoint);
    window.position = start;
    decodeSymbols(window, cutOff, inputEnd);
    return Stop.NeedInput;
  }
}
