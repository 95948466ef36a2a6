// Copies a file's owner, mode and times to an output file. Not every user or file system can set each of them, and the
// data is complete without them, so a failure is at most worth a warning.
import { fchmodSync, fchownSync, futimesSync, type Stats } from 'node:fs';
import { succeeds } from './errors.js';

const SET_ID_AND_STICKY_BITS = 0o7000;

/** Copies the owner, group and mode of `original` to `fd`, as far as that is allowed. Returns whether it set a mode. */
export function copyAccess(fd: number, original: Stats): boolean {
  let { mode } = original;
  if (!succeeds(() => fchownSync(fd, original.uid, original.gid))) {
    mode &= ~SET_ID_AND_STICKY_BITS;
    // An owner of -1 changes only the group, which may still be allowed.
    if (!succeeds(() => fchownSync(fd, -1, original.gid))) mode = modeForAnotherGroup(mode);
  }
  return succeeds(() => fchmodSync(fd, mode));
}

/**
 * Returns the mode to use if the group could not be copied. Users then move between the "group" and "others" classes,
 * so each class gets only the permissions that both had.
 */
function modeForAnotherGroup(mode: number): number {
  const commonBits = (mode >> 3) & mode & 0o7;
  return (mode & 0o700) | (commonBits << 3) | commonBits;
}

/** Copies the owner, group, mode and times of `original` to `fd`, as `cp -p` does. */
export function copyAttributes(fd: number, original: Stats, warn: (text: string) => void): void {
  if (!copyAccess(fd, original)) warn("can't set its mode");
  if (!copyTimes(fd, original)) warn("can't set its times");
}

/** Sets the access and modification times of `fd` to those of another file, and returns whether it could. */
export function copyTimes(fd: number, { atimeMs, mtimeMs }: Stats): boolean {
  return succeeds(() => futimesSync(fd, toSeconds(atimeMs), toSeconds(mtimeMs)));
}

/**
 * Converts a time to seconds for `futimesSync`. The result is a string, because Node treats a negative number as the
 * current time. Node truncates to whole microseconds, so a fraction is moved 0.3 microseconds away from zero, to keep a
 * rounding error from losing one.
 */
function toSeconds(milliseconds: number): string {
  const microseconds = Math.round(milliseconds * 1000);
  return String(microseconds / 1e6 + Math.sign(microseconds % 1e6) * 3e-7);
}
