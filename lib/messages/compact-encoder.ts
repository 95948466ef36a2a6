import { LzmaEncoder, type LzmaSettings } from '../codec/encode/index.js';
import { updateCrc32 } from '../checks/crc32.js';
import { allocateResult } from '../polling/bytes.js';
import type { FrameCodec } from './coder-state.js';
import { Frame, lengthSize, UNLIMITED_RUN, writeLength } from './compact-frame.js';
import type { CompactSettings } from './options.js';
import { clearFrameBuffer, frameBuffer, takeFrameBuffer } from './frame-buffer.js';

const enum CompactInput {
  /** A large message is copied into the window in chunks of this size, so that the window stays small. */
  ChunkSize = 1 << 14,
}

/** Encodes messages as compact frames. The model and the window carry over, unless frames are `independent`. */
export class CompactEncoder implements FrameCodec {
  readonly lzma: LzmaEncoder;
  readonly isIndependent: boolean;
  /**
   * An encoder that holds only the preset, already added to its match finder. `reset` copies it instead of loading the
   * preset again, and creates it when it is first needed.
   */
  private template: LzmaEncoder | null = null;
  /** Whether no data has been encoded since the last reset. */
  private isFresh = true;
  /** The CRC-32 of the current message so far, if `checksum` is on. */
  private crc = 0;

  constructor(
    private readonly level: LzmaSettings,
    private readonly settings: CompactSettings,
  ) {
    this.isIndependent = settings.independent;
    this.lzma = this.createLzmaEncoder();
  }

  process(message: Uint8Array): Uint8Array<ArrayBuffer> {
    if (this.isIndependent) this.reset();
    const { checksum } = this.settings;
    const checksumStart = lengthSize(message.length);
    const headerSize = checksumStart + (checksum ? Frame.ChecksumSize : 0);
    clearFrameBuffer();
    frameBuffer.reserve(headerSize);
    // The format omits the run's leading zero byte. Start the run one byte early, so that the header overwrites it.
    frameBuffer.end = headerSize - 1;
    this.crc = 0;
    if (message.length > 0) this.encodeRun(message);
    else frameBuffer.end++;
    const { bytes } = frameBuffer;
    writeLength(bytes, 0, message.length);
    // Store the CRC in little-endian order. The loop is empty if `checksum` is off.
    for (let index = checksumStart, crc = this.crc; index < headerSize; index++, crc >>= 8) bytes[index] = crc;
    return takeFrameBuffer();
  }

  store(message: Uint8Array): Uint8Array<ArrayBuffer> {
    const headerSize = 1 + (this.settings.checksum ? Frame.ChecksumSize : 0);
    const frame = allocateResult(headerSize + message.length);
    frame.set(message, headerSize);
    const view = new DataView(frame.buffer);
    if (this.settings.checksum) view.setInt32(1, updateCrc32(0, view, headerSize, frame.length), true);
    return frame;
  }

  reset(): void {
    if (this.isFresh) return;
    this.lzma.copyFrom((this.template ??= this.createLzmaEncoder()));
    this.isFresh = true;
  }

  release(): void {
    this.lzma.release();
    this.template?.release();
  }

  /** Returns a new LZMA encoder with the preset's model and content loaded. */
  private createLzmaEncoder(): LzmaEncoder {
    const { content, properties, trained } = this.settings.preset;
    const lzma = new LzmaEncoder({ ...this.level, properties, trained }, frameBuffer);
    lzma.restart();
    lzma.useMessageSearch();
    if (content.length > 0) lzma.preload(content);
    return lzma;
  }

  /** Encodes a message that is not empty into `frameBuffer`, as one run of the range coder. */
  private encodeRun(message: Uint8Array): void {
    const { lzma } = this;
    const { window } = lzma;
    this.isFresh = false;
    lzma.startRun(UNLIMITED_RUN);
    for (let copied = 0; copied < message.length;) {
      const count = Math.min(message.length - copied, CompactInput.ChunkSize, window.room());
      window.append(message, copied, count);
      copied += count;
      this.encodeWindow(copied === message.length);
    }
    lzma.endRunShort();
  }

  /** Encodes the pending data in the window. Unless `isLast` is set, the parser's lookahead is left pending. */
  private encodeWindow(isLast: boolean): void {
    const { lzma } = this;
    const { window } = lzma;
    while (lzma.encodableSize(isLast) > 0 || window.needsMaintenance()) {
      if (lzma.maintain(CompactInput.ChunkSize) > 0) continue;
      const start = window.position;
      lzma.encode(lzma.encodableSize(isLast));
      if (this.settings.checksum) this.crc = updateCrc32(this.crc, window.view, start, window.position);
    }
  }
}
