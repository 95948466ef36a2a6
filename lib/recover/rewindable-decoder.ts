import { ByteQueue } from '../codec/byte-queue.js';
import { LzmaDecoder, type SavedDecoder, StopReason } from '../codec/decode/index.js';
import { Dictionary } from '../codec/model.js';
import { updateCrc32From } from '../checks/window-crc.js';
import { acquireKernel } from '../codec/wasm/current-pool.js';
import { CORRUPTION_MESSAGES } from '../polling/decoder-engine.js';
import { Errno } from '../polling/errno.js';
import { failureFromException } from '../polling/failure.js';
import { errorAt, errorFromFailure } from '../polling/lzip-error.js';
import { MemberHeader } from '../lzip/header.js';
import { checkTrailer, type MemberSummary, Trailer } from '../lzip/trailer.js';
import type { RandomAccessInput } from '../ranges/io-task.js';
import type { RecoveryTask } from './task.js';

const INPUT_STEP = 1 << 14;
const OUTPUT_STEP = 1 << 16;
/** Less input than this is not worth a WebAssembly memory. */
const MIN_KERNEL_INPUT = 1 << 10;

/** A place in a member, with all that is needed to go on from there. */
export interface Checkpoint {
  /** The state depends on no input from here on. */
  readonly position: number;
  readonly dataSize: number;
  readonly crc: number;
  readonly lzma: SavedDecoder;
}

/** Decodes the LZMA data of a member that may lie anywhere, whatever its header says, and can go back. */
export class RewindableDecoder {
  /** Of the next input byte. */
  position = 0;
  dataSize = 0;
  private start = 0;
  private crc = 0;
  private dictionarySize = 0;
  private latestSize = 0;
  private readonly lzma = new LzmaDecoder();
  private readonly queue = new ByteQueue();

  constructor(readonly maxDictionarySize: number) {}

  /** Gives back its WebAssembly memory. One that is merely dropped does so once it is collected. */
  close(): void {
    this.lzma.release();
  }

  /** The largest dictionary that a member may use. */
  get largestDictionary(): number {
    return Math.min(this.maxDictionarySize, Dictionary.MaxSize);
  }

  /** Starts on the member whose header is at `start`. A checkpoint lasts for `spare` bytes of data. */
  begin(start: number, dictionarySize: number, spare = 0): void {
    this.lzma.reset(Math.min(dictionarySize, this.maxDictionarySize), spare);
    this.dictionarySize = dictionarySize;
    this.start = start;
    this.position = start + MemberHeader.Size;
    this.dataSize = this.crc = 0;
  }

  /**
   * Decodes a little, of the input before `end`. `StopReason.Limit` means that it can go on.
   * Throws a LzipError once it is clear that a true member is over `maxDictionarySize`.
   */
  step(input: RandomAccessInput, end: number): StopReason {
    const { lzma, queue } = this;
    const { window } = lzma;
    const sliceEnd = Math.min(this.position + INPUT_STEP, end);
    // The decoder only reads from the queue, so the slice can stand in for its storage.
    queue.bytes = input.slice(this.position, sliceEnd) as Uint8Array<ArrayBuffer>;
    queue.start = 0;
    queue.end = queue.bytes.length;
    if (input.size >= MIN_KERNEL_INPUT) lzma.moveToWasm(acquireKernel);
    const limit = window.makeRoom(OUTPUT_STEP);
    const dataStart = window.position;
    const stop = this.decode(limit);
    this.position += queue.start;
    this.latestSize = window.position - dataStart;
    this.dataSize += this.latestSize;
    this.crc = updateCrc32From(this.crc, lzma, dataStart);
    if (stop === StopReason.EndMarker || this.dataSize > this.maxDictionarySize) this.checkDictionarySize();
    return stop === StopReason.FlushMarker || (stop === StopReason.NeedInput && sliceEnd < end)
      ? StopReason.Limit
      : stop;
  }

  /** Decodes until the data ends or fails, or the input before `end` is used up. */
  *run(input: RandomAccessInput, end: number): RecoveryTask<StopReason> {
    for (;;) {
      const stop = this.step(input, end);
      if (stop !== StopReason.Limit) return stop;
      yield this.position / input.size;
    }
  }

  /** What the latest step decoded. It is good until the next. */
  latestData(): Uint8Array {
    const { bytes, position } = this.lzma.window;
    return bytes.subarray(position - this.latestSize, position);
  }

  /** What the trailer must say, if the end marker has just been decoded. */
  summary(): MemberSummary {
    return { crc: this.crc >>> 0, dataSize: this.dataSize, memberSize: this.position + Trailer.Size - this.start };
  }

  /** What is wrong, in words, with a member that must end by `end` and has come to `stop`. Empty if nothing is. */
  faultAt(stop: StopReason, input: RandomAccessInput, end: number): string {
    if (stop === StopReason.NeedInput) return 'the member ends within its data';
    if (stop !== StopReason.EndMarker) return `corrupt data: ${CORRUPTION_MESSAGES[stop] ?? 'unknown marker'}`;
    if (this.position + Trailer.Size > end) return 'the member ends within its trailer';
    return checkTrailer(input.slice(this.position, this.position + Trailer.Size), this.summary());
  }

  save(): Checkpoint {
    return { position: this.position, dataSize: this.dataSize, crc: this.crc, lzma: this.lzma.save() };
  }

  /** Goes back to a checkpoint that the present state came from. Gives false if that has not lasted. */
  restore({ position, dataSize, crc, lzma }: Checkpoint): boolean {
    if (!this.lzma.restore(lzma)) return false;
    this.position = position;
    this.dataSize = dataSize;
    this.crc = crc;
    return true;
  }

  private decode(limit: number): StopReason {
    try {
      return this.lzma.decode(this.queue, limit);
    } catch (error) {
      throw errorFromFailure(failureFromException(error), this.position);
    }
  }

  private checkDictionarySize(): void {
    const { dictionarySize, maxDictionarySize } = this;
    if (dictionarySize <= maxDictionarySize) return;
    const cause = `dictionary size ${dictionarySize} is over maxDictionarySize, ${maxDictionarySize}`;
    throw errorAt(cause, Errno.MemError, this.start + MemberHeader.Size);
  }
}
