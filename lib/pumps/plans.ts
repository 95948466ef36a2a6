// Turns a pump and its caller's options into a `CoderPlan`. Each function throws a RangeError for an invalid option.
import type { Format } from '../polling/format.js';
import { type CoderPlan, type StartCoder, withProgress } from './async-coder.js';
import type { DecoderPump } from './decoder-pump.js';
import { withEarlyEnd } from './early-end.js';
import type { EncoderPump } from './encoder-pump.js';
import { type FlushOptions, resolveFlushOptions } from './flush-options.js';
import { reporterFor } from './progress.js';
import { FlushMode, type Pump } from './pump.js';
import { resolveStreamOptions, type StreamOptions } from './stream-options.js';
import { StepSize, TimeSlicedCoder } from './time-sliced-coder.js';

/** Returns the function that starts `pump` on the calling thread. */
export function inSlices(pump: Pump, stepSize: StepSize): StartCoder {
  return (callbacks) => new TimeSlicedCoder(pump, stepSize, callbacks);
}

/** Returns the part of a plan that every kind of stream and call has. */
export function planCoder(start: StartCoder, options: StreamOptions | undefined): CoderPlan {
  const streamOptions = resolveStreamOptions(options);
  return { ...streamOptions, start: withProgress(reporterFor(options), start), chunkFlush: FlushMode.None };
}

/** Returns the plan for compressing with `pump`, or with the coder of `start` if that takes its place. */
export function planEncoding(
  pump: EncoderPump,
  format: Format,
  options: (FlushOptions & StreamOptions) | undefined,
  start = inSlices(pump, StepSize.Encoding),
): CoderPlan {
  return { ...planCoder(start, options), ...resolveFlushOptions(options, pump.coder, format) };
}

/** Returns the plan for decompressing with `pump`, or with the coder of `start` if that takes its place. */
export function planDecoding(
  pump: DecoderPump,
  options: StreamOptions | undefined,
  start = inSlices(pump, StepSize.Decoding),
): CoderPlan {
  return planCoder(pump.singleMember ? withEarlyEnd(start) : start, options);
}
