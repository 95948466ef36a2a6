import { allocateResult, totalSize } from '../polling/bytes.js';
import { type CoderPlan, watchSignal } from '../pumps/async-coder.js';
import { FlushMode } from '../pumps/pump.js';
import { runInSlice } from '../pumps/time-slice.js';

const COPYING_STEP = 1 << 20;

/** Codes a whole input. */
export async function runToEnd(bytes: Uint8Array, plan: CoderPlan): Promise<Uint8Array<ArrayBuffer>> {
  const room = plan.allocateOutput?.(bytes) ?? new Uint8Array(0);
  let filled = 0;
  /** What did not fit the room. */
  const chunks: Uint8Array[] = [];
  function send(chunk: Uint8Array): void {
    if (chunks.length > 0 || filled + chunk.length > room.length) return void chunks.push(chunk);
    room.set(chunk, filled);
    filled += chunk.length;
  }
  // The one `feed` is under way for as long as anything can fail.
  const coder = plan.start({ send });
  const unwatch = watchSignal(plan.signal, (error) => coder.stop(error));
  try {
    await coder.feed(bytes, FlushMode.Finish);
  } finally {
    unwatch();
    coder.stop();
  }
  return filled === room.length && chunks.length === 0 ? room : concatInSlices([room.subarray(0, filled), ...chunks]);
}

/** Copying a large output at once would hold up the event loop. */
async function concatInSlices(chunks: Uint8Array[]): Promise<Uint8Array<ArrayBuffer>> {
  const joined = allocateResult(totalSize(chunks));
  let offset = 0;
  for (const chunk of chunks) {
    for (let start = 0; start < chunk.length; start += COPYING_STEP) {
      await runInSlice(() => joined.set(chunk.subarray(start, start + COPYING_STEP), offset + start));
    }
    offset += chunk.length;
  }
  return joined;
}
