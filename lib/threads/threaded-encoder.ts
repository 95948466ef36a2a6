import { checkDataSize } from '../polling/data-size.js';
import type { Format } from '../polling/format.js';
import { errorFromFailure } from '../polling/lzip-error.js';
import type { AsyncCoder, CoderCallbacks } from '../pumps/async-coder.js';
import { NO_BYTES, FlushMode } from '../pumps/pump.js';
import type { IndexRecord } from '../xz/index-records.js';
import { streamEndFor, streamHeaderFor } from '../xz/stream-wrapper.js';
import type { AnyEncoderOptions } from '../any-format/formats.js';
import { encoderJobs } from './encoder-jobs.js';
import { MAX_STREAMING_BUFFER, type ThreadSettings } from './job.js';
import type { OutputReport } from './protocol.js';
import type { Segment } from './segment.js';
import { ThreadedCoder } from './threaded-coder.js';

/** What to compress to, and how. The options have already been validated. */
interface ThreadedEncoderSettings extends ThreadSettings {
  readonly format: Format;
  readonly options: AnyEncoderOptions;
  readonly pieceSize: number;
}

/**
 * Divides the input into pieces of `pieceSize` bytes, and compresses each independently, as one segment. For lzip, the
 * output for a piece is the same as `compress` returns for it.
 */
class PieceEncoder extends ThreadedCoder<ThreadedEncoderSettings> {
  protected readonly runner = encoderJobs;

  protected addInput(bytes: Uint8Array): void {
    this.checkSize(this.inputSize + bytes.length, false);
    for (let rest = bytes; rest.length > 0;) {
      const spaceLeft = this.settings.pieceSize - this.last.size;
      this.last.add(rest.subarray(0, spaceLeft));
      rest = rest.subarray(spaceLeft);
      if (this.last.size === this.settings.pieceSize) this.startSegment();
    }
  }

  protected flushInput(flush: FlushMode): void {
    if (flush === FlushMode.Finish) this.checkSize(this.inputSize, true);
    // A flush ends the current piece early. Empty input still needs one empty member, but an .xz stream needs no block.
    const needsEmptyMember = flush === FlushMode.Finish && this.inputSize === 0 && this.settings.format !== 'xz';
    if (this.last.size > 0 || needsEmptyMember) this.startSegment();
  }

  protected startJobIfReady(segment: Segment): void {
    if (!segment.isComplete) return;
    const { format } = this.settings;
    const options = { ...this.settings.options, size: undefined };
    // The job gets its whole piece at once, and its output is not limited, so it never waits for the reader.
    this.startJob(segment, { kind: 'encoder', format, options, isBlock: format === 'xz' }, Infinity).end();
    segment.retainedInput = null;
  }

  protected finishSegment(): void {
    this.segments.shift();
  }

  protected inputLimit(): number {
    // No limit is needed, because `feed` already waits while a complete piece has no job.
    return Infinity;
  }

  /**
   * Throws if `count` bytes of input contradict the option `size`. That is the size of all the pieces together, so it
   * is checked here and not by their encoders. `isFinal` means that no more input will come.
   */
  private checkSize(count: number, isFinal: boolean): void {
    const failure = checkDataSize(Number(this.settings.options.size ?? Infinity), count, isFinal);
    if (failure) throw errorFromFailure(failure, this.inputSize);
  }
}

/**
 * Writes one .xz stream, with a block for each piece. Workers encode the blocks, and the calling thread adds the stream
 * header, the index and the footer.
 */
class XzBlocksEncoder extends PieceEncoder {
  /** The index record of each block that has been delivered. */
  private readonly records: IndexRecord[] = [];

  override async feed(input: Uint8Array, flush: FlushMode): Promise<void> {
    await super.feed(input, flush);
    if (flush !== FlushMode.Finish) return;
    await this.sendHeaderOnce();
    await this.send(Uint8Array.from(streamEndFor(this.records, this.settings.options)), this.inputSize);
  }

  protected override async deliver(report: OutputReport, segment: Segment): Promise<void> {
    await this.sendHeaderOnce();
    await super.deliver(report, segment);
  }

  protected override finishSegment(): void {
    const indexRecord = this.segments[0].job?.lastFed?.indexRecord;
    if (indexRecord) this.records.push(indexRecord);
    super.finishSegment();
  }

  private async sendHeaderOnce(): Promise<void> {
    if (this.outputSize === 0) await this.send(Uint8Array.from(streamHeaderFor(this.settings.options)), 0);
  }
}

/** Sends all the input to one job as it arrives, because an .lzma stream or a raw one cannot be divided into pieces. */
class SingleJobEncoder extends PieceEncoder {
  protected override addInput(bytes: Uint8Array): void {
    this.last.add(bytes);
  }

  protected override flushInput(flush: FlushMode): void {
    if (flush === FlushMode.Sync) {
      if (!this.last.job) this.startJobIfReady(this.last);
      return this.last.job?.write(NO_BYTES, flush);
    }
    this.last.job?.end();
    this.startSegment();
  }

  protected override startJobIfReady(segment: Segment): void {
    const { format, options } = this.settings;
    // If all the input is already here, the job runs like that of a piece. Otherwise it streams, with bounded buffers.
    if (segment.isComplete) this.startJob(segment, { kind: 'encoder', format, options }, Infinity).end();
    else if (segment.size > 0) this.startJob(segment, { kind: 'encoder', format, options }, MAX_STREAMING_BUFFER);
  }

  protected override inputLimit(): number {
    return MAX_STREAMING_BUFFER;
  }
}

/** Returns a coder that compresses on worker threads, of the class that suits the format. */
export function createThreadedEncoder(settings: ThreadedEncoderSettings, callbacks: CoderCallbacks): AsyncCoder {
  if (settings.options.raw || settings.format === 'lzma') return new SingleJobEncoder(settings, callbacks);
  return settings.format === 'xz' ? new XzBlocksEncoder(settings, callbacks) : new PieceEncoder(settings, callbacks);
}
