import type { BlockStart } from '../xz/decoder-engine.js';
import { ChunkList } from './chunk-list.js';
import type { Job } from './job.js';

/** A stretch of the input that one job codes. */
export class Segment {
  size = 0;
  /** Whether all of its input has come. */
  isWhole = false;
  job: Job | null = null;
  /** Set if it starts within an .xz stream. */
  blockStart: BlockStart | undefined;
  /** Copies of the input, kept until the job starts, and for as long as another job may need them. */
  blocks: ChunkList | null = new ChunkList();

  /** Each offset is the count of bytes before it: of input, and of the output that the input claims. */
  constructor(
    readonly offset: number,
    readonly dataOffset = 0,
  ) {}

  add(bytes: Uint8Array): void {
    if (bytes.length === 0) return;
    const copy = bytes.slice();
    this.size += copy.length;
    this.job?.write(copy);
    this.blocks?.push(copy);
  }
}
