// Lets a stream's output end before its input does: at a message stream's end mark, or with `singleMember`.
import { ByteQueue } from '../codec/byte-queue.js';
import { Errno } from '../polling/errno.js';
import { errorAt } from '../polling/lzip-error.js';
import type { OnOutput, StartCoder } from './async-coder.js';
import { ChunkEnd, NO_BYTES } from './pump.js';

/**
 * A write fails the stream if it brings the input after the end of the data over this size. The stream cannot just stop
 * accepting input, because a pipeline would then wait for ever. And with no limit, a peer could fill the memory of a
 * program that is done reading.
 */
const MAX_UNUSED_SIZE = 1 << 24;

/**
 * Wraps `start` so that its coder stops at `ChunkEnd.Data`, calls `CoderCallbacks.end`, and keeps all the input after
 * that point. The input is kept here, and not taken back from the decoder, because that may be on another thread.
 */
export function withEarlyEnd(start: StartCoder): StartCoder {
  return (callbacks) => {
    const { end } = callbacks;
    // The asynchronous functions return nothing but the data, so they need not keep any input.
    if (!end) return start(callbacks);
    // The input from `position` on is `earlier`, a copy, and then `current`, which belongs to a pending `feed`.
    const earlier = new ByteQueue();
    let current: Uint8Array = NO_BYTES;
    let position = 0;
    let hasEnded = false;

    function dropInputBefore(newPosition: number): void {
      const count = newPosition - position;
      const fromEarlier = Math.min(count, earlier.length);
      earlier.start += fromEarlier;
      const fromCurrent = count - fromEarlier;
      current = fromCurrent < current.length ? current.subarray(fromCurrent) : NO_BYTES;
      position = newPosition;
    }

    function keepInput(): void {
      if (current.length > 0) earlier.append(current);
      current = NO_BYTES;
    }

    function endData(): void {
      end!(position);
      hasEnded = true;
      coder.stop();
    }

    /** Stopping the coder at the end of the data makes its `feed` reject. */
    function onFeedError(error: unknown): void {
      if (!hasEnded) throw error;
      keepInput();
    }

    const send: OnOutput = (chunk, newPosition, chunkEnd) => {
      dropInputBefore(newPosition);
      const sending = callbacks.send(chunk, newPosition, chunkEnd);
      return chunkEnd === ChunkEnd.Data ? Promise.resolve(sending).then(endData) : sending;
    };

    const coder = start({ ...callbacks, send });
    return {
      feed(input, flush) {
        current = input;
        const feeding = hasEnded ? undefined : coder.feed(input, flush);
        if (feeding) return feeding.then(keepInput, onFeedError);
        keepInput();
        const addsLateInput = hasEnded && input.length > 0;
        if (!addsLateInput || earlier.length <= MAX_UNUSED_SIZE) return;
        const cause = `over ${MAX_UNUSED_SIZE} bytes follow the end of the data; stop writing once the output ends`;
        throw errorAt(cause, Errno.MemError, position);
      },
      stop: (reason) => coder.stop(reason),
      unusedInput: () => [earlier.peek(Infinity), current],
    };
  };
}
