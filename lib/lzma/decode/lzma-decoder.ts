import type { ByteQueue } from '../byte-queue.js';
import { MaxBytes } from '../model.js';
import {
  attachInput,
  decoderRegisters,
  decoderWorkspace,
  detachInput,
  Register,
  resetModel,
  startRange,
} from './range-decoder.js';
import { decodeSymbols, Stop } from './symbols.js';
import { DecoderWindow } from './window.js';

/** A run of the range coder opens with a zero and four bytes of code. */
export const RANGE_START_SIZE = 5;

/** The model as it was before `decodeNearEnd` began. */
const checkpoint = decoderWorkspace.createSlot();

/** Decodes one LZMA stream after another, and can stop and resume at any input byte. */
export class LzmaDecoder {
  readonly window = new DecoderWindow();
  private readonly slot = decoderWorkspace.createSlot();
  /** False at the stream's start and after a flush marker. */
  private rangeStarted = false;

  constructor(private readonly allowsNonzeroFirstByte: boolean) {}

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

  /** Decodes from `input` until the window's position reaches `limit`, or something else stops it. */
  decode(input: ByteQueue, limit: number): Stop {
    decoderWorkspace.enter(this.slot);
    if (!this.rangeStarted) {
      if (input.length < RANGE_START_SIZE) return Stop.NeedInput;
      if (input.bytes[input.start] !== 0 && !this.allowsNonzeroFirstByte) return Stop.NonzeroFirstByte;
      attachInput(input.bytes, input.start + 1);
      startRange();
      this.rangeStarted = true;
    } else {
      attachInput(input.bytes, input.start);
    }
    let stop = decodeSymbols(this.window, limit, input.end - MaxBytes.Symbol);
    if (stop === Stop.Limit && this.window.position < limit) stop = this.decodeNearEnd(limit, input.end);
    input.start = detachInput();
    if (stop === Stop.FlushMarker) this.rangeStarted = false;
    return stop;
  }

  /**
   * Where the next symbol may be cut off, decodes one at a time. A symbol that read past the end has
   * spoilt the model, so the model is restored and the good symbols are decoded again.
   */
  private decodeNearEnd(limit: number, inputEnd: number): Stop {
    const { window } = this;
    const start = window.position;
    checkpoint.set(decoderWorkspace.live);
    let stop = Stop.Limit;
    while (stop === Stop.Limit && window.position < limit) {
      const good = window.position;
      stop = decodeSymbols(window, good + 1, inputEnd);
      if (decoderRegisters[Register.Input] > inputEnd) {
        decoderWorkspace.live.set(checkpoint);
        window.position = start;
        decodeSymbols(window, good, inputEnd);
        return Stop.NeedInput;
      }
    }
    return stop;
  }
}
