import { LzipDecoderEngine } from '../lzip/decoder-engine.js';
import { roundToValidSize } from '../lzip/header.js';
import { Errno } from '../polling/errno.js';
import { errorAt, type LzipError, errorFromFailure } from '../polling/lzip-error.js';
import type { Failure } from '../polling/failure.js';
import type { FrameCodec } from './coder-state.js';
import { type MessageLimits, messageLimitError } from './limits.js';
import { clearFrameBuffer, frameBuffer, shrinkIfEmpty, takeFrameBuffer } from './frame-buffer.js';

/** The number of bytes requested from the engine in each read. */
const READ_SIZE = 1 << 16;

/** An lzip decoder engine that can report whether its input ends at a valid frame boundary. */
class FrameEngine extends LzipDecoderEngine {
  /** Connections are numerous and long-lived, so they must not hold on to the few WebAssembly instances. */
  override mayUseWasm = false;

  override reset(): void {
    super.reset();
    this.lzma.dropMemory();
    shrinkIfEmpty(this.input);
  }

  /** Returns whether the input so far ends with a flush marker or with the end of a member. */
  isFlushed(): boolean {
    return this.input.length === 0 && (this.isBetweenMembers() || !this.lzma.rangeStarted);
  }

  /** Returns whether a member has been verified, and no other has begun. */
  isAfterMember(): boolean {
    return this.sawMember && this.isBetweenMembers();
  }
}

/**
 * Decodes `'lzlib'` frames, which are consecutive parts of a sync-flushed lzip stream. Each frame must end with a flush
 * marker or with the end of a member.
 */
export class LzlibDecoder implements FrameCodec {
  readonly engine: FrameEngine;

  constructor(readonly limits: MessageLimits) {
    // An encoder with the same `dictionarySize` rounds it up to a size that its header can hold, so allow that size.
    const maxDictionarySize = Math.min(roundToValidSize(limits.dictionarySize), limits.maxDictionarySize);
    const settings = { maxDictionarySize, workLimit: Infinity, timeLimit: Infinity, singleMember: false };
    this.engine = new FrameEngine(settings, /* legacy */ false);
  }

  process(frame: Uint8Array): Uint8Array<ArrayBuffer> {
    const { engine, limits } = this;
    const frameStart = engine.totalInSize();
    clearFrameBuffer();
    for (let written = 0; written < frame.length;) {
      written += engine.write(frame, written, frame.length - written);
      engine.endsWithSymbol = written === frame.length;
      do {
        frameBuffer.reserve(READ_SIZE);
        const count = engine.read(frameBuffer.bytes, frameBuffer.end, READ_SIZE);
        if (engine.failure) throw this.errorFor(engine.failure, frameStart);
        frameBuffer.end += count;
        if (frameBuffer.length > limits.messageLimit.size)
          throw messageLimitError(limits, engine.totalInSize() - frameStart);
      } while (engine.hasWork());
    }
    if (frame.length > 0 && engine.isFlushed()) return takeFrameBuffer();
    const cause = `the frame is cut off: it ends with no flush${this.formatHint(frameStart)}`;
    throw errorAt(cause, Errno.UnexpectedEof, frame.length);
  }

  hasPeerFinished(): boolean {
    return this.engine.isAfterMember();
  }

  reset(): void {
    this.engine.reset();
  }

  release(): void {
    this.engine.release();
  }

  /**
   * Converts the engine's failure to an error that refers to the options of `MessageDecoder`, and whose position is
   * relative to the frame. `frameStart` is the frame's position in the stream.
   */
  private errorFor(failure: Failure, frameStart: number): LzipError {
    const { engine, limits } = this;
    let { cause } = failure;
    if (failure.reason === 'foreign input') cause += this.formatHint(frameStart);
    if (failure.reason === 'dictionary limit' && engine.dictionarySize <= limits.maxDictionarySize)
      cause = `dictionary size ${engine.dictionarySize} is over this end's dictionarySize, ${limits.dictionarySize}`;
    const position = engine.totalInSize() - frameStart;
    return errorFromFailure({ ...failure, cause, position, suggestedOption: undefined });
  }

  /**
   * Returns a hint that the peer may use compact frames, if this is the first frame and no lzip header was found.
   * Otherwise returns an empty string.
   */
  private formatHint(frameStart: number): string {
    return frameStart === 0 && this.engine.dictionarySize === 0 ? "; the peer may lack frames: 'lzlib'" : '';
  }
}
