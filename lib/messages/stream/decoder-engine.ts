import { updateCrc32 } from '../../checks/crc32.js';
import { ByteQueue } from '../../codec/byte-queue.js';
import { LzmaDecoder, StopReason } from '../../codec/decode/index.js';
import { CORRUPTION_MESSAGES, DecoderEngine } from '../../polling/decoder-engine.js';
import { Errno } from '../../polling/errno.js';
import { outputLimitFailure } from '../../polling/output-limit.js';
import { Frame } from '../compact-frame.js';
import { appendZeros, shrinkIfEmpty } from '../frame-buffer.js';
import { loadPreset } from '../preset.js';
import { checkPresetHash, parseMessageStreamHeader, streamHeaderSize } from './header.js';
import { END_MARK, NoPiece, parsePieceHeader, type PieceHeader, PieceLimit } from './piece.js';
import { StoredOutput } from './queues.js';
import type { MessageStreamDecoderSettings } from './settings.js';

/** The part of the stream that the next step works on. A saved state holds one of the first three numbers. */
export const enum MessageStreamField {
  StreamHeader,
  /** A piece's header, or the end mark. */
  PieceHeader,
  /** No part: the end mark has been read. */
  Ended,
  /** A piece's payload, which is collected in full before any of it is decoded or output. */
  Payload,
  /** The data in a payload that has been collected. */
  Data,
}

/** No further piece is collected while this many bytes wait to be read. */
const MAX_UNREAD = 2 * PieceLimit.DataSize;

/** The state machine behind `MessageStreamDecoder`. To the base class, each message is a member. */
export class MessageStreamDecoderEngine extends DecoderEngine {
  nextField = MessageStreamField.StreamHeader;
  hasChecksum = false;
  /** The header of the current message's latest piece, or null between messages. */
  piece: PieceHeader | null = null;
  /** How many bytes of the piece's payload have yet to be collected, and how many of its data to be decoded. */
  private payloadLeft = 0;
  private dataLeft = 0;
  /** Holds the current payload. In a stored message, the unread data of earlier pieces comes before it. */
  readonly payload = new ByteQueue();
  private readonly storedOutput = new StoredOutput(this.payload);
  /** The CRC-32 of the current message so far, if the stream has checksums. */
  private crc = 0;

  constructor(readonly settings: MessageStreamDecoderSettings) {
    const lzma = new LzmaDecoder();
    super(settings, lzma, lzma.window);
  }

  override read(buffer: Uint8Array | null, offset: number, size: number): number {
    const count = super.read(buffer, offset, size);
    if (this.memberFinished()) this.shrinkQueues();
    return count;
  }

  override reset(): void {
    super.reset();
    this.payload.start = this.payload.end;
    this.lzma.dropMemory();
    this.shrinkQueues();
    this.nextField = MessageStreamField.StreamHeader;
  }

  protected override hasStopped(): boolean {
    return this.nextField === MessageStreamField.Ended;
  }

  /** The input may end only after the end mark, and not between any two messages. */
  protected isBetweenMembers(): boolean {
    return this.hasStopped();
  }

  protected canStep(): boolean {
    if (this.nextField === MessageStreamField.Data) return true;
    return !this.hasStopped() && !this.needsInput && (this.input.length > 0 || this.finishing);
  }

  protected mustPause(budget: number): boolean {
    if (this.nextField === MessageStreamField.Data) return budget <= 0 || this.lzma.window.room() <= 0;
    return this.output.unread >= MAX_UNREAD;
  }

  protected step(budget: number): number {
    if (this.nextField === MessageStreamField.Data)
      return this.piece!.isStored ? this.outputStored(budget) : this.decodeSymbols(budget);
    if (this.nextField === MessageStreamField.PieceHeader) this.readPieceHeader();
    else if (this.nextField === MessageStreamField.Payload) this.collectPayload();
    else this.readStreamHeader();
    return 0;
  }

  protected resetMemberState(): void {
    this.piece = null;
    this.crc = 0;
  }

  private shrinkQueues(): void {
    shrinkIfEmpty(this.input);
    shrinkIfEmpty(this.payload);
  }

  private readStreamHeader(): void {
    const { preset, presetHash } = this.settings;
    const header = parseMessageStreamHeader(this.input.peek(Infinity));
    if (this.finishing && this.input.length === 0)
      return this.fail(Errno.UnexpectedEof, 'input is empty: the peer sent nothing');
    if (!header) return this.waitOrFail("the stream's header");
    if ('errno' in header) return this.failWith(header);
    const { dictionarySize } = header;
    const mismatch = checkPresetHash(header.presetHash, presetHash);
    if (mismatch) return this.fail(Errno.DataError, mismatch);
    if (this.settings.checksum && !header.checksum)
      return this.fail(Errno.DataError, 'the stream has no checksums, and this decoder requires them');
    if (!this.checkDictionaryLimit(dictionarySize)) return;
    if (preset.trained && preset.content.length > dictionarySize)
      return this.fail(Errno.DataError, `corrupt header: dictionary size ${dictionarySize} is less than the preset's`);
    this.consume(streamHeaderSize(header));
    this.hasChecksum = header.checksum;
    loadPreset(this.lzma, preset, dictionarySize);
    this.nextField = MessageStreamField.PieceHeader;
  }

