import type { ByteQueue } from '../byte-queue.js';
import { Context, Marker, MaxBytes } from '../model.js';
import type { Parser } from './parse/parser.js';
import {
  drainDigits,
  encoderRegisters,
  encoderWorkspace,
  endRange,
  MAX_DIGITS,
  Register,
  resetModel,
  startRange,
} from './range-encoder.js';
import { createParser } from './strategy.js';
import { encodeMarker } from './symbols.js';
import { EncoderWindow } from './window.js';

/** One run starts symbols over this many bytes at most. With the lookahead, their digits fit `MAX_DIGITS`. */
const MAX_RUN = 1 << 14;
/** A marker, and the four bytes that end the range coder's run. */
const MAX_ENDING_SIZE = MaxBytes.Marker + 4;
/**
 * lzlib decodes a symbol only with 11 bytes in hand, so flush markers are repeated until they come to
 * this size, counted from the last byte before them.
 */
const MIN_FLUSH_SIZE = 16;
const MAX_FLUSH_SIZE = MIN_FLUSH_SIZE + MAX_ENDING_SIZE + 1;

/** How an LZMA stream is made. */
export interface LzmaSettings {
  readonly dictionarySize: number;
  readonly matchLenLimit: number;
  /** The fast variant, whose dictionary is 64 KiB. */
  readonly fast: boolean;
}

/** Encodes one LZMA stream after another from its window into `output`. */
export class LzmaEncoder {
  readonly window: EncoderWindow;
  /** The bytes of this stream that have gone to `output`. */
  size = 0;
  /** How many of the last of them a carry may still change: some 0xFF bytes and the one before. */
  unsettled = 0;
  private maxSize = 0;
  private readonly parser: Parser;
  private readonly slot = encoderWorkspace.createSlot();

  constructor(
    settings: LzmaSettings,
    private readonly output: ByteQueue,
  ) {
    this.window = new EncoderWindow(settings.dictionarySize, settings.fast ? 1 << 20 : 1 << 16);
    this.parser = createParser(this.window, settings.matchLenLimit, settings.fast);
  }

  /** Starts a stream, with the input not yet coded. It will not exceed `maxSize` bytes, end marker included. */
  restart(maxSize: number): void {
    this.maxSize = maxSize;
    this.size = 0;
    this.window.restart();
    this.parser.restart();
    encoderWorkspace.enter(this.slot);
    resetModel();
    startRange();
    this.drain();
  }

  /** Leaves nothing of this encoder reachable from shared memory. */
  release(): void {
    encoderWorkspace.release(this.slot);
    this.parser.release();
  }

  /** Adds input, which must fit `window.room()`. */
  write(source: Uint8Array): void {
    this.parser.slide(this.window.append(source));
  }

  /** How many bytes can be coded now. Some must be left as lookahead, unless no more are to be waited for. */
  codable(draining: boolean): number {
    return this.window.end - this.window.position - (draining ? 0 : this.parser.lookahead);
  }

  /** Codes about `count` of the codable bytes, or fewer. Gives false if the stream is full. */
  encode(count: number): boolean {
    encoderWorkspace.enter(this.slot);
    const maxDigits = Math.min(this.room() - MaxBytes.Symbol, MAX_DIGITS) | 0;
    const hadRoom = this.parser.encode((this.window.position + Math.min(count, MAX_RUN)) | 0, maxDigits);
    this.drain();
    return hadRoom;
  }

  /** Makes all that has been coded decodable. Gives false, and does nothing, if the stream is too full. */
  flush(): boolean {
    if (this.room() < MAX_FLUSH_SIZE) return false;
    encoderWorkspace.enter(this.slot);
    do {
      this.endWith(Marker.SyncFlush);
      startRange();
    } while (encoderRegisters[Register.Digits] < MIN_FLUSH_SIZE);
    this.drain();
    return true;
  }

  /** Ends the stream. There is always room for this. */
  end(): void {
    encoderWorkspace.enter(this.slot);
    this.endWith(Marker.End);
    this.drain();
    this.unsettled = 0;
  }

  private room(): number {
    return this.maxSize - MAX_ENDING_SIZE - this.size;
  }

  private endWith(marker: Marker): void {
    encodeMarker(marker, (this.window.position + this.window.phase) & Context.PositionMask);
    endRange();
  }

  private drain(): void {
    const { output } = this;
    const count = encoderRegisters[Register.Digits];
    drainDigits(output);
    this.size += count;
    const most = this.unsettled + count;
    this.unsettled = 1;
    while (this.unsettled < most && output.bytes[output.end - this.unsettled] === 0xff) this.unsettled++;
  }
}
