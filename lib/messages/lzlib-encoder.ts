import { EncoderEngine } from '../lzip/encoder-engine.js';
import type { EncoderSettings } from '../lzip/encoder-settings.js';
import type { FrameCodec } from './channel.js';
import { clearScratch, scratch, takeScratch } from './scratch.js';

const enum Size {
  /** A large message enters the encoder in pieces, so that its buffers stay small. */
  Piece = 1 << 14,
}

/** Makes the pieces of one sync-flushed lzip stream. The first has the header. */
export class LzlibEncoder implements FrameCodec {
  private engine: EncoderEngine;

  constructor(private readonly settings: EncoderSettings) {
    this.engine = new EncoderEngine(settings);
  }

  code(message: Uint8Array): Uint8Array<ArrayBuffer> {
    const { engine } = this;
    clearScratch();
    let taken = 0;
    do {
      taken += engine.write(message, taken, Math.min(message.length - taken, Size.Piece));
      if (taken === message.length) engine.syncFlush();
      do {
        scratch.reserve(Size.Piece);
        scratch.end += engine.read(scratch.bytes, scratch.end, Size.Piece);
      } while (engine.hasWork());
    } while (taken < message.length);
    return takeScratch();
  }

  reset(): void {
    this.release();
    this.engine = new EncoderEngine(this.settings);
  }

  release(): void {
    this.engine.release();
  }
}
