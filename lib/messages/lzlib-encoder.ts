import { LzipEncoderEngine } from '../lzip/encoder-engine.js';
import type { LzipEncoderSettings } from '../lzip/encoder-settings.js';
import type { FrameCodec } from './channel.js';
import { clearFrameBuffer, frameBuffer, takeFrameBuffer } from './scratch.js';

const enum LzlibInput {
  /** A large message enters the encoder in pieces, so that its buffers stay small. */
  Piece = 1 << 14,
}

/** Makes the pieces of one sync-flushed lzip stream. The first has the header. */
export class LzlibEncoder implements FrameCodec {
  private engine: LzipEncoderEngine;

  constructor(private readonly settings: LzipEncoderSettings) {
    this.engine = new LzipEncoderEngine(settings);
  }

  code(message: Uint8Array): Uint8Array<ArrayBuffer> {
    const { engine } = this;
    clearFrameBuffer();
    let taken = 0;
    do {
      taken += engine.write(message, taken, Math.min(message.length - taken, LzlibInput.Piece));
      if (taken === message.length) engine.syncFlush();
      do {
        frameBuffer.reserve(LzlibInput.Piece);
        frameBuffer.end += engine.read(frameBuffer.bytes, frameBuffer.end, LzlibInput.Piece);
      } while (engine.hasWork());
    } while (taken < message.length);
    return takeFrameBuffer();
  }

  reset(): void {
    this.release();
    this.engine = new LzipEncoderEngine(this.settings);
  }

  release(): void {
    this.engine.release();
  }
}
