import type { ProgressReporter } from '../pumps/progress.js';
import type { IndexedMember } from './index-format.js';
import type { DataRange } from './data-range.js';

/** Reports one read's progress. Another read may do the decoding, so the reports are made here, in the caller's context. */
export class ReadProgress {
  /** The member that the read is at. Others may decode its later members sooner, and those count only once it gets there. */
  member: IndexedMember | undefined;
  /** Whether the meter has thrown, so that nobody wants the result. */
  isAbandoned = false;
  private read = 0;
  private written = 0;
  private wake = () => {};

  constructor(
    private readonly range: DataRange<IndexedMember>,
    private readonly progressReporter: ProgressReporter,
  ) {}

  /** Says that `member` has been decoded up to these positions, in the file and in its data. */
  update(member: IndexedMember, inputPosition: number, dataPosition: number): void {
    if (member !== this.member) return;
    const { members, start, bytes } = this.range;
    this.read = inputPosition - members[0].memberOffset;
    this.written = Math.min(dataPosition - start, bytes.length);
    this.wake();
  }

  /** Settles as `work` does, unless the meter throws first. */
  async track(work: Promise<void>): Promise<void> {
    const { members, inputEnd, bytes } = this.range;
    let isOver = false;
    const end = () => ((isOver = true), this.wake());
    work.then(end, end);
    try {
      while (!isOver) {
        this.progressReporter.update(this.read, this.written);
        await new Promise<void>((resolve) => (this.wake = resolve));
      }
    } finally {
      this.isAbandoned = !isOver;
    }
    await work;
    this.progressReporter.end(inputEnd - (members[0]?.memberOffset ?? 0), bytes.length);
  }
}
