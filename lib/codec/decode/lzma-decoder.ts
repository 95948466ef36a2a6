import type { ByteQueue } from '../byte-queue.js';
import { copyRange } from '../copy.js';
import type { Hibernation } from '../lzma-state.js';
import { LZIP_PROPERTIES, MaxBytes, Model, modelSize, type TrainedModel } from '../model.js';
import {
  decoderInput,
  decoderRegisters,
  decoderWorkspace,
  RANGE_START_SIZE,
  resetDecoderModel,
  decoderStateSize,
  initRangeDecoder,
} from './range-decoder.js';
import { InputCopy, DecoderRegister, StopReason } from './state.js';
import type { DecoderKernel, SymbolLoop, AcquireKernel } from './symbol-loop.js';
import { decodeSymbols } from './symbols.js';
import { DecoderWindow, Ring } from './window.js';

const { min } = Math;
const workspace = decoderWorkspace;
const javaScriptLoop: SymbolLoop = {
  model: workspace.live,
  registers: decoderRegisters,
  input: decoderInput,
  decodeSymbols,
};

/** The copy of the model that `decodeNearEnd` goes back to. All decoders share it, since it lasts for one call. */
let checkpoint: Uint8Array = new Uint8Array(0);

/** Decodes one LZMA stream after another, and can stop and resume at any input byte. */
export class LzmaDecoder {
  readonly window = new DecoderWindow((kernel) => this.moveModel(kernel));
  /**
   * Holds the model while it is not live in the workspace. If the window is in a kernel, this is a view of that
   * kernel's memory.
   */
  private saveArea: Uint8Array = new Uint8Array(0);
  /** Whether the model is small enough for the space that a kernel reserves for it. */
  private fitsKernel = true;
  /** False until a run's first five bytes have been read. */
  rangeStarted = false;
  /** Set while the decoder hibernates. Its owner must wake it before it decodes or takes output. */
  hibernation: Hibernation | null = null;

  constructor(private readonly allowsNonzeroFirstByte = false) {}

  /** Starts a stream with lzip's properties. `window.rewind` can then go back at least `rewindSize` bytes of data. */
  reset(dictionarySize: number, rewindSize = 0): void {
    this.window.reset(dictionarySize, rewindSize);
    this.resetModel();
  }

  /** Resets the probabilities, the state and the reps, and starts a run. The dictionary is kept. */
  resetModel(properties = LZIP_PROPERTIES, trained?: TrainedModel): void {
    this.hibernation = null;
    // Only .lzma has models too large for a kernel. It sets them while the window is empty, so no data is lost here.
    this.fitsKernel = modelSize(properties) <= Model.MaxSize;
    if (!this.fitsKernel) this.window.releaseKernels();
    if (decoderStateSize(properties) !== this.saveArea.length)
      this.moveModel(this.window.kernel, decoderStateSize(properties));
    resetDecoderModel(this.enter(), properties, trained);
    this.startRun();
  }

  /** Makes the decoder treat the next input as the start of a run of the range coder. */
  startRun(): void {
    this.rangeStarted = false;
  }

  /**
   * Moves decoding to WebAssembly, if a kernel is available and the window is small enough to copy quickly. This
   * affects only the speed.
   */
  moveToWasm(acquire: AcquireKernel): void {
    if (this.fitsKernel) this.window.moveToKernel(acquire);
  }

  /** The kernel to decode with, or null if there is none or WebAssembly has been switched off. */
  get kernel(): DecoderKernel | null {
    const { kernel } = this.window;
    return kernel?.isAllowed() ? kernel : null;
  }

  /**
   * Releases the kernel, and removes the workspace's reference to this decoder. It must be reset before further use.
   * Without a kernel, its state can still be saved.
   */
  release(): void {
    this.window.releaseKernels();
    workspace.saveAndRelease(this.saveArea);
  }

  /** Frees the window and the model. The decoder must be reset before further use. */
  dropMemory(): void {
    this.window.dropStorage();
    this.moveModel(null, 0);
    this.hibernation = null;
  }

