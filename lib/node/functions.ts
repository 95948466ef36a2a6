import { Then } from '../pumps/pump.js';
import { inTurn } from '../pumps/time-slice.js';
import { type Bytes, textOrBytes, toBytes } from '../polling/bytes.js';
import {
  type Coding,
  type NodeCompressOptions,
  type NodeDecompressOptions,
  planCompression,
  planDecompression,
} from '../threads/codings.js';

/**
 * Compresses bytes, or a string as UTF-8, on one worker thread unless `threads` says otherwise. `data` must stay
 * as it is until the promise settles. It rejects as `compress` throws.
 */
export async function compressAsync(
  data: Bytes | string,
  options?: NodeCompressOptions,
): Promise<Uint8Array<ArrayBuffer>> {
  return pourAll(textOrBytes(data), planCompression(options, 1));
}

/**
 * Decompresses all members, on one worker thread unless `threads` says otherwise. `data` must stay as it is until
 * the promise settles. It rejects as `decompress` throws.
 */
export async function decompressAsync(data: Bytes, options?: NodeDecompressOptions): Promise<Uint8Array<ArrayBuffer>> {
  return pourAll(toBytes(data), planDecompression(options, 1));
}

/** What Node's own functions reject with. */
function abortError(signal: AbortSignal | undefined): Error {
  const error = new Error('The operation was aborted', { cause: signal?.reason });
  return Object.assign(error, { name: 'AbortError', code: 'ABORT_ERR' });
}

async function pourAll(bytes: Uint8Array, coding: Coding): Promise<Uint8Array<ArrayBuffer>> {
  const { signal } = coding;
  const chunks: Uint8Array[] = [];
  // The one `pour` is under way for as long as anything can fail.
  const pump = coding.start({ send: (chunk) => void chunks.push(chunk), fail() {} });
  const abort = () => pump.stop(abortError(signal));
  if (signal?.aborted) abort();
  signal?.addEventListener('abort', abort);
  try {
    await pump.pour(bytes, Then.End);
  } finally {
    signal?.removeEventListener('abort', abort);
    pump.stop();
  }
  return joinInTurns(chunks);
}

/** Copying a large output at once would hold up the event loop. */
async function joinInTurns(chunks: Uint8Array[]): Promise<Uint8Array<ArrayBuffer>> {
  const joined = new Uint8Array(chunks.reduce((size, chunk) => size + chunk.length, 0));
  let offset = 0;
  for (const chunk of chunks) {
    await inTurn(() => joined.set(chunk, offset));
    offset += chunk.length;
  }
  return joined;
}
