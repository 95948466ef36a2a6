import type { OnOutput } from './async-coder.js';
import { ChunkEnd } from './pump.js';

/** Passes output to a stream's readable side, and makes the coder wait while that side's buffer is full. */
export class OutputQueue {
  private hasRoom = true;
  private isClosed = false;
  /** Resumes the `send` that is waiting, if any. A coder has only one `send` pending at a time. */
  private wake = () => {};

  /** `deliver` pushes a chunk to the stream, and returns false if there is no room for another. */
  constructor(private readonly deliver: (chunk: Uint8Array<ArrayBuffer>) => boolean) {}

  /** Waits until the reader has room or the queue is closed, and then delivers or drops the chunk. */
  readonly send: OnOutput = (chunk, position, chunkEnd) => {
    if (chunk.length === 0 && chunkEnd !== ChunkEnd.Message) return;
    if (!this.hasRoom && !this.isClosed)
      return new Promise<void>((resolve) => (this.wake = resolve)).then(() => this.send(chunk, position, chunkEnd));
    // The flag is cleared first, so that a `resume` called from within `deliver` is not lost.
    this.hasRoom = false;
    if (!this.isClosed && this.deliver(chunk)) this.hasRoom = true;
  };

  /** Lets the coder continue, because the reader wants more. */
  resume(): void {
    this.hasRoom = true;
    this.wake();
  }

  /** Drops all further output, including a chunk that is waiting. */
  close(): void {
    this.isClosed = true;
    this.wake();
  }
}
