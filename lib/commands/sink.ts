import { fstatSync, type Stats, statSync, writeSync } from 'node:fs';
import { codeOf, CommandError, reasonOf, SkippedFile } from './errors.js';
import { pause } from './waiting.js';

/** The reader of a pipe has gone. */
export class ClosedPipe extends Error {}

/** Where coded bytes go. */
export interface Sink {
  write(bytes: Uint8Array): Promise<void>;
}

/** Writes all of `bytes`, however slow the reader. */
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

/** The file's status, if it can be had. */
export function statIfAny(file: string | number): Stats | undefined {
  try {
    return typeof file === 'number' ? fstatSync(file) : statSync(file);
  } catch {
    return undefined;
  }
}

/** Whether both describe one file. */
export function isSameFile(first: Stats | undefined, second: Stats): boolean {
  return first?.dev === second.dev && first.ino === second.ino;
}

/** Throws if writing to `output` would destroy one of the inputs. */
export function refuseSameFile(output: string | number, inputs: Stats[], label: string): void {
  const stats = statIfAny(output);
  if (stats?.isFile() && inputs.some((input) => isSameFile(stats, input))) {
    throw new SkippedFile(`${label}: Input and output are the same file.`);
  }
}
