// Writing to descriptors, and checking that an output is not also an input.
import { fstatSync, type Stats, statSync, writeSync } from 'node:fs';
import { codeOf, CommandError, reasonOf, SkippedFile } from './errors.js';
import { pause } from './event-loop.js';

/** Thrown when the reader of an output pipe has closed it (EPIPE). */
export class ClosedPipe extends Error {}

/** A destination for a command's output. */
export interface Sink {
  write(bytes: Uint8Array): Promise<void>;
}

/** Writes all of `bytes`, retrying while a non-blocking descriptor is full. `label` names the output in errors. */
export async function writeFully(fd: number, bytes: Uint8Array, label: string): Promise<void> {
  for (let done = 0; done < bytes.length;) {
    try {
      done += writeSync(fd, bytes, done);
    } catch (error) {
      if (codeOf(error) === 'EPIPE') throw new ClosedPipe();
      if (codeOf(error) !== 'EAGAIN') throw new CommandError(`${label}: Write error: ${reasonOf(error)}`);
      await pause();
    }
  }
}

/** Standard output. */
export const stdout: Sink = { write: (bytes) => writeFully(1, bytes, '(stdout)') };

/** Returns the stats for a path or a descriptor, or undefined on any error. */
export function statIfAny(file: string | number): Stats | undefined {
  try {
    return typeof file === 'number' ? fstatSync(file) : statSync(file);
  } catch {
    return undefined;
  }
}

/** Returns whether two stats describe the same file. */
export function isSameFile(first: Stats | undefined, second: Stats): boolean {
  return first?.dev === second.dev && first.ino === second.ino;
}

/** Throws a SkippedFile if writing to `output`, a path or a descriptor, would destroy one of the inputs. */
export function throwIfSameFile(output: string | number, inputs: Stats[], label: string): void {
  const stats = statIfAny(output);
  if (stats?.isFile() && inputs.some((input) => isSameFile(stats, input))) {
    throw new SkippedFile(`${label}: Input and output are the same file.`);
  }
}
