import { ByteQueue } from '../codec/byte-queue.js';
import { LzmaDecoder, StopReason } from '../codec/decode/index.js';
import { Dictionary } from '../codec/model.js';
import { updateCrc32From } from '../checks/window-crc.js';
import { decoderPools } from '../codec/wasm/pool-choice.js';
import { CORRUPTION_MESSAGES } from '../polling/decoder-engine.js';
import { Errno } from '../polling/errno.js';
import { failureFromException } from '../polling/failure.js';
import { errorAt, errorFromFailure } from '../polling/lzip-error.js';
import { MemberHeader } from '../lzip/header.js';
import { checkTrailer, type TrailerFields, Trailer } from '../lzip/trailer.js';
import type { RandomAccessInput } from '../ranges/io-task.js';
import { type DecoderSnapshot, rewindTo, takeSnapshot } from './snapshot.js';
import type { RecoveryTask } from './task.js';

/** Most input that one `step` reads. */
const INPUT_STEP_SIZE = 1 << 14;
/** Roughly the most output that one `step` produces. */
const OUTPUT_STEP_SIZE = 1 << 16;
/** For a smaller input than this, acquiring a WebAssembly kernel is not worth the cost. */
const MIN_KERNEL_INPUT = 1 << 10;

/** A saved decoder state, from which decoding can resume in the middle of a member. */
export interface Checkpoint {
  /** The file position of the next input byte. The saved state depends only on the input before it. */
  readonly position: number;
  readonly dataSize: number;
  readonly crc: number;
  readonly lzma: DecoderSnapshot;
}

/**
 * Decodes the LZMA data of a member at any position in a file, and can rewind to a checkpoint. It does not read the
 * member's header: the caller supplies the dictionary size.
 */
export class RewindableDecoder {
  /** The file position of the next input byte. */
  position = 0;
  /** Bytes decoded from the current member so far. */
  dataSize = 0;
  /** The file position of the current member's header. */
  private start = 0;
  private crc = 0;
  /** The size passed to `begin`, which may exceed `maxDictionarySize`. */
  private dictionarySize = 0;
  private rewindSize = 0;
  /** The most that `dataSize` has been in this member, as of the last `restore`. */
  private furthest = 0;
  private lastOutputSize = 0;
  private readonly lzma = new LzmaDecoder();
  private readonly queue = new ByteQueue();

  constructor(readonly maxDictionarySize: number) {}

  /** Releases the WebAssembly kernel. Without this call, it is released when the decoder is garbage collected. */
  close(): void {
    this.lzma.release();
  }

  /** The largest dictionary that a member may use. */
  get largestDictionary(): number {
    return Math.min(this.maxDictionarySize, Dictionary.MaxSize);
  }

  /**
   * Starts decoding the member whose header is at `start`. A checkpoint stays valid for at least `rewindSize` further
   * bytes of output.
   */
  begin(start: number, dictionarySize: number, rewindSize = 0): void {
    this.lzma.reset(Math.min(dictionarySize, this.maxDictionarySize), rewindSize);
    this.dictionarySize = dictionarySize;
    this.rewindSize = rewindSize;
    this.start = start;
    this.position = start + MemberHeader.Size;
    this.dataSize = this.furthest = this.crc = 0;
  }

