import { allocateResult, totalSize } from '../polling/bytes.js';
import { Then } from '../pumps/pump.js';
import { inTurn } from '../pumps/time-slice.js';
import type { Coding } from './codings.js';

/** What Node's own functions reject with. */
function abortError(signal: AbortSignal | undefined): Error {
  const error = new Error('The operation was aborted', { cause: signal?.reason });
  return Object.assign(error, { name: 'AbortError', code: 'ABORT_ERR' });
}

/** Codes a whole input. */
export async function feedAll(bytes: Uint8Array, coding: Coding): Promise<Uint8Array<ArrayBuffer>> {
  const { signal } = coding;
  const chunks: Uint8Array[] = [];
  // The one `feed` is under way for as long as anything can fail.
  const coder = coding.start({ send: (chunk) => void chunks.push(chunk), fail() {} });
  const abort = () => coder.stop(abortError(signal));
  if (signal?.aborted) abort();
  signal?.addEventListener('abort', abort);
  try {
    await coder.feed(bytes, Then.End);
  } finally {
    signal?.removeEventListener('abort', abort);
    coder.stop();
  }
  return joinInTurns(chunks);
}

/** Copying a large output at once would hold up the event loop. */
async function joinInTurns(chunks: Uint8Array[]): Promise<Uint8Array<ArrayBuffer>> {
  const joined = allocateResult(totalSize(chunks));
  let offset = 0;
  for (const chunk of chunks) {
    await inTurn(() => joined.set(chunk, offset));
    offset += chunk.length;
  }
  return joined;
}
