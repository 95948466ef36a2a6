import type { ByteQueue } from '../byte-queue.js';
import { literalTrees, MaxBytes } from '../model.js';
import {
  copyModel,
  decoderRegisters,
  decoderWorkspace,
  loadInput,
  MAX_INPUT_SIZE,
  RANGE_START_SIZE,
  Register,
  resetModel,
  startRange,
} from './range-decoder.js';
import { decodeSymbols, Stop } from './symbols.js';
import { DecoderWindow } from './window.js';

/** The model as it was before a symbol that may be cut off. */
const checkpoint = decoderWorkspace.createSlot();

/** Decodes one LZMA stream after another, and can stop and resume at any input byte. */
export class LzmaDecoder {
  readonly window = new DecoderWindow();
  private readonly slot = decoderWorkspace.createSlot();
  /** False at the stream's start and after a flush marker. */
  private rangeStarted = false;
  private readonly allowsNonzeroFirstByte: boolean;

  constructor(allowsNonzeroFirstByte: boolean) {
    this.allowsNonzeroFirstByte = allowsNonzeroFirstByte;
  }

  /** Starts a stream. */
  reset(dictionarySize: number): void {
    decoderWorkspace.enter(this.slot);
    resetModel();
    this.window.reset(dictionarySize);
    this.rangeStarted = false;
  }

  /** Leaves nothing of this decoder reachable from the workspace. */
  release(): void {
    decoderWorkspace.release(this.slot);
  }

  /** Decodes from `input` toward the window position `limit`. `Stop.Limit` means that it can go on. */
  decode(input: ByteQueue, limit: number): Stop {
    decoderWorkspace.enter(this.slot);
    const bytes = input.peek(MAX_INPUT_SIZE);
    loadInput(bytes);
    if (!this.rangeStarted) {
      if (bytes.length < RANGE_START_SIZE) return Stop.NeedInput;
      if (bytes[0] !== 0 && !this.allowsNonzeroFirstByte) return Stop.NonzeroFirstByte;
      startRange();
      this.rangeStarted = true;
    }
    let stop = decodeSymbols(this.window, limit, bytes.length - MaxBytes.Symbol);
    const isNearEnd = stop === Stop.Limit && this.window.position < limit && bytes.length === input.length;
    if (isNearEnd) stop = this.decodeNearEnd(limit, bytes.length);
    input.start += decoderRegisters[Register.Input];
    if (stop === Stop.FlushMarker) this.rangeStarted = false;
    return stop;
  }

  /**
   * Where the next symbol may be cut off, decodes one at a time, and undoes one that read past the end.
   * What that one wrote lies in the window's slack, so no data is lost.
   */
  private decodeNearEnd(limit: number, inputEnd: number): Stop {
    const { window } = this;
    let stop = Stop.Limit;
    while (stop === Stop.Limit && window.position < limit) {
      const start = window.position;
      const trees = literalTrees(window.lastByte());
      copyModel(decoderWorkspace.live, checkpoint, trees);
      stop = decodeSymbols(window, start + 1, inputEnd);
      if (decoderRegisters[Register.Input] > inputEnd) {
        copyModel(checkpoint, decoderWorkspace.live, trees);
        window.position = start;
        return Stop.NeedInput;
      }
    }
    return stop;
  }
}
