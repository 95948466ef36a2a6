// Turns a caller's options into the `CoderPlan` of a stream of messages, in Node and on the web.
import { asksToStore, type MessageOptions } from '../messages/options.js';
import type { MessageStreamDecoder } from '../messages/stream/decoder.js';
import type { MessageStreamEncoder } from '../messages/stream/encoder.js';
import { MessageDecoderPump, MessageEncoderPump } from '../messages/stream/pumps.js';
import type { MessageStreamDecoderOptions, MessageStreamEncoderOptions } from '../messages/stream/settings.js';
import { type Bytes, isAnyBytes, toInputBytes } from '../polling/bytes.js';
import { asPlainInput } from '../polling/views.js';
import type { OutputOptions } from '../pumps/decoder-pump.js';
import type { CoderPlan, OnOutput, StartCoder } from '../pumps/async-coder.js';
import { withEarlyEnd } from '../pumps/early-end.js';
import { planCoder } from '../pumps/plans.js';
import { PromptCoder } from '../pumps/prompt-coder.js';
import { ChunkEnd, FlushMode, NO_BYTES } from '../pumps/pump.js';
import type { StreamOptions } from '../pumps/stream-options.js';
import { StepSize, withStepLimits } from '../pumps/time-sliced-coder.js';
import { concatInSlices } from './concat-in-slices.js';

/** A message to send: bytes, a string to send as UTF-8, or either of those with options. */
export type Message = Bytes | string | ({ data: Bytes | string } & MessageOptions);

/** Options for `createMessageCompress`. */
export interface MessageCompressOptions extends MessageStreamEncoderOptions, StreamOptions {}

/** Options for `createMessageDecompress`. */
export interface MessageDecompressOptions extends MessageStreamDecoderOptions, OutputOptions, StreamOptions {}

/** Is given a stream's polled coder. Returns the function to call after each of that coder's steps. */
export type WatchActivity = (coder: MessageStreamEncoder | MessageStreamDecoder) => () => void;

/** Returns the plan for a stream that takes messages and yields bytes. Throws a RangeError for an invalid option. */
export function planMessageCompression(options?: MessageCompressOptions, watch?: WatchActivity): CoderPlan {
  const pump = new MessageEncoderPump(withStepLimits(options, StepSize.Encoding));
  const start = startPromptly(pump, StepSize.Encoding, watch);
  return { ...planCoder(start, options), chunkFlush: FlushMode.Message, parseMessage, isPrompt: true };
}

/** Returns the plan for a stream that takes bytes and yields messages. Throws a RangeError for an invalid option. */
export function planMessageDecompression(options?: MessageDecompressOptions, watch?: WatchActivity): CoderPlan {
  const pump = new MessageDecoderPump(withStepLimits(options, StepSize.Decoding));
  const start = startPromptly(pump, StepSize.Decoding, watch);
  const plan = planCoder(pump.refusesTrailing ? start : withEarlyEnd(start), options);
  return { ...plan, start: withWholeMessages(plan.start), hasMessageOutput: true, isPrompt: true };
}

function startPromptly(
  pump: MessageEncoderPump | MessageDecoderPump,
  stepSize: StepSize,
  watch?: WatchActivity,
): StartCoder {
  return (callbacks) => {
    const onStep = watch?.(pump.coder);
    const send: OnOutput = onStep ? (...output) => (onStep(), callbacks.send(...output)) : callbacks.send;
    return new PromptCoder(pump, stepSize, { ...callbacks, send });
  };
}

/**
 * Returns the bytes of a `Message`, and the flush mode that sends them. Throws a TypeError for anything else.
 * `options` may be what a caller has passed beside the message.
 */
function parseMessage(message: unknown, options?: unknown): [Uint8Array, FlushMode] {
  const modeFor = (isStored: boolean) => (isStored ? FlushMode.StoredMessage : FlushMode.Message);
  const hasFields = typeof message === 'object' && message !== null && !isAnyBytes(message) && 'data' in message;
  if (!hasFields) return [asPlainInput(message) ?? toInputBytes(message, 'a message'), modeFor(asksToStore(options))];
  const otherField = Object.keys(message).find((name) => name !== 'data' && name !== 'compress');
  if (otherField !== undefined)
    throw new TypeError(`a message's field '${otherField}' would be lost; to send an object, use JSON.stringify`);
  return [toInputBytes(message.data, "a message's data"), modeFor(asksToStore(message) || asksToStore(options))];
}

/** Wraps `start` so that its coder sends each message as one chunk, and sends nothing else. */
function withWholeMessages(start: StartCoder): StartCoder {
  return (callbacks) => {
    const parts: Uint8Array<ArrayBuffer>[] = [];
    const send: OnOutput = (chunk, position, chunkEnd) => {
      if (chunk.length > 0) parts.push(chunk);
      if (chunkEnd !== ChunkEnd.Message) return;
      if (parts.length <= 1) return callbacks.send(parts.pop() ?? NO_BYTES.slice(), position, chunkEnd);
      return concatInSlices(parts.splice(0)).then((message) => callbacks.send(message, position, chunkEnd));
    };
    return start({ ...callbacks, send });
  };
}
