import { LzmaEncoder, type LzmaSettings } from '../codec/encode/index.js';
import { createMemberHeader, MemberHeader, roundToValidSize } from '../lzip/header.js';
import { createTrailer, Trailer } from '../lzip/trailer.js';
import type { FrameCodec } from './coder-state.js';
import { UNLIMITED_RUN } from './compact-frame.js';
import { encodeMessage } from './encode-message.js';
import { appendZeros, clearFrameBuffer, frameBuffer, takeFrameBuffer } from './frame-buffer.js';

/**
 * Encodes messages as `'lzlib'` frames, which are consecutive parts of one sync-flushed lzip member. The first frame
 * includes the lzip header. For messages of up to 128 KiB, the bytes are those of an `Encoder` that is flushed after
 * each, but a page need not load that class's engine.
 */
export class LzlibEncoder implements FrameCodec {
  readonly lzma: LzmaEncoder;
  hasHeader = false;
  /** The size and the CRC-32 of all the messages so far. */
  dataSize = 0;
  crc = 0;

  constructor(level: LzmaSettings) {
    this.lzma = new LzmaEncoder({ ...level, dictionarySize: roundToValidSize(level.dictionarySize) }, frameBuffer);
    this.lzma.restart();
  }

  process(message: Uint8Array): Uint8Array<ArrayBuffer> {
    const { lzma } = this;
    this.startFrame(lzma.window.dictionarySize);
    this.crc = encodeMessage(lzma, message, this.crc, /* willFlush */ true);
    this.dataSize += message.length;
    lzma.flush();
    // The flush has started the next run, whose leading zero belongs to the next frame.
    frameBuffer.end--;
    return takeFrameBuffer();
  }

  finish(): Uint8Array<ArrayBuffer> {
    const { lzma, crc, dataSize } = this;
    // If the header is still to be written, the member is empty and needs no dictionary.
    this.startFrame(0);
    lzma.end();
    frameBuffer.append(
      createTrailer({ crc, dataSize, memberSize: MemberHeader.Size + lzma.outputSize + Trailer.Size }),
    );
    lzma.release();
    return takeFrameBuffer();
  }

  reset(): void {
    this.lzma.release();
    this.lzma.restart();
    this.hasHeader = false;
    this.dataSize = this.crc = 0;
  }

  release(): void {
    this.lzma.release();
  }

  /** Starts `frameBuffer` with the run's leading zero, after the header if this is the first frame. */
  private startFrame(dictionarySize: number): void {
    clearFrameBuffer();
    if (this.hasHeader) return appendZeros(frameBuffer, 1);
    frameBuffer.append(createMemberHeader(dictionarySize));
    this.lzma.startRun(UNLIMITED_RUN);
    this.hasHeader = true;
  }
}