  private readPieceHeader(): void {
    const previous = this.piece;
    const piece = parsePieceHeader(this.input, this.hasChecksum);
    if (piece === NoPiece.NeedsInput)
      return this.waitOrFail(previous ? 'a message' : 'the stream, before its end mark');
    if (piece === NoPiece.Corrupt) return this.failAsCorrupt("a piece's header is invalid");
    if (piece === NoPiece.EndMark) return this.readEndMark();
    if (previous && (piece.isStored !== previous.isStored || piece.dataSize === 0))
      return this.failAsCorrupt('a piece does not continue its message');
    if (this.memberOut + piece.dataSize > this.settings.messageLimit.size)
      return this.failWith(outputLimitFailure(this.settings.messageLimit, 'message'));

    this.consume(piece.headerSize);
    this.piece = piece;
    this.payloadLeft = piece.payloadSize;
    this.dataLeft = piece.dataSize;
    this.output = piece.isStored ? this.storedOutput : this.lzma.window;
    if (!piece.isStored) appendZeros(this.payload, 1);
    this.nextField = MessageStreamField.Payload;
    // The payload may be empty, and must then not wait for input.
    this.collectPayload();
  }

  private readEndMark(): void {
    if (this.piece) return this.failAsCorrupt('the end mark is inside a message');
    this.consume(END_MARK.length);
    this.nextField = MessageStreamField.Ended;
  }

  private collectPayload(): void {
    const { input, payload } = this;
    const count = Math.min(this.payloadLeft, input.length);
    payload.append(input.bytes, input.start, count);
    this.consume(count);
    this.payloadLeft -= count;
    if (this.payloadLeft > 0) return this.waitOrFail('a message');
    this.nextField = MessageStreamField.Data;
    if (this.piece!.isStored) return;
    appendZeros(payload, Frame.ImpliedZeros);
    this.lzma.startRun();
  }

  /** Outputs up to `budget` bytes of a stored piece, and returns how many. */
  private outputStored(budget: number): number {
    const { bytes, end } = this.payload;
    const start = end - this.dataLeft;
    const count = Math.min(budget, this.dataLeft);
    if (this.hasChecksum) this.crc = updateCrc32(this.crc, new DataView(bytes.buffer), start, start + count);
    this.addOutput(count);
    return count;
  }

  /** Decodes about `budget` bytes of the piece, or fewer, and returns how many. */
  private decodeSymbols(budget: number): number {
    const { lzma, payload } = this;
    const { window } = lzma;
    const limit = window.makeRoom(Math.min(budget, this.dataLeft));
    const start = window.position;
    const stopReason = lzma.decode(payload, limit, payload.length, /* endsWithSymbol */ true);
    const problem = this.checkSymbols(stopReason, window.position - start);
    // A symbol that ran past the payload was decoded from other bytes, and where it began is not known. So in that case
    // nothing from this step is output.
    const count = stopReason === StopReason.NeedInput ? 0 : Math.min(window.position - start, this.dataLeft);
    window.position = start + count;
    if (this.hasChecksum) this.crc = updateCrc32(this.crc, window.view, start, window.position);
    this.addOutput(count);
    if (problem) this.failAsCorrupt(problem);
    return count;
  }

  /** Returns an error message if a step of `count` bytes shows damage. At the piece's end, it ends the run. */
  private checkSymbols(stopReason: StopReason, count: number): string | undefined {
    const { payload } = this;
    if (stopReason === StopReason.NeedInput) return "a piece's payload is too short";
    if (stopReason !== StopReason.Limit) return CORRUPTION_MESSAGES[stopReason] ?? 'a piece holds a marker';
    if (count > this.dataLeft) return "a match runs past its piece's end";
    if (count < this.dataLeft) return;
    if (this.lzma.endRun(payload) === StopReason.NeedInput) return "a piece's payload is too short";
    // A valid run leaves at most one of the implied zeros unread.
    if (payload.length > 1) return "a piece's payload is too long";
    payload.start = payload.end = 0;
  }

  /** Makes `count` more bytes of the piece readable, and ends the piece and the message if they were the last. */
  private addOutput(count: number): void {
    const { isLast, crc } = this.piece!;
    this.output.unread += count;
    this.memberOut += count;
    this.dataLeft -= count;
    if (this.dataLeft > 0) return;
    this.nextField = MessageStreamField.PieceHeader;
    if (isLast && crc !== this.crc) this.failAsCorrupt("a message's checksum does not match");
    else this.memberEnded = isLast;
  }

  private failAsCorrupt(cause: string): void {
    this.fail(Errno.DataError, `corrupt data: ${cause}`);
  }
}
