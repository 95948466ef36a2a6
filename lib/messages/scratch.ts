import { ByteQueue } from '../codec/byte-queue.js';

const enum FrameBuffer {
  KeptSize = 1 << 18,
}

/** A frame or message under way. Coding is synchronous and calls no user code, so all connections share it. */
export const frameBuffer = /* @__PURE__ */ new ByteQueue();

/** Empties `frameBuffer`, and gives up the storage that a large message needed. */
export function clearFrameBuffer(): void {
  frameBuffer.start = frameBuffer.end = 0;
  if (frameBuffer.bytes.length > FrameBuffer.KeptSize) frameBuffer.bytes = new Uint8Array(0);
}

/** Gives a copy of what `frameBuffer` holds, and empties it. */
export function takeFrameBuffer(): Uint8Array<ArrayBuffer> {
  const bytes = frameBuffer.bytes.slice(frameBuffer.start, frameBuffer.end);
  clearFrameBuffer();
  return bytes;
}
