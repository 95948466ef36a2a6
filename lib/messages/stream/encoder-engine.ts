import { updateCrc32 } from '../../checks/crc32.js';
import type { ByteQueue } from '../../codec/byte-queue.js';
import { LzmaEncoder } from '../../codec/encode/index.js';
import { EncoderEngine } from '../../polling/encoder-engine.js';
import { UNLIMITED_RUN } from '../compact-frame.js';
import { clearFrameBuffer, frameBuffer, shrinkIfEmpty, takeFrameBuffer } from '../frame-buffer.js';
import { preload } from '../preload.js';
import { createMessageStreamHeader } from './header.js';
import { END_MARK, type Piece, writePiece } from './piece.js';
import { MessageQueue } from './queues.js';
import type { MessageStreamEncoderSettings } from './settings.js';

/**
 * Most bytes of data that wait to be coded. This bounds the memory, and the time of a call, for any message. The end of
 * a message counts as a byte, so that `writeSize` also slows down a writer of empty messages.
 */
const QUEUE_CAPACITY = 1 << 17;

/**
 * The state machine behind `MessageStreamEncoder`. It moves one piece at a time from its queue to the window, and then
 * has the base class code that as for a sync flush. To the base class, the whole stream is one member.
 */
export class MessageStreamEncoderEngine extends EncoderEngine {
  readonly queue = new MessageQueue();
  /** The piece that is being coded. Its payload collects in `frameBuffer`, because its header must state the size. */
  private piece: Piece | null = null;
  /** That payload so far, between two reads. Other connections may use `frameBuffer` meanwhile. */
  private savedPayload: Uint8Array | null = null;
  /** The CRC-32 of the current message so far, if `checksum` is on. */
  private crc = 0;

  constructor(readonly settings: MessageStreamEncoderSettings) {
    // Connections are numerous and long-lived, so they must not hold on to the few WebAssembly instances.
    super(settings, LzmaEncoder, frameBuffer);
    preload(this.lzma, settings.preset);
    this.output.append(createMessageStreamHeader(settings));
  }

  override writeSize(): number {
    return this.finishing ? 0 : Math.max(QUEUE_CAPACITY - this.queue.length - this.queue.endedCount, 0);
  }

  override write(buffer: Uint8Array, offset: number, size: number): number {
    const count = Math.min(size, this.writeSize());
    if (count > 0) this.queue.append(buffer, offset, count);
    return count;
  }

  override read(buffer: Uint8Array | null, offset: number, size: number): number {
    if (this.savedPayload) {
      clearFrameBuffer();
      frameBuffer.append(this.savedPayload);
    }
    const count = super.read(buffer, offset, size);
    this.savedPayload = this.piece && takeFrameBuffer();
    if (!this.piece && !this.queue.isOpen) {
      shrinkIfEmpty(this.queue);
      shrinkIfEmpty(this.output);
    }
    return count;
  }

  override finish(): void {
    if (this.queue.isOpen) this.queue.endMessage();
    this.finishing = true;
  }

  override canAdvance(): boolean {
    return this.queue.hasPiece() || super.canAdvance();
  }

  protected override advance(budget: number): number {
    // A window that needs no maintenance always has room for a piece.
    const isReady = !this.flushPending && this.queue.hasPiece() && !this.lzma.window.needsMaintenance();
    if (!isReady) return super.advance(budget);
    if (this.lzma.hibernation) return this.lzma.hibernation.wake(budget);
    const piece = this.queue.takePiece();
    if (piece.isStored) this.storePiece(piece);
    else this.startPiece(piece);
    // The work of a compressed piece is counted as it is coded.
    return piece.isStored ? piece.dataSize + 1 : 0;
  }

  protected onDataEncoded(start: number, end: number): void {
    if (this.settings.checksum) this.crc = updateCrc32(this.crc, this.lzma.window.view, start, end);
  }

  /** Ends the run of the piece that has just been coded, and outputs that piece. */
  protected flush(): void {
    this.lzma.endRunShort();
    // The format omits the run's leading zero.
    frameBuffer.start++;
    this.outputPiece(this.piece!, frameBuffer, frameBuffer.length);
    this.piece = null;
  }

  protected writeEnding(): void {
    this.output.append(Uint8Array.from(END_MARK));
  }

  // The header does not depend on the size of the data, and a run has no size limit.
  protected declareSize(): void {}
  protected handleFullRun(): void {}

  private startPiece(piece: Piece): void {
    const { queue } = this;
    this.lzma.window.append(queue.bytes, queue.start, piece.dataSize);
    queue.start += piece.dataSize;
    clearFrameBuffer();
    this.lzma.startRun(UNLIMITED_RUN);
    this.piece = piece;
    this.flushPending = true;
  }

  private storePiece(piece: Piece): void {
    const { queue } = this;
    if (this.settings.checksum)
      this.crc = updateCrc32(this.crc, new DataView(queue.bytes.buffer), queue.start, queue.start + piece.dataSize);
    this.memberIn += piece.dataSize;
    this.outputPiece(piece, queue, piece.dataSize);
  }

  private outputPiece(piece: Piece, source: ByteQueue, payloadSize: number): void {
    writePiece(this.output, piece, this.settings.checksum ? this.crc : null, source, payloadSize);
    if (piece.isLast) this.crc = 0;
  }
}
