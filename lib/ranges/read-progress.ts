import type { ProgressReporter } from '../pumps/progress.js';
import type { IndexedMember } from './index-format.js';

/** What is used here of a `DataRange`. */
interface TrackedRange {
  readonly start: number;
  readonly bytes: Uint8Array;
  readonly members: readonly IndexedMember[];
  readonly inputEnd: number;
}

/**
 * Reports the progress of one read. Another read may be doing the decoding, so `update` only records the positions, and
 * `track` calls `onProgress` in the asynchronous context of this read's own caller.
 */
export class ReadProgress {
  /**
   * The member that the read is waiting for. Other reads may decode its later members sooner, but those count only once
   * this read reaches them.
   */
  member: IndexedMember | undefined;
  private bytesRead = 0;
  private bytesWritten = 0;
  /** Resumes the loop in `track`. */
  private wake = () => {};

  constructor(
    private readonly range: TrackedRange,
    private readonly progressReporter: ProgressReporter,
  ) {}

  /** Records that `member` has been decoded up to these positions in the file and in the uncompressed data. */
  update(member: IndexedMember, inputPosition: number, dataPosition: number): void {
    if (member !== this.member) return;
    const { members, start, bytes } = this.range;
    this.bytesRead = inputPosition - members[0].memberOffset;
    this.bytesWritten = Math.min(dataPosition - start, bytes.length);
    this.wake();
  }

  /** Reports progress until `work` settles, and then settles the same way. Rejects early if `onProgress` throws. */
  async track(work: Promise<void>): Promise<void> {
    const { members, inputEnd, bytes } = this.range;
    let isSettled = false;
    const onSettled = () => ((isSettled = true), this.wake());
    work.then(onSettled, onSettled);
    while (!isSettled) {
      this.progressReporter.update(this.bytesRead, this.bytesWritten);
      await new Promise<void>((resolve) => (this.wake = resolve));
    }
    await work;
    this.progressReporter.end(inputEnd - (members[0]?.memberOffset ?? 0), bytes.length);
  }
}
