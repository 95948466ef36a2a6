// Replacing the contents of a file that must stay the same file, with its links, owner and group.
import {
  closeSync,
  constants,
  fstatSync,
  fsyncSync,
  ftruncateSync,
  openSync,
  readSync,
  type Stats,
  writeSync,
} from 'node:fs';
import { copyAccess, copyAttributes, copyTimes } from './attributes.js';

const COPY_SIZE = 1 << 20;
/** The unit of `Stats.blocks`. */
const BLOCK_SIZE = 512;

/** Fills `target` from `start` up to `end` with the bytes that `source` has there, or with zeros if there is none. */
function copyBytes(source: number | null, target: number, start: number, end: number): void {
  const buffer = new Uint8Array(COPY_SIZE);
  for (let position = start; position < end;) {
    const wanted = Math.min(end - position, COPY_SIZE);
    const count = source === null ? wanted : readSync(source, buffer, 0, wanted, position);
    if (count === 0) throw new Error('a file has shrunk while it was being copied');
    position += writeSync(target, buffer, 0, count, position);
  }
}

/** Makes the disk hold `size` bytes for the file, with its contents unchanged. If it throws, the file is as it was. */
function reserveSpace(name: string, fd: number, size: number): void {
  const old = fstatSync(fd);
  try {
    copyBytes(null, fd, old.size, size);
    if (old.blocks * BLOCK_SIZE < old.size) fillHoles(name, fd, Math.min(old.size, size));
    // A network file system may tell of a full disk only now.
    fsyncSync(fd);
  } catch (error) {
    ftruncateSync(fd, old.size);
    copyTimes(fd, old);
    throw error;
  }
}

/** The holes of a sparse file take no space until they are written, so its first `size` bytes are written over themselves. */
function fillHoles(name: string, fd: number, size: number): void {
  const source = openSync(name, 'r');
  try {
    copyBytes(source, fd, 0, size);
  } finally {
    closeSync(source);
  }
}

/**
 * Copies all of the open file `draft` into the existing file `name`, and gives that the attributes of `original`, if any.
 * No old byte is touched until there is space for all the new ones.
 */
export function overwrite(name: string, draft: number, original: Stats | undefined): void {
  const { size } = fstatSync(draft);
  const fd = openSync(name, constants.O_WRONLY);
  try {
    reserveSpace(name, fd, size);
    // A private file's data must not stand in a public one, even for a moment.
    if (original) copyAccess(fd, original);
    copyBytes(draft, fd, 0, size);
    ftruncateSync(fd, size);
    if (original) copyAttributes(fd, original);
  } finally {
    closeSync(fd);
  }
}
