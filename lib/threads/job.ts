import { NO_BYTES, Then } from '../pumps/pump.js';
import { ChunkList } from './chunk-list.js';
import type { Pool, PoolJob } from './pool.js';
import { type FedReport, type JobPlan, type Report, weightOf } from './protocol.js';
import type { Thread } from './thread.js';

/** How much input may be on its way to the worker. */
const INPUT_WINDOW = 2 << 20;
/** How many messages may be on their way. Each has a cost of its own, so small writes beyond these wait and are joined. */
const MAX_OPEN_FEEDS = 32;

/** A coder's memory follows its data. These are rough bounds on it, at level 6. */
const LEAST_CODER_SIZE = 1 << 17;
const MAX_CODER_SIZE = 8 << 20;

let lastId = 0;

/** How a job is run. */
export interface JobRules {
  readonly pool: Pool;
  readonly threads: number;
  /** How much output may wait to be taken. Infinity for a job that has all its input: it then gets a worker's turn. */
  readonly window: number;
  /** The window starts at this, and grows by what is taken. So little is decoded for a reader who never reads. */
  readonly firstWindow?: number | undefined;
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
  private readonly unsent: { readonly input: ChunkList; sequel: Then }[] = [];
  private sentSize = 0;
  /** Input and output together. */
  private codedSize = 0;
  private openFeeds = 0;
  private hasEnd = false;
  private hasFailed = false;
  private readonly reports: Report[] = [];
  private untakenSize = 0;
  private window: number;

  constructor(
    private readonly plan: JobPlan,
    private readonly rules: JobRules,
  ) {
    this.isExclusive = rules.window === Infinity;
    this.threads = rules.threads;
    this.window = rules.firstWindow ?? rules.window;
    rules.pool.add(this);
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
  write(input: Uint8Array, sequel = Then.More): void {
    const { unsent } = this;
    if (unsent[unsent.length - 1]?.sequel !== Then.More) unsent.push({ input: new ChunkList(), sequel });
    unsent[unsent.length - 1].input.push(input);
    unsent[unsent.length - 1].sequel = sequel;
    this.update();
  }

  end(): void {
    this.hasEnd = true;
    this.write(NO_BYTES, Then.End);
  }

  /** The next output, or the failure that follows the last. */
  take(): Report | undefined {
    const report = this.reports.shift();
    if (report?.kind !== 'output') return report;
    const size = weightOf(report);
    this.takenSize += report.chunk.length;
    this.untakenSize -= size;
    const growth = this.window < this.rules.window ? Math.min(size, this.rules.window - this.window) : 0;
    this.window += growth;
    this.thread?.send({ id: this.id, kind: 'taken', size: size + growth });
    this.update();
    return report;
  }

  /** Stops the work, and frees the pump. */
  close(): void {
    const { thread } = this;
    this.thread = null;
    this.unsent.length = 0;
    this.rules.pool.withdraw(this);
    thread?.dismiss(this.id);
  }

  begin(thread: Thread): void {
    this.thread = thread;
    const { id, plan, window, rules } = this;
    thread.send({ id, kind: 'open', plan, window, reportsProgress: rules.reportsProgress });
    this.update();
  }

  receive(report: Report): void {
    if (report.kind === 'progress') {
      this.progress = report;
      return this.rules.onChange();
    }
    if (report.kind !== 'failed') this.codedSize += report.kind === 'fed' ? report.size : report.chunk.length;
    if (report.kind === 'fed') {
      this.openFeeds--;
      this.fedSize += report.size;
      this.lastFed = report;
    } else {
      this.reports.push(report);
      if (report.kind === 'output') this.untakenSize += weightOf(report);
      else this.hasFailed = true;
    }
    if (this.hasFailed || (this.hasEnd && !this.isWorking)) this.close();
    this.update();
    this.rules.onChange();
  }

  private update(): void {
    const { thread, unsent } = this;
    if (!thread) return;
    if (this.plan.kind === 'decode') thread.wasm.offer(this.id);
    while (unsent.length > 0 && this.sentSize - this.fedSize < INPUT_WINDOW && this.openFeeds < MAX_OPEN_FEEDS) {
      const input = unsent[0].input.shift() ?? NO_BYTES;
      const sequel = unsent[0].input.isEmpty ? unsent.splice(0, 1)[0].sequel : Then.More;
      this.sentSize += input.length;
      this.openFeeds++;
      thread.send({ id: this.id, kind: 'feed', input, sequel });
    }
    thread.setBusy(this, this.isWorking && this.untakenSize < this.window);
    if (!this.isExclusive)
      this.rules.pool.held.set(this.id, Math.min(this.codedSize, MAX_CODER_SIZE) + LEAST_CODER_SIZE);
  }
}
