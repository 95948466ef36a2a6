// Replaces a file's contents in place, so that it keeps its inode: its hard links, owner, ACL and extended attributes.
import { constants, fstatSync, ftruncateSync, openSync, readSync, type Stats, writeSync } from 'node:fs';
import { copyAccess, copyAttributes, copyTimes } from './attributes.js';
import { closeAfter, syncFile } from './sink.js';

const COPY_BUFFER_SIZE = 1 << 20;
/** The unit of `Stats.blocks`. */
const BLOCK_SIZE = 512;

/**
 * Copies the bytes from `start` up to `end` of `source` to the same positions in `target`. Writes zeros if `source` is
 * null.
 */
function copyBytes(source: number | null, target: number, start: number, end: number): void {
  const buffer = new Uint8Array(COPY_BUFFER_SIZE);
  for (let position = start; position < end;) {
    const wanted = Math.min(end - position, COPY_BUFFER_SIZE);
    const count = source === null ? wanted : readSync(source, buffer, 0, wanted, position);
    if (count === 0) throw new Error('a file has shrunk while it was being copied');
    position += writeSync(target, buffer, 0, count, position);
  }
}

/**
 * Allocates disk space for `size` bytes of the file, without changing its existing bytes. If that fails, restores the
 * file's size and times, and throws.
 */
function reserveSpace(name: string, fd: number, size: number): void {
  const oldStats = fstatSync(fd);
  try {
    copyBytes(null, fd, oldStats.size, size);
    if (oldStats.blocks * BLOCK_SIZE < oldStats.size) fillHoles(name, fd, Math.min(oldStats.size, size));
    // A network file system may not report a full disk until the data is synced.
    syncFile(fd);
  } catch (error) {
    ftruncateSync(fd, oldStats.size);
    copyTimes(fd, oldStats);
    throw error;
  }
}

/**
 * Rewrites the first `size` bytes of a sparse file with their own values, since its holes have no disk space until they
 * are written.
 */
function fillHoles(name: string, fd: number, size: number): void {
  closeAfter(openSync(name, 'r'), (source) => copyBytes(source, fd, 0, size));
}

/**
 * Copies the whole of the open file `tempFd` into the existing file `name`, along with the attributes of `original`, if
 * any. No existing byte is changed until there is disk space for all the new ones.
 */
export function overwrite(
  name: string,
  tempFd: number,
  original: Stats | undefined,
  warn: (text: string) => void,
): void {
  const { size } = fstatSync(tempFd);
  closeAfter(openSync(name, constants.O_WRONLY), (fd) => {
    const oldStats = fstatSync(fd);
    reserveSpace(name, fd, size);
    // The mode is set first, so that a private file's data is not public meanwhile. Only the file's owner can set it.
    if (original) copyAccess(fd, original);
    copyBytes(tempFd, fd, 0, size);
    ftruncateSync(fd, size);
    if (original) copyAttributes(fd, original, warn);
    // Writing clears the set-ID bits.
    else if (fstatSync(fd).mode !== oldStats.mode) copyAccess(fd, oldStats);
    syncFile(fd);
  });
}
