import { fchmodSync, fchownSync, futimesSync, type Stats } from 'node:fs';

const SET_ID_AND_STICKY_BITS = 0o7000;

/** Gives a file another's owner and group, and returns whether that was allowed. */
export function copyOwner(fd: number, { uid, gid }: Stats): boolean {
  return succeeds(() => fchownSync(fd, uid, gid));
}

/** Gives a file another's owner and mode. Not every user and file system allows each, and the data is whole without them. */
export function copyAccess(fd: number, original: Stats): void {
  let { mode } = original;
  if (!copyOwner(fd, original)) {
    mode &= ~SET_ID_AND_STICKY_BITS;
    if (!succeeds(() => fchownSync(fd, -1, original.gid))) mode = forAnotherGroup(mode);
  }
  succeeds(() => fchmodSync(fd, mode));
}

/** With another group, people move between the group and the others. So both get only the rights that both had. */
function forAnotherGroup(mode: number): number {
  const shared = (mode >> 3) & mode & 0o7;
  return (mode & 0o700) | (shared << 3) | shared;
}

/** As `cp -p` does. */
export function copyAttributes(fd: number, original: Stats): void {
  copyAccess(fd, original);
  copyTimes(fd, original);
}

/** Gives a file another's times, where that is allowed. */
export function copyTimes(fd: number, { atimeMs, mtimeMs }: Stats): void {
  succeeds(() => futimesSync(fd, toSeconds(atimeMs), toSeconds(mtimeMs)));
}

/** As text, since Node takes a negative number to mean now. It cuts at the microsecond, which a fraction must not fall short of. */
function toSeconds(milliseconds: number): string {
  const microseconds = Math.round(milliseconds * 1000);
  return String(microseconds / 1e6 + Math.sign(microseconds % 1e6) * 3e-7);
}

function succeeds(call: () => void): boolean {
  try {
    call();
    return true;
  } catch {
    return false;
  }
}
