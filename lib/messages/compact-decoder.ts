import { LzmaDecoder, StopReason } from '../codec/decode/index.js';
import { Context } from '../codec/model.js';
import { concatBytes } from '../polling/bytes.js';
import { updateCrc32 } from '../checks/crc32.js';
import { Errno } from '../polling/errno.js';
import { errorAt, LzipError } from '../polling/lzip-error.js';
import type { FrameCodec } from './channel.js';
import { Frame, lengthSize, readLength } from './compact-frame.js';
import { type MessageLimits, messageLimitError } from './limits.js';
import type { CompactSettings } from './options.js';
import { clearFrameBuffer, frameBuffer } from './scratch.js';

const LZIP_MAGIC = 'LZIP';
const OTHER_PRESET = 'the ends may differ in preset';

/** What is wrong with a frame, before it is known why. */
class FrameError extends LzipError {
  isBeyondDictionary = false;
}

/** Reads compact frames. */
export class CompactDecoder implements FrameCodec {
  private readonly lzma = new LzmaDecoder();
  private crc = 0;
  /** Whether no frame has been read since the last reset. */
  private isFresh = true;

  constructor(
    private readonly limits: MessageLimits,
    private readonly settings: CompactSettings,
  ) {
    this.reset();
  }

  code(frame: Uint8Array): Uint8Array<ArrayBuffer> {
    try {
      const message = this.decodeFrame(frame);
      this.isFresh = false;
      return message;
    } catch (error) {
      if (!(error instanceof FrameError)) throw error;
      throw errorAt(`${error.message}; ${this.likeliestCause(frame, error)}`, error.errno, error.position);
    }
  }

  private likeliestCause(frame: Uint8Array, fault: FrameError): string {
    const { checksum } = this.settings;
    if (String.fromCharCode(...frame.subarray(0, LZIP_MAGIC.length)) === LZIP_MAGIC)
      return "this looks like lzip data, which needs frames: 'lzlib'";
    if (this.isFresh && this.passesWithChecksum(!checksum, frame))
      return `checksum seems to be on at ${checksum ? 'this' : 'the other'} end only`;
    if (fault.isBeyondDictionary)
      return `the encoder's dictionarySize may be over this end's ${this.limits.dictionarySize}`;
    return this.isFresh
      ? `${OTHER_PRESET} or checksum (compare their fingerprints), or the encoder was not reset, or the frame is damaged`
      : `a frame may be lost, out of order or damaged, or only one end was reset, or ${OTHER_PRESET}`;
  }

  private passesWithChecksum(checksum: boolean, frame: Uint8Array): boolean {
    const other = new CompactDecoder(this.limits, { ...this.settings, checksum });
    try {
      other.decodeFrame(frame);
      return true;
    } catch {
      return false;
    } finally {
      other.release();
    }
  }

  private decodeFrame(frame: Uint8Array): Uint8Array<ArrayBuffer> {
    const length = readLength(frame);
    if (length > this.limits.maxMessageSize) throw messageLimitError(this.limits, 0);
    const checksumStart = lengthSize(length);
    const headerSize = checksumStart + (this.settings.checksum ? Frame.ChecksumSize : 0);
    if (frame.length < headerSize) throw cutOff(frame);
    if (length === 0 && frame.length > headerSize) throw damage('it is too long', headerSize);
    this.crc = 0;
    const message = length > 0 ? this.decodeRun(frame, headerSize, length) : new Uint8Array(0);
    for (let index = checksumStart, crc = this.crc; index < headerSize; index++, crc >>= 8) {
      if (frame[index] !== (crc & 0xff)) throw damage('checksum mismatch', frame.length);
    }
    return message;
  }

  reset(): void {
    const { content, properties, trained } = this.settings.preset;
    const { window } = this.lzma;
    window.reset(this.limits.dictionarySize);
    this.lzma.resetModel(properties, trained);
    this.isFresh = true;
    for (let taken = 0; taken < content.length;) {
      const count = window.makeRoom(content.length - taken) - window.position;
      window.append(content, taken, count);
      taken += count;
    }
    window.positionBias = -window.position & (Context.MaxPositionStates - 1);
  }

  release(): void {
    this.lzma.release();
  }

  /** Storage follows what has been decoded, whatever length the frame claims. */
  private decodeRun(frame: Uint8Array, headerSize: number, length: number): Uint8Array<ArrayBuffer> {
    loadRun(frame, headerSize);
    this.lzma.startRun();
    let pieces: Uint8Array<ArrayBuffer>[] | undefined;
    let piece = this.decodePiece(frame, length);
    for (let left = length - piece.length; left > 0; left -= piece.length) {
      (pieces ??= [piece]).push((piece = this.decodePiece(frame, left)));
    }
    if (this.lzma.endRun(frameBuffer) === StopReason.NeedInput) throw cutOff(frame);
    if (frameBuffer.length > 1) throw damage('it is too long', positionIn(frame));
    clearFrameBuffer();
    return pieces ? concatBytes(pieces) : piece;
  }

  private decodePiece(frame: Uint8Array, left: number): Uint8Array<ArrayBuffer> {
    const { window } = this.lzma;
    const limit = window.makeRoom(left);
    const start = window.position;
    const stop = this.lzma.decode(frameBuffer, limit, frameBuffer.length, true);
    if (stop !== StopReason.Limit) throw this.errorFor(stop, frame);
    if (window.position - start > left) throw damage("a match runs past the message's end", positionIn(frame));
    if (this.settings.checksum) this.crc = updateCrc32(this.crc, window.view, start, window.position);
    return window.bytes.slice(start, window.position);
  }

  private errorFor(stop: StopReason, frame: Uint8Array): FrameError {
    if (stop === StopReason.NeedInput) return cutOff(frame);
    const { wrap, position, dictionarySize } = this.lzma.window;
    // No dictionary reaches further than the data.
    const isBeyondDictionary = stop === StopReason.BeyondDictionary && (wrap > 0 || position > dictionarySize);
    const isMatch = stop === StopReason.BeyondDictionary || stop === StopReason.BeyondData;
    const cause = isMatch
      ? `a match lies beyond the ${isBeyondDictionary ? 'dictionary' : 'start of the data'}`
      : 'it holds a marker';
    return Object.assign(damage(cause, positionIn(frame)), { isBeyondDictionary });
  }
}

/** Puts a frame's run in `frameBuffer`, with the zeros that the format leaves out. */
function loadRun(frame: Uint8Array, headerSize: number): void {
  clearFrameBuffer();
  frameBuffer.reserve(frame.length + Frame.Zeros);
  frameBuffer.append(frame);
  const { bytes } = frameBuffer;
  bytes[(frameBuffer.start = headerSize - 1)] = 0;
  for (let count = 0; count < Frame.Zeros; count++) bytes[frameBuffer.end++] = 0;
}

function positionIn(frame: Uint8Array): number {
  return Math.min(frameBuffer.start, frame.length);
}

function cutOff(frame: Uint8Array): FrameError {
  return new FrameError('the frame is cut off', Errno.UnexpectedEof, frame.length);
}

function damage(cause: string, position: number): FrameError {
  return new FrameError(`corrupt frame: ${cause}`, Errno.DataError, position);
}
