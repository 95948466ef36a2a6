import { NO_BYTES, FlushMode } from '../pumps/pump.js';
import { ChunkList } from './chunk-list.js';
import type { Pool, PoolJob } from './pool.js';
import { type FedReport, type JobSpec, type WorkerReport, queueCostOf } from './protocol.js';
import type { Thread } from './thread.js';

/** How much input may be on its way to the worker. */
const MAX_INPUT_IN_FLIGHT = 2 << 20;
/** How many messages may be on their way. Each has a cost of its own, so small writes beyond these wait and are joined. */
const MAX_OPEN_FEEDS = 32;

/** A coder's memory follows its data. These are rough bounds on it, at level 6. */
const LEAST_CODER_SIZE = 1 << 17;
const MAX_CODER_SIZE = 8 << 20;

let lastId = 0;

/** How a job is run. */
export interface JobSettings {
  readonly pool: Pool;
  readonly threads: number;
  /** How much output may wait to be taken. Infinity for a job that has all its input: it then gets a worker's turn. */
  readonly maxBufferedOutput: number;
  /** The window starts at this, and grows by what is taken. So little is decoded for a reader who never reads. */
  readonly initialMaxBufferedOutput?: number | undefined;
  readonly reportsProgress: boolean;
  /** Called when the job has more to take, or has gone further. */
  readonly onChange: () => void;
}

/** A pump on a worker, as the calling thread sees it. Its output waits here until it is taken. */
export class Job implements PoolJob {
  readonly id = ++lastId;
  /** It has all its input and never waits for its reader. A thread runs one such at a time, which bounds their memory. */
  readonly isExclusive: boolean;
  readonly threads: number;
  /** How much input the pump has taken in and worked through. */
  fedSize = 0;
  lastFed: FedReport | undefined;
  /** The worker's last word, if it `reportsProgress`. */
  progress = { read: 0, written: 0 };
  /** How many bytes of output have been taken. */
  takenSize = 0;

  private thread: Thread | null = null;
  /** The input that has yet to go to the worker: stretches of it, each with what follows it. */
  private readonly unsent: { readonly input: ChunkList; flush: FlushMode }[] = [];
  private sentSize = 0;
  /** Input and output together. */
  private codedSize = 0;
  private openFeeds = 0;
  private hasEnd = false;
  private hasFailed = false;
  private readonly reports: WorkerReport[] = [];
  private untakenSize = 0;
  private maxBufferedOutput: number;

  constructor(
    private readonly plan: JobSpec,
    private readonly settings: JobSettings,
  ) {
    this.isExclusive = settings.maxBufferedOutput === Infinity;
    this.threads = settings.threads;
    this.maxBufferedOutput = settings.initialMaxBufferedOutput ?? settings.maxBufferedOutput;
    settings.pool.add(this);
  }

  /** Whether the pump has input that it has yet to work through. */
  get isWorking(): boolean {
    return !this.hasFailed && this.unsent.length + this.openFeeds > 0;
  }

  /** Whether all input so far has been coded, and its output taken. */
  get isDrained(): boolean {
    return !this.isWorking && this.reports.length === 0;
  }

  /** `input` must not change from now on. */
  write(input: Uint8Array, flush = FlushMode.None): void {
    const { unsent } = this;
    if (unsent[unsent.length - 1]?.flush !== FlushMode.None) unsent.push({ input: new ChunkList(), flush });
    unsent[unsent.length - 1].input.push(input);
    unsent[unsent.length - 1].flush = flush;
    this.update();
  }

  end(): void {
    this.hasEnd = true;
    this.write(NO_BYTES, FlushMode.Finish);
  }

  /** The next output, or the failure that follows the last. */
  take(): WorkerReport | undefined {
    const report = this.reports.shift();
    if (report?.kind !== 'output') return report;
    const size = queueCostOf(report);
    this.takenSize += report.chunk.length;
    this.untakenSize -= size;
    const growth =
      this.maxBufferedOutput < this.settings.maxBufferedOutput
        ? Math.min(size, this.settings.maxBufferedOutput - this.maxBufferedOutput)
        : 0;
    this.maxBufferedOutput += growth;
    this.thread?.send({ id: this.id, kind: 'taken', size: size + growth });
    this.update();
    return report;
  }

  /** Stops the work, and frees the pump. */
  close(): void {
    const { thread } = this;
    this.thread = null;
    this.unsent.length = 0;
    this.settings.pool.withdraw(this);
    thread?.removeJob(this.id);
  }

  begin(thread: Thread): void {
    this.thread = thread;
    const { id, plan, maxBufferedOutput, settings } = this;
    thread.send({ id, kind: 'open', plan, maxBufferedOutput, reportsProgress: settings.reportsProgress });
    this.update();
  }

  receive(report: WorkerReport): void {
    if (report.kind === 'progress') {
      this.progress = report;
      return this.settings.onChange();
    }
    if (report.kind !== 'failed') this.codedSize += report.kind === 'fed' ? report.size : report.chunk.length;
    if (report.kind === 'fed') {
      this.openFeeds--;
      this.fedSize += report.size;
      this.lastFed = report;
    } else {
      this.reports.push(report);
      if (report.kind === 'output') this.untakenSize += queueCostOf(report);
      else this.hasFailed = true;
    }
    if (this.hasFailed || (this.hasEnd && !this.isWorking)) this.close();
    this.update();
    this.settings.onChange();
  }

  private update(): void {
    const { thread, unsent } = this;
    if (!thread) return;
    if (this.plan.kind === 'decode') thread.wasm.offer(this.id);
    while (unsent.length > 0 && this.sentSize - this.fedSize < MAX_INPUT_IN_FLIGHT && this.openFeeds < MAX_OPEN_FEEDS) {
      const input = unsent[0].input.shift() ?? NO_BYTES;
      const flush = unsent[0].input.isEmpty ? unsent.splice(0, 1)[0].flush : FlushMode.None;
      this.sentSize += input.length;
      this.openFeeds++;
      thread.send({ id: this.id, kind: 'feed', input, flush });
    }
    thread.setBusy(this, this.isWorking && this.untakenSize < this.maxBufferedOutput);
    if (!this.isExclusive)
      this.settings.pool.memory.set(this.id, Math.min(this.codedSize, MAX_CODER_SIZE) + LEAST_CODER_SIZE);
  }
}
