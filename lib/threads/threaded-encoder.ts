import { checkDataSize } from '../polling/data-size.js';
import type { Format } from '../polling/format.js';
import { toError } from '../polling/lzip-error.js';
import type { Receiver } from '../pumps/async-coder.js';
import { NO_BYTES, Then } from '../pumps/pump.js';
import type { IndexRecord } from '../xz/index-records.js';
import { streamEnd, streamStart } from '../xz/stream-wrapper.js';
import type { AnyEncoderOptions } from '../any-format/formats.js';
import type { Job } from './job.js';
import type { Pool } from './pool.js';
import type { OutputReport } from './protocol.js';
import type { Segment } from './segment.js';
import { STREAMING_WINDOW, ThreadedCoder } from './threaded-coder.js';

/** What to compress to, and how. The options have been checked. */
export interface EncodingPlan {
  readonly format: Format;
  readonly options: AnyEncoderOptions;
  readonly pool: Pool;
  readonly threads: number;
  readonly pieceSize: number;
}

/** Compresses each piece of the input alone: for lzip, to the bytes that `compress` gives for it. */
class PieceEncoder extends ThreadedCoder {
  constructor(
    protected readonly plan: EncodingPlan,
    receiver: Receiver,
  ) {
    super(plan.pool, plan.threads, receiver);
  }

  protected accept(bytes: Uint8Array): void {
    this.checkSize(this.inputSize + bytes.length, false);
    for (let rest = bytes; rest.length > 0;) {
      const room = this.plan.pieceSize - this.last.size;
      this.last.add(rest.subarray(0, room));
      rest = rest.subarray(room);
      if (this.last.size === this.plan.pieceSize) this.cut();
    }
  }

  protected conclude(sequel: Then): void {
    if (sequel === Then.End) this.checkSize(this.inputSize, true);
    // An input with no data is one empty member.
    if (this.last.size > 0 || (sequel === Then.End && this.inputSize === 0 && this.plan.format !== 'xz')) this.cut();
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

  protected leave(): void {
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
    if (failure) throw toError(failure, this.inputSize);
  }
}

/** Writes one .xz stream, with a block for each piece. */
class XzEncoder extends PieceEncoder {
  private readonly records: IndexRecord[] = [];

  override async feed(input: Uint8Array, sequel: Then): Promise<void> {
    await super.feed(input, sequel);
    if (sequel !== Then.End) return;
    await this.sendStartOnce();
    await this.send(Uint8Array.from(streamEnd(this.records, this.plan.options)), this.inputSize);
  }

  protected override async deliver(report: OutputReport, segment: Segment): Promise<void> {
    await this.sendStartOnce();
    await super.deliver(report, segment);
  }

  protected override leave(): void {
    const record = this.segments[0].job?.lastFed?.record;
    if (record) this.records.push(record);
    super.leave();
  }

  private async sendStartOnce(): Promise<void> {
    if (this.outputSize === 0) await this.send(Uint8Array.from(streamStart(this.plan.options)), 0);
  }
}

/** An .lzma stream or a raw one cannot be cut, so one worker gets all the input as it comes. */
class UncutEncoder extends PieceEncoder {
  protected override accept(bytes: Uint8Array): void {
    this.last.add(bytes);
  }

  protected override conclude(sequel: Then): void {
    if (sequel === Then.Flush) {
      if (!this.last.job) this.start(this.last);
      return this.last.job?.write(NO_BYTES, sequel);
    }
    this.last.job?.end();
    this.cut();
  }

  protected override start(segment: Segment): void {
    const { format, options } = this.plan;
    if (segment.isWhole) this.startJob(segment, { kind: 'encode', format, options }, Infinity).end();
    else if (segment.size > 0) this.startJob(segment, { kind: 'encode', format, options }, STREAMING_WINDOW);
  }

  protected override inputLimit(): number {
    return STREAMING_WINDOW;
  }
}

/** Compresses on worker threads. */
export function createThreadedEncoder(plan: EncodingPlan, receiver: Receiver): ThreadedCoder {
  if (plan.options.raw || plan.format === 'lzma') return new UncutEncoder(plan, receiver);
  return plan.format === 'xz' ? new XzEncoder(plan, receiver) : new PieceEncoder(plan, receiver);
}
