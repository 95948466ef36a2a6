import type { Meter } from '../pumps/progress.js';
import type { Member } from './index-format.js';
import type { DataRange } from './data-range.js';

/** Reports one read's progress. Another read may do the decoding, so the reports are made here, in the caller's context. */
export class Follower {
  /** The member that the read is at. Others may decode its later members sooner, and those count only once it gets there. */
  member: Member | undefined;
  /** Whether the meter has thrown, so that nobody wants the result. */
  isAbandoned = false;
  private read = 0;
  private written = 0;
  private wake = () => {};

  constructor(
    private readonly range: DataRange<Member>,
    private readonly meter: Meter,
  ) {}

  /** Says that `member` has been decoded up to these positions, in the file and in its data. */
  reach(member: Member, inputPosition: number, dataPosition: number): void {
    if (member !== this.member) return;
    const { run, start, bytes } = this.range;
    this.read = inputPosition - run[0].memberOffset;
    this.written = Math.min(dataPosition - start, bytes.length);
    this.wake();
  }

  /** Settles as `work` does, unless the meter throws first. */
  async follow(work: Promise<void>): Promise<void> {
    const { run, runEnd, bytes } = this.range;
    let isOver = false;
    const end = () => ((isOver = true), this.wake());
    work.then(end, end);
    try {
      while (!isOver) {
        this.meter.update(this.read, this.written);
        await new Promise<void>((resolve) => (this.wake = resolve));
      }
    } finally {
      this.isAbandoned = !isOver;
    }
    await work;
    this.meter.end(runEnd - (run[0]?.memberOffset ?? 0), bytes.length);
  }
}