  /** Returns the registers, followed by the probabilities. They may be read and changed until the next call. */
  modelBytes(): Uint8Array {
    workspace.saveAndRelease(this.saveArea);
    return this.saveArea;
  }

  /**
   * Decodes from the first `available` bytes of `input` toward the window position `limit`, which the last match may
   * overrun. Consumes the input that it used, and returns why it stopped. `StopReason.Limit` means that it can be
   * called again, and may come before `limit` is reached.
   *
   * `endsWithSymbol` promises that the input ends with a whole symbol, which saves preparing to undo one. If the result
   * is then `StopReason.NeedInput`, both the model and the last bytes decoded are invalid.
   */
  decode(input: ByteQueue, limit: number, available = input.length, endsWithSymbol = false): StopReason {
    const { window } = this;
    // Copy only the input that is likely to be used. Few symbols take more than twice the size of their data, and
    // stopping early is harmless.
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
    const hasAllInput = count === available;
    const mayReadToEnd = hasAllInput && endsWithSymbol;
    // Otherwise, stop while even the longest symbol is sure to be complete.
    let stop = loop.decodeSymbols(window, limit, mayReadToEnd ? count : count - MaxBytes.Symbol);
    // Only input that has broken its promise can be overrun here.
    if (registers[DecoderRegister.Input] > count) return StopReason.NeedInput;
    const stoppedForInput = stop === StopReason.Limit && window.position < limit;
    if (hasAllInput && stoppedForInput) stop = this.decodeNearEnd(loop, limit, count);
    input.start += registers[DecoderRegister.Input];
    if (stop === StopReason.FlushMarker) this.startRun();
    return stop;
  }

  /**
   * Checks the end of a run that has no marker, after its last symbol. Consumes one more byte if the range needs to be
   * normalized. Returns `StopReason.NeedInput`, `StopReason.CleanEnd` or `StopReason.UncleanEnd`, or
   * `StopReason.NonzeroFirstByte` for an empty run that starts wrongly. Decoding can still continue afterwards, for
   * example to read a marker.
   */
  endRun(input: ByteQueue, available = input.length): StopReason {
    // A run with no symbols still has its first five bytes, which a `decode` with no room for output reads.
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

  /** Brings the model up to date where it will be used, in the kernel or the workspace, and returns that loop. */
  private enter(): SymbolLoop {
    const { kernel } = this;
    if (kernel) workspace.saveAndRelease(this.saveArea);
    else workspace.enter(this.saveArea);
    return kernel ?? javaScriptLoop;
  }

  /** Moves the save area into `kernel`, or into a new array if that is null. A change of size drops the contents. */
  private moveModel(kernel: DecoderKernel | null, size = this.saveArea.length): void {
    const { saveArea } = this;
    workspace.saveAndRelease(saveArea);
    this.saveArea = kernel ? kernel.model.subarray(0, size) : new Uint8Array(size);
    if (size === saveArea.length) this.saveArea.set(saveArea);
  }

  /**
   * Decodes the last bytes of the input, which may end inside a symbol. It saves the model and decodes as usual. If a
   * symbol does read past `inputEnd`, it restores the model and decodes again, stopping before that symbol. The
   * window's slack ensures that the output of the first attempt overwrote none of the dictionary.
   */
  private decodeNearEnd(loop: SymbolLoop, limit: number, inputEnd: number): StopReason {
    const { window } = this;
    const { registers } = loop;
    const start = window.position;
    if (checkpoint.length !== this.saveArea.length) checkpoint = new Uint8Array(this.saveArea.length);
    if (loop === javaScriptLoop) workspace.copyTo(checkpoint);
    else checkpoint.set(this.saveArea);
    const stop = loop.decodeSymbols(window, min(limit, start + Ring.UndoSize) | 0, inputEnd);
    if (registers[DecoderRegister.Input] <= inputEnd) return stop;
    const truncatedSymbolStart = registers[DecoderRegister.SymbolStart];
    loop.model.set(checkpoint);
    window.position = start;
    loop.decodeSymbols(window, truncatedSymbolStart, inputEnd);
    return StopReason.NeedInput;
  }
}
