import { ByteQueue } from '../codec/byte-queue.js';

/** The largest allocation that `frameBuffer` retains between messages. */
const MAX_RETAINED_SIZE = 1 << 18;

/**
 * Holds the frame or message that is being coded. All connections share it, which is safe because coding is synchronous
 * and calls no user code. A message stream's encoder moves its bytes out if a `read` returns in the middle of a piece.
 */
export const frameBuffer = /* @__PURE__ */ new ByteQueue();

/** Empties `frameBuffer`, and frees its storage if a large message made it grow. */
export function clearFrameBuffer(): void {
  frameBuffer.start = frameBuffer.end = 0;
  if (frameBuffer.bytes.length > MAX_RETAINED_SIZE) frameBuffer.bytes = new Uint8Array(0);
}

/** Returns a copy of the contents of `frameBuffer`, and empties it. */
export function takeFrameBuffer(): Uint8Array<ArrayBuffer> {
  const bytes = frameBuffer.bytes.slice(frameBuffer.start, frameBuffer.end);
  clearFrameBuffer();
  return bytes;
}

/** Appends zeros to a queue. The formats of messages leave out those before and after a run. */
export function appendZeros(queue: ByteQueue, count: number): void {
  queue.reserve(count);
  for (; count > 0; count--) queue.bytes[queue.end++] = 0;
}

/** The largest buffer that a connection keeps while it is idle. */
const MAX_IDLE_SIZE = 1 << 12;

/** Frees the storage of a queue that is empty, if a large message or a burst of messages made it grow. */
export function shrinkIfEmpty(queue: ByteQueue): void {
  if (queue.length === 0 && queue.bytes.length > MAX_IDLE_SIZE) Object.assign(queue, new ByteQueue());
}
