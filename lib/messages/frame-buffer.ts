import { ByteQueue } from '../codec/byte-queue.js';

const enum FrameBuffer {
  /** The largest allocation that `frameBuffer` retains between messages. */
  MaxRetainedSize = 1 << 18,
}

/**
 * Holds the frame or message that is being coded. All connections share it, which is safe because coding is synchronous
 * and calls no user code. A message stream moves its bytes out if a `read` returns in the middle of a piece.
 */
export const frameBuffer = /* @__PURE__ */ new ByteQueue();

/** Empties `frameBuffer`, and frees its storage if a large message made it grow. */
export function clearFrameBuffer(): void {
  frameBuffer.start = frameBuffer.end = 0;
  if (frameBuffer.bytes.length > FrameBuffer.MaxRetainedSize) frameBuffer.bytes = new Uint8Array(0);
}

/** Returns a copy of the contents of `frameBuffer`, and empties it. */
export function takeFrameBuffer(): Uint8Array<ArrayBuffer> {
  const bytes = frameBuffer.bytes.slice(frameBuffer.start, frameBuffer.end);
  clearFrameBuffer();
  return bytes;
}
