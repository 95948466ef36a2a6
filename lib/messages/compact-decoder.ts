import { LzmaDecoder, StopReason } from '../codec/decode/index.js';
import { concatBytes } from '../polling/bytes.js';
import { updateCrc32 } from '../checks/crc32.js';
import { Errno } from '../polling/errno.js';
import { errorAt, type LzipError } from '../polling/lzip-error.js';
import type { FrameCodec } from './coder-state.js';
import { Frame, lengthSize, NoLength, readLength } from './compact-frame.js';
import { type MessageLimits, messageLimitError } from './limits.js';
import type { CompactSettings } from './options.js';
import { loadPreset } from './preset.js';
import { appendZeros, clearFrameBuffer, frameBuffer } from './frame-buffer.js';

const LZIP_MAGIC = 'LZIP';
const PRESET_HINT = 'the ends may differ in preset';

/** Decodes compact frames. The model and the window carry over, unless frames are `independent`. */
export class CompactDecoder implements FrameCodec {
  readonly isIndependent: boolean;
  readonly lzma = new LzmaDecoder();
  /** The CRC-32 of the current message so far, if `checksum` is on. */
  private crc = 0;
  /** Whether no frame has been decoded since the last reset. */
  isFresh = true;

  constructor(
    readonly limits: MessageLimits,
    readonly settings: CompactSettings,
  ) {
    this.isIndependent = settings.independent;
    this.start();
  }

  process(frame: Uint8Array): Uint8Array<ArrayBuffer> {
    if (this.isIndependent) this.start();
    const length = readLength(frame, 0, frame.length, Frame.MaxLengthBytes);
    if (length === NoLength.NeedsInput)
      throw errorAt('the frame is cut off in its length', Errno.UnexpectedEof, frame.length);
    if (length === NoLength.Corrupt) throw errorAt('corrupt frame: its length has too many bytes', Errno.DataError, 0);
    if (length > this.limits.messageLimit.size) throw messageLimitError(this.limits, 0);
    const checksumStart = lengthSize(length);
    const headerSize = checksumStart + (this.settings.checksum ? Frame.ChecksumSize : 0);
    if (frame.length < headerSize) throw this.truncationError(frame);
    this.crc = 0;
    const isStored = length === 0;
    const message = isStored ? this.copyStored(frame.subarray(headerSize)) : this.decodeRun(frame, headerSize, length);
    // Compare the CRC byte by byte, in little-endian order. The loop is empty if `checksum` is off.
    for (let index = checksumStart, crc = this.crc; index < headerSize; index++, crc >>= 8) {
      if (frame[index] !== (crc & 0xff)) throw this.corruptionError(frame, 'checksum mismatch', frame.length);
    }
    // A stored frame leaves the state as it was.
    this.isFresh &&= isStored;
    return message;
  }

  reset(): void {
    this.lzma.dropMemory();
    this.start();
  }

  release(): void {
    this.lzma.release();
  }

  private start(): void {
    const { dictionarySize, maxDictionarySize } = this.limits;
    loadPreset(this.lzma, this.settings.preset, Math.min(dictionarySize, maxDictionarySize));
    this.isFresh = true;
  }

  /** Returns a copy of a stored frame's message. */
  private copyStored(data: Uint8Array): Uint8Array<ArrayBuffer> {
    if (data.length > this.limits.messageLimit.size) throw messageLimitError(this.limits, 0);
    const message = concatBytes([data]);
    if (this.settings.checksum) this.crc = updateCrc32(0, new DataView(message.buffer), 0, message.length);
    return message;
  }

  /**
   * Decodes the frame's LZMA data, and returns the message of `length` bytes. Memory is allocated as data is decoded,
   * so a false length cannot cause a large allocation.
   */
  private decodeRun(frame: Uint8Array, headerSize: number, length: number): Uint8Array<ArrayBuffer> {
    this.lzma.hibernation?.wake(Infinity);
    loadRun(frame, headerSize);
    this.lzma.startRun();
    let message = this.decodePiece(frame, length);
    // Most messages are one piece, and need no list.
    if (message.length < length) {
      const pieces = [message];
      for (let decoded = message.length; decoded < length; decoded += pieces[pieces.length - 1].length)
        pieces.push(this.decodePiece(frame, length - decoded));
      message = concatBytes(pieces);
    }
    if (this.lzma.endRun(frameBuffer) === StopReason.NeedInput) throw this.truncationError(frame);
    // A valid frame leaves at most one of the implied zeros unread.
    if (frameBuffer.length > 1) throw this.corruptionError(frame, 'it is too long');
    clearFrameBuffer();
    return message;
  }

