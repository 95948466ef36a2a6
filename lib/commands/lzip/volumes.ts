import { CommandError, SkippedFile } from '../errors.js';
import type { Sink } from '../sink.js';

const MAX_VOLUMES = 99_999;

/** The name of a volume, counted from 1. */
export function volumeName(prefix: string, number: number): string {
  return `${prefix}${String(number).padStart(5, '0')}.lz`;
}

/** Output that goes to a series of numbered files. */
export class Volumes implements Sink {
  private count = 1;

  /** `file` is the first, and `open` starts another. */
  constructor(
    private readonly prefix: string,
    private file: Sink,
    private readonly open: (name: string) => Sink,
  ) {}

  write(bytes: Uint8Array): Promise<void> {
    return this.file.write(bytes);
  }

  next(): void {
    if (this.count === MAX_VOLUMES) throw new CommandError(`${this.prefix}: Too many volumes.`);
    try {
      this.file = this.open(volumeName(this.prefix, ++this.count));
    } catch (error) {
      // The volumes before it are of no use alone, so this ends the run.
      throw error instanceof SkippedFile ? new CommandError(error.message) : error;
    }
  }
}
