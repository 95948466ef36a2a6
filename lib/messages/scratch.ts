import { ByteQueue } from '../codec/byte-queue.js';

const enum Scratch {
  KeptSize = 1 << 18,
}

/** A frame or message under way. Coding is synchronous and calls no user code, so all connections share it. */
export const scratch = /* @__PURE__ */ new ByteQueue();

/** Empties `scratch`, and gives up the storage that a large message needed. */
export function clearScratch(): void {
  scratch.start = scratch.end = 0;
  if (scratch.bytes.length > Scratch.KeptSize) scratch.bytes = new Uint8Array(0);
}

/** Gives a copy of what `scratch` holds, and empties it. */
export function takeScratch(): Uint8Array<ArrayBuffer> {
  const bytes = scratch.bytes.slice(scratch.start, scratch.end);
  clearScratch();
  return bytes;
}
