/** V8 collects once 64 MiB of buffers have been allocated. This one's pages are never touched. */
const BAIT_SIZE = 128 << 20;

/** A minifier would drop an allocation that is stored nowhere. */
const bait: { buffer: ArrayBuffer | null } = { buffer: null };

/** Prompts the garbage collector, for memory that it does not see, or would not look for in an idle process. */
export function inviteCollection(): void {
  try {
    bait.buffer = new ArrayBuffer(BAIT_SIZE);
  } catch {
    // To fail, it has just collected all that it could.
  }
  bait.buffer = null;
}
