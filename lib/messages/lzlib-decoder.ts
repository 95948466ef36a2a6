import { LzipDecoderEngine } from '../lzip/decoder-engine.js';
import { decodeDictionaryByte, encodeDictionaryByte } from '../lzip/header.js';
import { Errno } from '../polling/errno.js';
import { errorAt, type LzipError, errorFromFailure } from '../polling/lzip-error.js';
import type { Failure } from '../polling/failure.js';
import type { FrameCodec } from './channel.js';
import { type MessageLimits, messageLimitError } from './limits.js';
import { clearFrameBuffer, frameBuffer, takeFrameBuffer } from './scratch.js';

const enum LzlibOutput {
  Piece = 1 << 16,
}

class FrameEngine extends LzipDecoderEngine {
  /** Connections are many, and live long. */
  protected override mayUseWasm = false;

  /** Whether the input so far ends with a flush marker, or with a member. */
  isFlushed(): boolean {
    return this.input.length === 0 && (this.isBetweenMembers() || !this.lzma.rangeStarted);
  }
}

/** Reads the pieces of a sync-flushed lzip stream. Each must end with a flush, or with a member. */
export class LzlibDecoder implements FrameCodec {
  private readonly engine: FrameEngine;

  constructor(private readonly limits: MessageLimits) {
    // An encoder with the same option rounds it up for its header.
    const maxDictionarySize = decodeDictionaryByte(encodeDictionaryByte(limits.dictionarySize));
    this.engine = new FrameEngine({ maxDictionarySize, workLimit: Infinity }, false);
  }

  code(frame: Uint8Array): Uint8Array<ArrayBuffer> {
    const { engine, limits } = this;
    const start = engine.totalInSize();
    clearFrameBuffer();
    for (let taken = 0; taken < frame.length;) {
      taken += engine.write(frame, taken, frame.length - taken);
      engine.endsWithSymbol = taken === frame.length;
      do {
        frameBuffer.reserve(LzlibOutput.Piece);
        const count = engine.read(frameBuffer.bytes, frameBuffer.end, LzlibOutput.Piece);
        if (engine.failure) throw this.errorFor(engine.failure, start);
        frameBuffer.end += count;
        if (frameBuffer.length > limits.maxMessageSize) throw messageLimitError(limits, engine.totalInSize() - start);
      } while (engine.hasWork());
    }
    if (frame.length === 0 || !engine.isFlushed()) {
      throw errorAt(
        `the frame is cut off: it ends with no flush${this.hint(start)}`,
        Errno.UnexpectedEof,
        frame.length,
      );
    }
    return takeFrameBuffer();
  }

  reset(): void {
    this.engine.reset();
  }

  release(): void {
    this.engine.release();
  }

  /** The engine's error, in this class's terms, and with its position in the frame that began at `start`. */
  private errorFor(failure: Failure, start: number): LzipError {
    const { engine } = this;
    const cause =
      failure.reason === 'dictionary limit'
        ? `dictionary size ${engine.dictionarySize} is over this end's dictionarySize, ${this.limits.dictionarySize}`
        : failure.cause + (failure.reason === 'foreign input' ? this.hint(start) : '');
    return errorFromFailure({ ...failure, cause, remedy: undefined, position: engine.totalInSize() - start });
  }

  private hint(start: number): string {
    return start === 0 && this.engine.dictionarySize === 0 ? "; the peer may lack frames: 'lzlib'" : '';
  }
}
