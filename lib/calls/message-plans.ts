// Turns a caller's options into the `CoderPlan` of a stream of messages, in Node and on the web.
import type { MessageOptions } from '../messages/stream/encoder.js';
import { MessageDecoderPump, MessageEncoderPump } from '../messages/stream/pumps.js';
import type { MessageStreamDecoderOptions, MessageStreamEncoderOptions } from '../messages/stream/settings.js';
import { checkBoolean, throwIfBadOption } from '../polling/arguments.js';
import { type Bytes, isAnyBytes, toInputBytes } from '../polling/bytes.js';
import type { OutputOptions } from '../pumps/decoder-pump.js';
import { type CoderPlan, type OnOutput, type StartCoder, withProgress } from '../pumps/async-coder.js';
import { withEarlyEnd } from '../pumps/early-end.js';
import { ProgressReporter } from '../pumps/progress.js';
import { ChunkEnd, FlushMode, NO_BYTES } from '../pumps/pump.js';
import { StepSize, TimeSlicedCoder, withStepLimits } from '../pumps/time-sliced-coder.js';
import { concatInSlices } from './concat-in-slices.js';
import { resolveRunOptions, type RunOptions } from './options.js';

/** A message to send: bytes, a string to send as UTF-8, or either of those with options. */
export type Message = Bytes | string | ({ data: Bytes | string } & MessageOptions);

/** Options for `createMessageCompress`. */
export interface MessageCompressOptions extends MessageStreamEncoderOptions, Omit<RunOptions, 'threads'> {}

/** Options for `createMessageDecompress`. */
export interface MessageDecompressOptions extends MessageStreamDecoderOptions, Omit<RunOptions, 'threads'> {}

/** Returns the plan for a stream that takes messages and yields bytes. Throws a RangeError for an invalid option. */
export function planMessageCompression(options?: MessageCompressOptions): CoderPlan {
  const pump = new MessageEncoderPump(withStepLimits(options, StepSize.Encoding));
  const { signal, highWaterMark } = resolveRunOptions(options, 0);
  const start: StartCoder = (callbacks) => new TimeSlicedCoder(pump, StepSize.Encoding, callbacks);
  return {
    start: withProgress(ProgressReporter.for(options), start),
    chunkFlush: FlushMode.Message,
    parseMessage,
    signal,
    highWaterMark,
  };
}

/** Returns the plan for a stream that takes bytes and yields messages. Throws a RangeError for an invalid option. */
export function planMessageDecompression(options?: MessageDecompressOptions): CoderPlan {
  const pump = new MessageDecoderPump(withStepLimits(options, StepSize.Decoding));
  const { signal, highWaterMark } = resolveRunOptions(options, 0);
  throwIfBadOption(checkNoOutputOptions(options as OutputOptions | undefined));
  const start = withEarlyEnd((callbacks) => new TimeSlicedCoder(pump, StepSize.Decoding, callbacks));
  return {
    start: withWholeMessages(withProgress(ProgressReporter.for(options), start)),
    chunkFlush: FlushMode.None,
    hasMessageOutput: true,
    signal,
    highWaterMark,
  };
}

/** Returns an error message for an option of the other decompressing streams that a stream of messages cannot obey. */
function checkNoOutputOptions(options?: OutputOptions): string | undefined {
  const { maxOutputSize = Infinity, maxOutputLength = Infinity, partial, trailing } = options ?? {};
  if (maxOutputSize !== Infinity || maxOutputLength !== Infinity)
    return 'a message stream has no limit on all of its output; use maxMessageSize';
  if (partial) return 'partial does not apply to a message stream, which yields every whole message before its error';
  if (trailing === 'error') return "trailing: 'error' does not apply to a message stream; check unusedInput() instead";
}

/** Returns the bytes of a `Message`, and the flush mode that sends them. Throws a TypeError for anything else. */
function parseMessage(message: unknown): [Uint8Array, FlushMode] {
  const hasOptions = typeof message === 'object' && message !== null && !isAnyBytes(message) && 'data' in message;
  if (!hasOptions) return [toInputBytes(message, 'a message'), FlushMode.Message];
  const { data, compress = true } = message as { data: unknown; compress?: unknown };
  const problem = checkBoolean('compress', compress);
  if (problem) throw new TypeError(problem);
  return [toInputBytes(data, "a message's data"), compress ? FlushMode.Message : FlushMode.StoredMessage];
}

/** Wraps `start` so that its coder sends each message as one chunk, and sends nothing else. */
function withWholeMessages(start: StartCoder): StartCoder {
  return (callbacks) => {
    const parts: Uint8Array<ArrayBuffer>[] = [];
    const send: OnOutput = async (chunk, position, chunkEnd) => {
      if (chunk.length > 0) parts.push(chunk);
      if (chunkEnd !== ChunkEnd.Message) return;
      const message = parts.length > 1 ? await concatInSlices(parts.splice(0)) : (parts.pop() ?? NO_BYTES.slice());
      await callbacks.send(message, position, chunkEnd);
    };
    return start({ ...callbacks, send });
  };
}
