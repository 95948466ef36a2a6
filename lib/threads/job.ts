import { NO_BYTES, Then } from '../pumps/pump.js';
import { type Client, requestSeat, type Seat, withdraw } from './pool.js';
import { type PouredReport, type Report, type Task, weightOf } from './protocol.js';

/** How much input may be on its way to the worker. */
const INPUT_WINDOW = 2 << 20;

let lastId = 0;

/** How a job is run. */
export interface JobRules {
  readonly threads: number;
  /** How much output may wait to be taken. Infinity for a job that has all its input: it then gets a worker's turn. */
  readonly window: number;
  /** Called when the job has more to take, or has gone further. */
  readonly onChange: () => void;
}

/** A pump on a worker, as the calling thread sees it. Its output waits here until it is taken. */
export class Job implements Client {
  readonly id = ++lastId;
  readonly isExclusive: boolean;
  readonly threads: number;
  /** How much input the pump has taken in and worked through. */
  pouredSize = 0;
  lastPoured: PouredReport | undefined;

  private seat: Seat | null = null;
  private readonly unsent: [Uint8Array, Then][] = [];
  private sentSize = 0;
  private openPours = 0;
  private hasEnd = false;
  private hasFailed = false;
  private readonly reports: Report[] = [];
  private untakenSize = 0;

  constructor(
    private readonly task: Task,
    private readonly rules: JobRules,
  ) {
    this.isExclusive = rules.window === Infinity;
    this.threads = rules.threads;
    requestSeat(this);
  }

  /** Whether the pump has input that it has yet to work through. */
  get isWorking(): boolean {
    return !this.hasFailed && this.unsent.length + this.openPours > 0;
  }

  /** Whether all input so far has been coded, and its output taken. */
  get isDrained(): boolean {
    return !this.isWorking && this.reports.length === 0;
  }

  /** `input` must not change from now on. */
  write(input: Uint8Array, sequel = Then.More): void {
    this.unsent.push([input, sequel]);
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
    this.untakenSize -= size;
    this.seat?.send({ id: this.id, kind: 'taken', size });
    this.update();
    return report;
  }

  /** Stops the work, and frees the pump. */
  close(): void {
    const { seat } = this;
    this.seat = null;
    this.unsent.length = 0;
    withdraw(this);
    seat?.dismiss(this.id);
  }

  begin(seat: Seat): void {
    this.seat = seat;
    seat.send({ id: this.id, kind: 'open', task: this.task, window: this.rules.window });
    this.update();
  }

  receive(report: Report): void {
    if (report.kind === 'poured') {
      this.openPours--;
      this.pouredSize += report.size;
      this.lastPoured = report;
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
    const { seat, unsent } = this;
    if (!seat) return;
    while (unsent.length > 0 && this.sentSize - this.pouredSize < INPUT_WINDOW) {
      const [[input, sequel]] = unsent.splice(0, 1);
      this.sentSize += input.length;
      this.openPours++;
      seat.send({ id: this.id, kind: 'pour', input, sequel });
    }
    seat.setBusy(this, this.isWorking && this.untakenSize < this.rules.window);
  }
}
