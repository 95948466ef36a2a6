import { fchmodSync, fchownSync, futimesSync, type Stats } from 'node:fs';

const SET_ID_AND_STICKY_BITS = 0o7000;

/** Gives a file another's owner and mode. Not every user and file system allows each, and the data is whole without them. */
export function copyAccess(fd: number, { uid, gid, mode }: Stats): void {
  const hasOwner = succeeds(() => fchownSync(fd, uid, gid));
  succeeds(() => fchmodSync(fd, hasOwner ? mode : mode & ~SET_ID_AND_STICKY_BITS));
}

/** As `cp -p` does. */
export function copyAttributes(fd: number, original: Stats): void {
  copyAccess(fd, original);
  succeeds(() => futimesSync(fd, toSeconds(original.atimeMs), toSeconds(original.mtimeMs)));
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
