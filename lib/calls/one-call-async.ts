import { type CoderPlan, watchSignal } from '../pumps/async-coder.js';
import { FlushMode } from '../pumps/pump.js';
import { concatInSlices } from './concat-in-slices.js';

/** Runs a whole input through the plan's coder, and returns the output as one array. */
export async function runToEnd(bytes: Uint8Array, plan: CoderPlan): Promise<Uint8Array<ArrayBuffer>> {
  const preallocated = plan.allocateOutput?.(bytes) ?? new Uint8Array(0);
  let filled = 0;
  /** The output that did not fit in `preallocated`. */
  const chunks: Uint8Array[] = [];
  function send(chunk: Uint8Array): void {
    const fits = chunks.length === 0 && filled + chunk.length <= preallocated.length;
    if (!fits) return void chunks.push(chunk);
    preallocated.set(chunk, filled);
    filled += chunk.length;
  }
  // No `fail` callback is needed: the single `feed` is pending for as long as anything can fail, and rejects with the
  // error.
  const coder = plan.start({ send });
  const removeAbortListener = watchSignal(plan.signal, (error) => coder.stop(error));
  try {
    await coder.feed(bytes, FlushMode.Finish);
  } finally {
    removeAbortListener();
    coder.stop();
  }
  const fitsExactly = filled === preallocated.length && chunks.length === 0;
  return fitsExactly ? preallocated : concatInSlices([preallocated.subarray(0, filled), ...chunks]);
}