  /** Decodes as many of the message's `remaining` bytes as the window has room for, and returns a copy of them. */
  private decodePiece(frame: Uint8Array, remaining: number): Uint8Array<ArrayBuffer> {
    const { window } = this.lzma;
    const limit = window.makeRoom(remaining);
    const start = window.position;
    const stopReason = this.lzma.decode(frameBuffer, limit, frameBuffer.length, /* endsWithSymbol */ true);
    if (stopReason !== StopReason.Limit) throw this.errorFor(stopReason, frame);
    if (window.position - start > remaining) throw this.corruptionError(frame, "a match runs past the message's end");
    if (this.settings.checksum) this.crc = updateCrc32(this.crc, window.view, start, window.position);
    return window.bytes.slice(start, window.position);
  }

  private errorFor(stopReason: StopReason, frame: Uint8Array): LzipError {
    if (stopReason === StopReason.NeedInput) return this.truncationError(frame);
    const { wrap, position, dictionarySize } = this.lzma.window;
    // The dictionary size is to blame only once the data has filled it. Until then, the distance also lies beyond the
    // start of the data, and no larger dictionary would help.
    const isBeyondDictionary = stopReason === StopReason.BeyondDictionary && (wrap > 0 || position >= dictionarySize);
    const isMatch = stopReason === StopReason.BeyondDictionary || stopReason === StopReason.BeyondData;
    const mayBeOverLimit = isBeyondDictionary || (isMatch && this.settings.preset.content.length > dictionarySize);
    if (mayBeOverLimit && dictionarySize < this.limits.dictionarySize)
      return errorAt(`a match lies beyond maxDictionarySize, ${dictionarySize}`, Errno.MemError, positionIn(frame));
    if (!isMatch) return this.corruptionError(frame, 'it holds a marker');
    const cause = `a match lies beyond the ${isBeyondDictionary ? 'dictionary' : 'start of the data'}`;
    return this.corruptionError(frame, cause, positionIn(frame), isBeyondDictionary);
  }

  private truncationError(frame: Uint8Array): LzipError {
    return errorAt(`the frame is cut off; ${this.likeliestCause(frame, false)}`, Errno.UnexpectedEof, frame.length);
  }

  /** `isBeyondDictionary` means that a match was too far back, so that a larger dictionary might have helped. */
  private corruptionError(frame: Uint8Array, cause: string, at = positionIn(frame), isBeyondDictionary = false) {
    return errorAt(`corrupt frame: ${cause}; ${this.likeliestCause(frame, isBeyondDictionary)}`, Errno.DataError, at);
  }

  /** Returns a hint for the error message about why `frame` could not be decoded. */
  private likeliestCause(frame: Uint8Array, isBeyondDictionary: boolean): string {
    const { checksum, independent } = this.settings;
    if (String.fromCharCode(...frame.subarray(0, LZIP_MAGIC.length)) === LZIP_MAGIC)
      return "this looks like lzip data, which needs frames: 'lzlib'";
    // Without `checksum`, any frame that begins with 0 is valid, so that proves nothing.
    if (this.isFresh && frame[0] !== 0 && this.decodesWithChecksum(!checksum, frame))
      return `checksum seems to be on at ${checksum ? 'this' : 'the other'} end only`;
    if (isBeyondDictionary) return `the encoder's dictionarySize may be over this end's ${this.limits.dictionarySize}`;
    const otherState = independent ? 'is not independent' : 'was not reset';
    return this.isFresh
      ? `${PRESET_HINT} or checksum (compare their fingerprints), or the encoder ${otherState}, or the frame is damaged`
      : `a frame may be lost, out of order or damaged, or only one end was reset, or ${PRESET_HINT}`;
  }

  /** Returns whether `frame` decodes as a first frame with the `checksum` option set as given. */
  private decodesWithChecksum(checksum: boolean, frame: Uint8Array): boolean {
    const trialDecoder = new CompactDecoder(this.limits, { ...this.settings, checksum, independent: false });
    // Only a fresh decoder makes a trial, and this one must not make another.
    trialDecoder.isFresh = false;
    try {
      trialDecoder.process(frame);
      return true;
    } catch {
      return false;
    } finally {
      trialDecoder.release();
    }
  }
}

/**
 * Copies a frame into `frameBuffer`, and restores the zeros that the format omits: the run's leading zero, which
 * overwrites the header's last byte, and those after the end of the frame.
 */
function loadRun(frame: Uint8Array, headerSize: number): void {
  clearFrameBuffer();
  frameBuffer.reserve(frame.length + Frame.ImpliedZeros);
  frameBuffer.append(frame);
  appendZeros(frameBuffer, Frame.ImpliedZeros);
  frameBuffer.start = headerSize - 1;
  frameBuffer.bytes[frameBuffer.start] = 0;
}

/** Returns the decoder's input position in `frame`, not counting the implied zeros after its end. */
function positionIn(frame: Uint8Array): number {
  return Math.min(frameBuffer.start, frame.length);
}
