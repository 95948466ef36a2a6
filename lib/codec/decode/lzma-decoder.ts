import type { ByteQueue } from '../byte-queue.js';
import { copyRange } from '../copy.js';
import { LZIP_PROPERTIES, MaxBytes, Model, modelSize, type TrainedModel } from '../model.js';
import {
  decoderWorkspace,
  RANGE_START_SIZE,
  resetDecoderModel,
  decoderStateSize,
  initRangeDecoder,
} from './range-decoder.js';
import { InputCopy, DecoderRegister, StopReason } from './state.js';
import type { Kernel, SymbolLoop, AcquireKernel } from './symbol-loop.js';
import { javaScriptLoop } from './symbols.js';
import { DecoderWindow, Ring, type WindowMark } from './window.js';

const { min } = Math;
const workspace = decoderWorkspace;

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
  readonly window = new DecoderWindow((kernel) => this.moveModel(kernel));
  /** The model's home: in the window's kernel, if it has one. */
  private saveArea = workspace.createSaveArea(decoderStateSize(LZIP_PROPERTIES));
  private fitsKernel = true;
  /** False until a run's first five bytes have been read. */
  rangeStarted = false;

  constructor(private readonly allowsNonzeroFirstByte = false) {}

  /** Starts a stream with lzip's properties. It can go back `spare` bytes to a saved state. */
  reset(dictionarySize: number, spare = 0): void {
    this.window.reset(dictionarySize, spare);
    this.resetModel();
  }

  /** Forgets the probabilities, the state and the recent distances, and starts a run. */
  resetModel(properties = LZIP_PROPERTIES, trained?: TrainedModel): void {
    // Only .lzma has models too large for a kernel, and those are set while the window is empty.
    this.fitsKernel = modelSize(properties) <= Model.MaxSize;
    if (!this.fitsKernel) this.window.releaseKernels();
    if (decoderStateSize(properties) !== this.saveArea.length)
      this.moveModel(this.window.kernel, decoderStateSize(properties));
    resetDecoderModel(this.enter(), properties, trained);
    this.startRun();
  }

  /** Says that the next input opens a run of the range coder. */
  startRun(): void {
    this.rangeStarted = false;
  }

  /** Moves to WebAssembly, if a kernel is to be had and the window is quick to move. Nothing else changes. */
  moveToWasm(take: AcquireKernel): void {
    if (this.fitsKernel) this.window.moveToKernel(take);
  }

  /** The kernel, if one is in use. */
  get kernel(): Kernel | null {
    const { kernel } = this.window;
    return kernel?.isAllowed() ? kernel : null;
  }

  /** Gives back the kernel, and leaves nothing reachable from the workspace. Only a reset may follow. */
  release(): void {
    this.window.releaseKernels();
    workspace.release(this.saveArea);
  }

  /**
   * Decodes from the first `available` bytes of `input` toward the window position `limit`, which the last
   * match may pass. `StopReason.Limit` means that it can go on. With `isFinal`, no more input will come, and
   * after `StopReason.NeedInput` neither the model nor the last bytes decoded are of any use.
   */
  decode(input: ByteQueue, limit: number, available = input.length, isFinal = false): StopReason {
    const { window } = this;
    // Few symbols need more than twice their data, and to stop early is harmless.
    const count = min(available, InputCopy.Size, 2 * (limit - window.position + MaxBytes.Symbol)) | 0;
    const loop = this.enter();
    const { registers } = loop;
    copyRange(input.bytes, input.start, loop.input, 0, count);
    registers[DecoderRegister.Input] = 0;
    if (!this.rangeStarted) {
      if (count < RANGE_START_SIZE) return StopReason.NeedInput;
      if (input.bytes[input.start] !== 0 && !this.allowsNonzeroFirstByte) return StopReason.NonzeroFirstByte;
      initRangeDecoder(loop);
      this.rangeStarted = true;
    }
    const isLast = count === available;
    let stop = loop.decodeSymbols(window, limit, isLast && isFinal ? count : count - MaxBytes.Symbol);
    if (registers[DecoderRegister.Input] > count) return StopReason.NeedInput;
    if (isLast && stop === StopReason.Limit && window.position < limit) stop = this.decodeNearEnd(loop, limit, count);
    input.start += registers[DecoderRegister.Input];
    if (stop === StopReason.FlushMarker) this.startRun();
    return stop;
  }

  /**
   * After the last symbol of a run with no marker, takes the byte that may be due. Gives `StopReason.NeedInput`,
   * `StopReason.CleanEnd` or `StopReason.UncleanEnd`. The run can still go on, as to a marker.
   */
  endRun(input: ByteQueue, available = input.length): StopReason {
    const stop = this.rangeStarted ? StopReason.Limit : this.decode(input, this.window.position, available);
    if (stop !== StopReason.Limit) return stop;
    const { registers } = this.enter();
    if (registers[DecoderRegister.Range] >>> 24 === 0) {
      if (available === 0) return StopReason.NeedInput;
      registers[DecoderRegister.Range] <<= 8;
      registers[DecoderRegister.Code] = (registers[DecoderRegister.Code] << 8) | input.bytes[input.start++];
    }
    return registers[DecoderRegister.Code] === 0 ? StopReason.CleanEnd : StopReason.UncleanEnd;
  }

  /** The present state, for `restore`. */
  save(): SavedDecoder {
    const model = workspace.createSaveArea(this.saveArea.length);
    this.copyModel(this.enter(), model);
    return { model, mark: this.window.mark(), rangeStarted: this.rangeStarted };
  }

  /**
   * Goes back to a state that the present one came from; those saved after it are then void. Gives false, and
   * does nothing, if more than the spare bytes have been decoded since, and the dictionary is lost.
   */
  restore({ model, mark, rangeStarted }: SavedDecoder): boolean {
    if (!this.window.rewind(mark)) return false;
    this.enter().model.set(model);
    this.rangeStarted = rangeStarted;
    return true;
  }

  /** Makes the model live, and gives the loop that has it. */
  private enter(): SymbolLoop {
    const { kernel } = this;
    if (kernel) workspace.leave(this.saveArea);
    else workspace.enter(this.saveArea);
    return kernel ?? javaScriptLoop;
  }

  private copyModel(loop: SymbolLoop, target: Uint8Array): void {
    if (loop === javaScriptLoop) workspace.copyTo(target);
    else target.set(this.saveArea);
  }

  private moveModel(kernel: Kernel | null, size = this.saveArea.length): void {
    const { saveArea } = this;
    workspace.leave(saveArea);
    this.saveArea = kernel ? kernel.model.subarray(0, size) : workspace.createSaveArea(size);
    if (size === saveArea.length) this.saveArea.set(saveArea);
  }

  /**
   * Where a symbol may be cut off, saves the model and goes ahead. If one does read past the end, it goes
   * back and decodes again, up to that one. What was written meanwhile lies in the window's slack.
   */
  private decodeNearEnd(loop: SymbolLoop, limit: number, inputEnd: number): StopReason {
    const { window } = this;
    const { registers } = loop;
    const start = window.position;
    if (checkpoint.length !== this.saveArea.length) checkpoint = workspace.createSaveArea(this.saveArea.length);
    this.copyModel(loop, checkpoint);
    const stop = loop.decodeSymbols(window, min(limit, start + Ring.UndoSize) | 0, inputEnd);
    if (registers[DecoderRegister.Input] <= inputEnd) return stop;
    const cutOff = registers[DecoderRegister.SymbolStart];
    loop.model.set(checkpoint);
    window.position = start;
    loop.decodeSymbols(window, cutOff, inputEnd);
    return StopReason.NeedInput;
  }
}
