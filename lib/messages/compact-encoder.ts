import { LzmaEncoder, type LzmaSettings } from '../codec/encode/index.js';
import { updateCrc32 } from '../checks/crc32.js';
import type { FrameCodec } from './channel.js';
import { Frame, lengthSize, writeLength } from './compact-frame.js';
import type { CompactSettings } from './options.js';
import { clearFrameBuffer, frameBuffer, takeFrameBuffer } from './scratch.js';

const enum CompactInput {
  /** A large message enters the window in pieces, so that the window stays small. */
  Piece = 1 << 14,
  /** No frame comes near this limit on a run. */
  Unlimited = 2 ** 50,
}

/** Makes compact frames. */
export class CompactEncoder implements FrameCodec {
  readonly lzma: LzmaEncoder;
  /** An encoder that has searched the preset and nothing else, for `reset` to copy. The first `reset` makes it. */
  private pristine: LzmaEncoder | null = null;
  private isPristine = true;
  private crc = 0;

  constructor(
    private readonly level: LzmaSettings,
    private readonly settings: CompactSettings,
  ) {
    this.lzma = this.open();
  }

  code(message: Uint8Array): Uint8Array<ArrayBuffer> {
    const { checksum } = this.settings;
    const checksumStart = lengthSize(message.length);
    const headerSize = checksumStart + (checksum ? Frame.ChecksumSize : 0);
    clearFrameBuffer();
    frameBuffer.reserve(headerSize);
    // The header's last byte takes the place of the run's leading zero.
    frameBuffer.end = headerSize - 1;
    this.crc = 0;
    if (message.length > 0) this.encodeRun(message);
    else frameBuffer.end++;
    const { bytes } = frameBuffer;
    writeLength(bytes, 0, message.length);
    for (let index = checksumStart, crc = this.crc; index < headerSize; index++, crc >>= 8) bytes[index] = crc;
    return takeFrameBuffer();
  }

  reset(): void {
    if (this.isPristine) return;
    this.lzma.copyFrom((this.pristine ??= this.open()));
    this.isPristine = true;
  }

  release(): void {
    this.lzma.release();
    this.pristine?.release();
  }

  private open(): LzmaEncoder {
    const { content, properties, trained } = this.settings.preset;
    const lzma = new LzmaEncoder({ ...this.level, properties, trained }, frameBuffer);
    lzma.restart();
    lzma.useMessageSearch();
    if (content.length > 0) lzma.preload(content);
    return lzma;
  }

  private encodeRun(message: Uint8Array): void {
    const { lzma } = this;
    const { window } = lzma;
    this.isPristine = false;
    lzma.startRun(CompactInput.Unlimited);
    for (let taken = 0; taken < message.length;) {
      const count = Math.min(message.length - taken, CompactInput.Piece, window.room());
      window.append(message, taken, count);
      taken += count;
      this.encodeWindow(taken === message.length);
    }
    lzma.endRunBeforeZeros();
  }

  private encodeWindow(isLast: boolean): void {
    const { lzma } = this;
    const { window } = lzma;
    while (lzma.encodableSize(isLast) > 0 || window.needsMaintenance()) {
      if (lzma.maintain(CompactInput.Piece) > 0) continue;
      const start = window.position;
      lzma.encode(lzma.encodableSize(isLast));
      if (this.settings.checksum) this.crc = updateCrc32(this.crc, window.view, start, window.position);
    }
  }
}
