import { LzmaEncoder, type LzmaSettings } from '../codec/encode/index.js';
import { updateCrc32 } from '../checks/crc32.js';
import { allocateResult } from '../polling/bytes.js';
import type { FrameCodec } from './coder-state.js';
import { Frame, lengthSize, UNLIMITED_RUN, writeLength } from './compact-frame.js';
import { encodeMessage } from './encode-message.js';
import type { CompactSettings } from './options.js';
import { clearFrameBuffer, frameBuffer, takeFrameBuffer } from './frame-buffer.js';
import { preload, templateFor } from './preload.js';

/** Encodes messages as compact frames. The model and the window carry over, unless frames are `independent`. */
export class CompactEncoder implements FrameCodec {
  readonly isIndependent: boolean;
  readonly lzma: LzmaEncoder;
  /** What an `independent` encoder copies before each frame. */
  private template: LzmaEncoder | null = null;
  /** Whether no data has been encoded since the last reset. */
  isFresh = true;

  constructor(
    level: LzmaSettings,
    readonly settings: CompactSettings,
  ) {
    this.isIndependent = settings.independent;
    const { properties, trained } = settings.preset;
    this.lzma = new LzmaEncoder({ ...level, properties, trained }, frameBuffer);
    this.start();
  }

  process(message: Uint8Array): Uint8Array<ArrayBuffer> {
    // An empty message has no run, so its frame is the same as a stored one.
    if (message.length === 0) return this.store(message);
    const { checksum, preset } = this.settings;
    // Unlike `reset`, this keeps the buffers for the next frame.
    if (this.isIndependent) this.lzma.copyFrom((this.template ??= templateFor(this.lzma, preset)));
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
    this.lzma.release();
    this.start();
  }

  release(): void {
    this.lzma.release();
  }

  private start(): void {
    this.lzma.restart();
    preload(this.lzma, this.settings.preset);
    this.isFresh = true;
  }
}
