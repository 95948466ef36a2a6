// Writing to descriptors, and checking that an output is not also an input.
import { closeSync, fstatSync, fsyncSync, type Stats, statSync, writeSync } from 'node:fs';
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

/** Waits until a file or a directory is on the disk, unless it is of a kind that cannot be synced, such as a FIFO. */
export function syncFile(fd: number): void {
  try {
    fsyncSync(fd);
  } catch (error) {
    if (!['EINVAL', 'ENOTSUP', 'EPERM'].includes(codeOf(error) ?? '')) throw error;
  }
}

/** Calls `use` with an open descriptor, and closes it whatever happens. */
export function closeAfter(fd: number, use: (fd: number) => void): void {
  try {
    use(fd);
  } finally {
    closeSync(fd);
  }
}

/** Standard output. */
export const stdout: Sink = { write: (bytes) => writeFully(1, bytes, '(stdout)') };

/** A file's stats, with an `id` that no other file has. */
export type FileStats = Stats & { readonly id: string };

/**
 * Returns the stats for a path or a descriptor. A double cannot hold every inode number, and Node's floating-point
 * times may round up into the next second. So these come from the exact values, with times rounded down to the
 * microsecond.
 */
export function statOf(file: string | number): FileStats {
  const isFd = typeof file === 'number';
  const { dev, ino, atimeNs, mtimeNs } = isFd ? fstatSync(file, { bigint: true }) : statSync(file, { bigint: true });
  // BigInt division rounds toward zero, so a negative time is adjusted to round down too.
  const toMilliseconds = (time: bigint) => Number((time - (time < 0 ? 999n : 0n)) / 1000n) / 1000;
  const exact = { id: `${dev}:${ino}`, atimeMs: toMilliseconds(atimeNs), mtimeMs: toMilliseconds(mtimeNs) };
  return Object.assign(isFd ? fstatSync(file) : statSync(file), exact);
}

/** Does the same as `statOf`, but returns undefined on any error. */
export function statIfAny(file: string | number): FileStats | undefined {
  try {
    return statOf(file);
  } catch {
    return undefined;
  }
}

/** Throws a SkippedFile if writing to `output`, a path or a descriptor, would destroy one of the inputs. */
export function throwIfSameFile(output: string | number, inputs: FileStats[], label: string): void {
  const stats = statIfAny(output);
  if (stats?.isFile() && inputs.some((input) => input.id === stats.id)) {
    throw new SkippedFile(`${label}: Input and output are the same file.`);
  }
}
