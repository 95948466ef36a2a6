import { allocateResult, totalSize } from '../polling/bytes.js';
import { runInSlice } from '../pumps/time-slice.js';

/** Most bytes copied in one step, so that a step stays short. */
const COPY_STEP_SIZE = 1 << 20;

/** Concatenates chunks in time slices, because copying a large output at once would block the event loop. */
export async function concatInSlices(chunks: Uint8Array[]): Promise<Uint8Array<ArrayBuffer>> {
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
