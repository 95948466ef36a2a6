import { allocateResult, totalSize } from '../polling/bytes.js';
import { type CoderPlan, watchSignal } from '../pumps/async-coder.js';
import { FlushMode } from '../pumps/pump.js';
import { runInSlice } from '../pumps/time-slice.js';

/** Most bytes copied in one step, so that a step stays short. */
const COPY_STEP_SIZE = 1 << 20;

/** Runs a whole input through the plan's coder, and returns the output as one array. */
export async function runToEnd(bytes: Uint8Array, plan: CoderPlan): Promise<Uint8Array<ArrayBuffer>> {
  const preallocated = plan.allocateOutput?.(bytes) ?? new Uint8Array(0);
  let filled = 0;
  /** The output that did not fit in `preallocated`. */
  const chunks: Uint8Array[] = [];
  function send(chunk: Uint8Array): void {
    if (chunks.length > 0 || filled + chunk.length > preallocated.length) return void chunks.push(chunk);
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
  return filled === preallocated.length && chunks.length === 0
    ? preallocated
    : concatInSlices([preallocated.subarray(0, filled), ...chunks]);
}

/** Concatenates chunks in time slices, because copying a large output at once would block the event loop. */
async function concatInSlices(chunks: Uint8Array[]): Promise<Uint8Array<ArrayBuffer>> {
  const joined = allocateResult(totalSize(chunks));
  let offset = 0;
  for (const chunk of chunks) {
    for (let start = 0; start < chunk.length; start += COPY_STEP_SIZE) {
      await runInSlice(() => joined.set(chunk.subarray(start, start + COPY_STEP_SIZE), offset + start));
    }
    offset += chunk.length;
  }
  return joined;
}
