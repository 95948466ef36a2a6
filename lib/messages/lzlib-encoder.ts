import { LzmaEncoder } from '../codec/encode/index.js';
import { LzipEncoderEngine } from '../lzip/encoder-engine.js';
import type { LzipEncoderSettings } from '../lzip/encoder-settings.js';
import type { FrameCodec } from './coder-state.js';
import { clearFrameBuffer, frameBuffer, takeFrameBuffer } from './frame-buffer.js';

const enum LzlibInput {
  /** A large message is written to the engine in chunks of this size, so that the engine's buffers stay small. */
  ChunkSize = 1 << 14,
}

/**
 * Encodes messages as `'lzlib'` frames, which are consecutive parts of one sync-flushed lzip stream. The first frame
 * includes the lzip header.
 */
export class LzlibEncoder implements FrameCodec {
  private engine: LzipEncoderEngine;

  constructor(private readonly settings: LzipEncoderSettings) {
    this.engine = this.createEngine();
  }

  process(message: Uint8Array): Uint8Array<ArrayBuffer> {
    const { engine } = this;
    clearFrameBuffer();
    let written = 0;
    do {
      written += engine.write(message, written, Math.min(message.length - written, LzlibInput.ChunkSize));
      if (written === message.length) engine.syncFlush();
      this.readOutput();
    } while (written < message.length);
    return takeFrameBuffer();
  }

  finish(): Uint8Array<ArrayBuffer> {
    clearFrameBuffer();
    this.engine.finish();
    this.readOutput();
    return takeFrameBuffer();
  }

  reset(): void {
    this.release();
    this.engine = this.createEngine();
  }

  release(): void {
    this.engine.release();
  }

  /** Appends all the output that the engine can produce to `frameBuffer`. */
  private readOutput(): void {
    const { engine } = this;
    do {
      frameBuffer.reserve(LzlibInput.ChunkSize);
      frameBuffer.end += engine.read(frameBuffer.bytes, frameBuffer.end, LzlibInput.ChunkSize);
    } while (engine.hasWork());
  }

  private createEngine(): LzipEncoderEngine {
    // A connection lasts long, and in WebAssembly would hold a memory all that time.
    return new LzipEncoderEngine(this.settings, LzmaEncoder);
  }
}
