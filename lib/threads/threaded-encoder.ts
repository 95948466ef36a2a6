import { checkDataSize } from '../polling/data-size.js';
import type { Format } from '../polling/format.js';
import { errorFromFailure } from '../polling/lzip-error.js';
import type { CoderCallbacks } from '../pumps/async-coder.js';
import { NO_BYTES, FlushMode } from '../pumps/pump.js';
import type { IndexRecord } from '../xz/index-records.js';
import { streamEnd, streamStart } from '../xz/stream-wrapper.js';
import type { AnyEncoderOptions } from '../any-format/formats.js';
import type { Job } from './job.js';
import type { Pool } from './pool.js';
import type { OutputReport } from './protocol.js';
import type { Segment } from './segment.js';
import { MAX_STREAMING_BUFFER, ThreadedCoder } from './threaded-coder.js';

/** What to compress to, and how. The options have been checked. */
export interface ThreadedEncoderSettings {
  readonly format: Format;
  readonly options: AnyEncoderOptions;
  readonly pool: Pool;
  readonly threads: number;
  readonly pieceSize: number;
}

/** Compresses each piece of the input alone: for lzip, to the bytes that `compress` gives for it. */
class PieceEncoder extends ThreadedCoder {
  constructor(
    protected readonly plan: ThreadedEncoderSettings,
    callbacks: CoderCallbacks,
  ) {
    super(plan.pool, plan.threads, callbacks);
  }

  protected accept(bytes: Uint8Array): void {
    this.checkSize(this.inputSize + bytes.length, false);
    for (let rest = bytes; rest.length > 0;) {
      const room = this.plan.pieceSize - this.last.size;
      this.last.add(rest.subarray(0, room));
      rest = rest.subarray(room);
      if (this.last.size === this.plan.pieceSize) this.startSegment();
    }
  }

  protected flushInput(flush: FlushMode): void {
    if (flush === FlushMode.Finish) this.checkSize(this.inputSize, true);
    // An input with no data is one empty member.
    if (this.last.size > 0 || (flush === FlushMode.Finish && this.inputSize === 0 && this.plan.format !== 'xz'))
      this.startSegment();
  }

  protected start(segment: Segment): void {
    if (!segment.isWhole) return;
    const { format } = this.plan;
    const options = { ...this.plan.options, size: undefined };
    this.startJob(
      segment,
      format === 'xz' ? { kind: 'xz block', options } : { kind: 'encode', format, options },
      Infinity,
    ).end();
    segment.blocks = null;
  }

  protected finishSegment(): void {
    this.segments.shift();
  }

  protected inputLimit(): number {
    return Infinity;
  }

  protected override certainOutput({ progress, takenSize }: Job): number {
    return Math.max(progress.written - takenSize, 0);
  }

  /** The option `size` is that of all the pieces, so it is checked here and not by their encoders. */
  private checkSize(count: number, isAll: boolean): void {
    const failure = checkDataSize(Number(this.plan.options.size ?? Infinity), count, isAll);
    if (failure) throw errorFromFailure(failure, this.inputSize);
  }
}

/** Writes one .xz stream, with a block for each piece. */
class XzBlocksEncoder extends PieceEncoder {
  private readonly records: IndexRecord[] = [];

  override async feed(input: Uint8Array, flush: FlushMode): Promise<void> {
    await super.feed(input, flush);
    if (flush !== FlushMode.Finish) return;
    await this.sendStartOnce();
    await this.send(Uint8Array.from(streamEnd(this.records, this.plan.options)), this.inputSize);
  }

  protected override async deliver(report: OutputReport, segment: Segment): Promise<void> {
    await this.sendStartOnce();
    await super.deliver(report, segment);
  }

  protected override finishSegment(): void {
    const record = this.segments[0].job?.lastFed?.record;
    if (record) this.records.push(record);
    super.finishSegment();
  }

  private async sendStartOnce(): Promise<void> {
    if (this.outputSize === 0) await this.send(Uint8Array.from(streamStart(this.plan.options)), 0);
  }
}

/** An .lzma stream or a raw one cannot be cut, so one worker gets all the input as it comes. */
class SingleJobEncoder extends PieceEncoder {
  protected override accept(bytes: Uint8Array): void {
    this.last.add(bytes);
  }

  protected override flushInput(flush: FlushMode): void {
    if (flush === FlushMode.Sync) {
      if (!this.last.job) this.start(this.last);
      return this.last.job?.write(NO_BYTES, flush);
    }
    this.last.job?.end();
    this.startSegment();
  }

  protected override start(segment: Segment): void {
    const { format, options } = this.plan;
    if (segment.isWhole) this.startJob(segment, { kind: 'encode', format, options }, Infinity).end();
    else if (segment.size > 0) this.startJob(segment, { kind: 'encode', format, options }, MAX_STREAMING_BUFFER);
  }

  protected override inputLimit(): number {
    return MAX_STREAMING_BUFFER;
  }
}

/** Compresses on worker threads. */
export function createThreadedEncoder(plan: ThreadedEncoderSettings, callbacks: CoderCallbacks): ThreadedCoder {
  if (plan.options.raw || plan.format === 'lzma') return new SingleJobEncoder(plan, callbacks);
  return plan.format === 'xz' ? new XzBlocksEncoder(plan, callbacks) : new PieceEncoder(plan, callbacks);
}
