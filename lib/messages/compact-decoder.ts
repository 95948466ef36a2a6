import { LzmaDecoder, Stop } from '../codec/decode/index.js';
import { Context } from '../codec/model.js';
import { join } from '../polling/bytes.js';
import { updateCrc32 } from '../checks/crc32.js';
import { Errno } from '../polling/errno.js';
import { errorAt, type LzipError } from '../polling/lzip-error.js';
import type { FrameCodec } from './channel.js';
import { Frame, lengthSize, readLength } from './compact-frame.js';
import { type DecoderLimits, messageLimitError } from './limits.js';
import type { CompactSettings } from './options.js';
import { clearScratch, scratch } from './scratch.js';

const OUT_OF_STEP = 'a frame may be damaged, lost or out of order, or the ends may differ in preset, checksum or reset';
const LZIP_MAGIC = 'LZIP';

/** Reads compact frames. */
export class CompactDecoder implements FrameCodec {
  private readonly lzma = new LzmaDecoder();
  private crc = 0;

  constructor(
    private readonly limits: DecoderLimits,
    private readonly settings: CompactSettings,
  ) {
    this.reset();
  }

  code(frame: Uint8Array): Uint8Array<ArrayBuffer> {
    const length = readLength(frame);
    if (length > this.limits.maxMessageSize) throw messageLimitError(this.limits, 0);
    const checksumStart = lengthSize(length);
    const headerSize = checksumStart + (this.settings.checksum ? Frame.ChecksumSize : 0);
    if (frame.length < headerSize) throw cutOff(frame);
    if (length === 0 && frame.length > headerSize) throw damage(frame, 'it is too long', headerSize);
    this.crc = 0;
    const message = length > 0 ? this.decodeRun(frame, headerSize, length) : new Uint8Array(0);
    for (let index = checksumStart, crc = this.crc; index < headerSize; index++, crc >>= 8) {
      if (frame[index] !== (crc & 0xff)) throw damage(frame, 'checksum mismatch', frame.length);
    }
    return message;
  }

  reset(): void {
    const { preset } = this.settings;
    const { window } = this.lzma;
    this.lzma.reset(this.limits.dictionarySize);
    for (let taken = 0; taken < preset.length;) {
      const count = window.makeRoom(preset.length - taken) - window.position;
      window.append(preset, taken, count);
      taken += count;
    }
    window.phase = -window.position & (Context.MaxPositionStates - 1);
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
    if (this.lzma.endRun(scratch) === Stop.NeedInput) throw cutOff(frame);
    if (scratch.length > 1) throw damage(frame, 'it is too long', positionIn(frame));
    clearScratch();
    return pieces ? join(pieces) : piece;
  }

  private decodePiece(frame: Uint8Array, left: number): Uint8Array<ArrayBuffer> {
    const { window } = this.lzma;
    const limit = window.makeRoom(left);
    const start = window.position;
    const stop = this.lzma.decode(scratch, limit, scratch.length, true);
    if (stop !== Stop.Limit) throw this.errorFor(stop, frame);
    if (window.position - start > left) throw damage(frame, "a match runs past the message's end", positionIn(frame));
    if (this.settings.checksum) this.crc = updateCrc32(this.crc, window.view, start, window.position);
    return window.bytes.slice(start, window.position);
  }

  private errorFor(stop: Stop, frame: Uint8Array): LzipError {
    if (stop === Stop.NeedInput) return cutOff(frame);
    if (stop === Stop.BeyondData) return damage(frame, 'a match lies beyond the start of the data', positionIn(frame));
    if (stop !== Stop.BeyondDictionary) return damage(frame, 'it holds a marker', positionIn(frame));
    const size = this.limits.dictionarySize;
    const cause = `a match lies beyond the dictionary, so the encoder's dictionarySize may be over this end's ${size}`;
    return damage(frame, cause, positionIn(frame));
  }
}

/** Puts a frame's run in `scratch`, with the zeros that the format leaves out. */
function loadRun(frame: Uint8Array, headerSize: number): void {
  clearScratch();
  scratch.reserve(frame.length + Frame.Zeros);
  scratch.append(frame);
  const { bytes } = scratch;
  bytes[(scratch.start = headerSize - 1)] = 0;
  for (let count = 0; count < Frame.Zeros; count++) bytes[scratch.end++] = 0;
}

function positionIn(frame: Uint8Array): number {
  return Math.min(scratch.start, frame.length);
}

function hintFor(frame: Uint8Array): string {
  const isLzip = String.fromCharCode(...frame.subarray(0, LZIP_MAGIC.length)) === LZIP_MAGIC;
  return isLzip ? "this looks like lzip data, which needs frames: 'lzlib'" : OUT_OF_STEP;
}

function cutOff(frame: Uint8Array): LzipError {
  return errorAt(`the frame is cut off; ${hintFor(frame)}`, Errno.UnexpectedEof, frame.length);
}

function damage(frame: Uint8Array, cause: string, position: number): LzipError {
  return errorAt(`corrupt frame: ${cause}; ${hintFor(frame)}`, Errno.DataError, position);
}
