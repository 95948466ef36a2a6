import type { BlockStart } from '../xz/decoder-engine.js';
import { ChunkQueue } from './chunk-queue.js';
import type { Job } from './job.js';

/** A contiguous part of the input that one job codes. */
export class Segment {
  size = 0;
  /** Whether all of its input has been added. */
  isComplete = false;
  job: Job | null = null;
  /** The state that its decoder starts from, if the segment starts inside an .xz stream. */
  blockStart: BlockStart | undefined;
  /**
   * A copy of the input. It is kept until the job starts and, when decoding, for as long as an earlier job may have to
   * take it over. After that it is null.
   */
  retainedInput: ChunkQueue | null = new ChunkQueue();

  /**
   * `offset` is the number of input bytes before the segment. When decoding, `dataOffset` is the number of output bytes
   * before it, as claimed by the trailers or block headers.
   */
  constructor(
    readonly offset: number,
    readonly dataOffset = 0,
  ) {}

  /** Copies `bytes` to the end of the segment, and writes them to its job if that has started. */
  add(bytes: Uint8Array): void {
    if (bytes.length === 0) return;
    const copy = bytes.slice();
    this.size += copy.length;
    this.job?.write(copy);
    this.retainedInput?.push(copy);
  }
}