  /**
   * Decodes a bounded amount of the input before `end`, and returns why it stopped. `StopReason.Limit` means that it
   * can be called again. Throws a LzipError if the member turns out to be real and its dictionary exceeds
   * `maxDictionarySize`.
   */
  step(input: RandomAccessInput, end: number): StopReason {
    const { lzma, queue } = this;
    const { window } = lzma;
    const sliceEnd = Math.min(this.position + INPUT_STEP_SIZE, end);
    // The decoder never writes to the queue, so the slice can serve as its storage without a copy.
    queue.bytes = input.slice(this.position, sliceEnd) as Uint8Array<ArrayBuffer>;
    queue.start = 0;
    queue.end = queue.bytes.length;
    if (input.size >= MIN_KERNEL_INPUT) lzma.moveToWasm(decoderPools.acquire);
    const limit = window.makeRoom(OUTPUT_STEP_SIZE);
    const dataStart = window.position;
    const stop = this.decode(limit);
    this.position += queue.start;
    this.lastOutputSize = window.position - dataStart;
    this.dataSize += this.lastOutputSize;
    this.crc = updateCrc32From(this.crc, lzma, dataStart);
    if (stop === StopReason.EndMarker || this.dataSize > this.maxDictionarySize) this.checkDictionarySize();
    return stop === StopReason.FlushMarker || (stop === StopReason.NeedInput && sliceEnd < end)
      ? StopReason.Limit
      : stop;
  }

  /**
   * Decodes until the end marker, an error, or the input position `end`, and returns which it was. Yields progress, but
   * no data.
   */
  *run(input: RandomAccessInput, end: number): RecoveryTask<StopReason> {
    for (;;) {
      const stop = this.step(input, end);
      if (stop !== StopReason.Limit) return stop;
      yield this.position / input.size;
    }
  }

  /** Returns the output of the last `step`, as a view that is valid until the next one. */
  latestData(): Uint8Array {
    const { bytes, position } = this.lzma.window;
    return bytes.subarray(position - this.lastOutputSize, position);
  }

  /** Returns the values that the trailer should hold. Call it right after the end marker has been decoded. */
  summary(): TrailerFields {
    return { crc: this.crc >>> 0, dataSize: this.dataSize, memberSize: this.position + Trailer.Size - this.start };
  }

  /**
   * Checks a member whose decoding ended with `stop`, and which must end by the position `end`. Returns a description
   * of what is wrong, or an empty string if its data and trailer are valid.
   */
  checkMember(stop: StopReason, input: RandomAccessInput, end: number): string {
    if (stop === StopReason.NeedInput) return 'the member ends within its data';
    if (stop !== StopReason.EndMarker) return `corrupt data: ${CORRUPTION_MESSAGES[stop] ?? 'unknown marker'}`;
    if (this.position + Trailer.Size > end) return 'the member ends within its trailer';
    return checkTrailer(input.slice(this.position, this.position + Trailer.Size), this.summary());
  }

  save(): Checkpoint {
    return { position: this.position, dataSize: this.dataSize, crc: this.crc, lzma: takeSnapshot(this.lzma) };
  }

  /**
   * Rewinds to a checkpoint that was saved on the way to the current state. Returns false, and changes nothing, if the
   * dictionary that it needs has since been overwritten.
   */
  restore({ position, dataSize, crc, lzma }: Checkpoint): boolean {
    this.furthest = Math.max(this.furthest, this.dataSize);
    const { dictionarySize } = this.lzma.window;
    const dictionaryStart = Math.max(dataSize - dictionarySize, 0);
    if (this.furthest - dictionaryStart > dictionarySize + this.rewindSize) return false;
    rewindTo(this.lzma, lzma);
    this.position = position;
    this.dataSize = dataSize;
    this.crc = crc;
    return true;
  }

  /** Calls the LZMA decoder, and converts an exception, such as a failed allocation, to a LzipError. */
  private decode(limit: number): StopReason {
    try {
      return this.lzma.decode(this.queue, limit);
    } catch (error) {
      throw errorFromFailure(failureFromException(error), this.position);
    }
  }

  /**
   * Throws if the dictionary exceeds the limit. A false header must not cause that error, so `step` calls this only
   * once the member has reached its end marker, or has produced more data than the limit.
   */
  private checkDictionarySize(): void {
    const { dictionarySize, maxDictionarySize } = this;
    if (dictionarySize <= maxDictionarySize) return;
    const cause = `dictionary size ${dictionarySize} is over maxDictionarySize, ${maxDictionarySize}`;
    throw errorAt(cause, Errno.MemError, this.start + MemberHeader.Size);
  }
}
