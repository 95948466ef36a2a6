import { LzmaEncoder, type LzmaSettings } from '../codec/encode/index.js';
import { updateCrc32 } from '../checks/crc32.js';
import { allocateResult } from '../polling/bytes.js';
import type { FrameCodec } from './coder-state.js';
import { Frame, lengthSize, UNLIMITED_RUN, writeLength } from './compact-frame.js';
import { encodeMessage } from './encode-message.js';
import type { CompactSettings } from './options.js';
import { clearFrameBuffer, frameBuffer, takeFrameBuffer } from './frame-buffer.js';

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

  constructor(
    private readonly level: LzmaSettings,
    private readonly settings: CompactSettings,
  ) {
    this.isIndependent = settings.independent;
    this.lzma = this.createLzmaEncoder();
  }

  process(message: Uint8Array): Uint8Array<ArrayBuffer> {
    if (this.isIndependent) this.reset();
    // An empty message has no run, so its frame is the same as a stored one.
    if (message.length === 0) return this.store(message);
    const { checksum } = this.settings;
    const headerSize = lengthSize(message.length) + (checksum ? Frame.ChecksumSize : 0);
    this.isFresh = false;
    clearFrameBuffer();
    frameBuffer.reserve(headerSize);
    // The format omits the run's leading zero byte. Start the run one byte early, so that the header overwrites it.
    frameBuffer.end = headerSize - 1;
    this.lzma.startRun(UNLIMITED_RUN);
    let crc = encodeMessage(this.lzma, message, checksum ? 0 : null);
    this.lzma.endRunShort();
    const { bytes } = frameBuffer;
    const checksumStart = writeLength(bytes, 0, message.length);
    // Store the CRC in little-endian order. The loop is empty if `checksum` is off.
    for (let index = checksumStart; index < headerSize; index++, crc >>= 8) bytes[index] = crc;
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
}
