import { CommandError, SkippedFile } from '../errors.js';
import type { Sink } from '../sink.js';

const MAX_VOLUMES = 99_999;

/** Returns the file name of a volume. Volumes are numbered from 1. */
export function volumeName(prefix: string, volumeNumber: number): string {
  return `${prefix}${String(volumeNumber).padStart(5, '0')}.lz`;
}

/** A sink that writes to a series of numbered files, for `-S`. */
export class Volumes implements Sink {
  private count = 1;

  /** `file` is the first volume, already open, and `open` is called to open each later one. */
  constructor(
    private readonly prefix: string,
    private file: Sink,
    private readonly open: (name: string) => Sink,
  ) {}

  write(bytes: Uint8Array): Promise<void> {
    return this.file.write(bytes);
  }

  /** Opens the next volume, to which later writes go. */
  next(): void {
    if (this.count === MAX_VOLUMES) throw new CommandError(`${this.prefix}: Too many volumes.`);
    try {
      this.file = this.open(volumeName(this.prefix, ++this.count));
    } catch (error) {
      // The earlier volumes are useless without this one, so the error ends the command.
      throw error instanceof SkippedFile ? new CommandError(error.message) : error;
    }
  }
}
