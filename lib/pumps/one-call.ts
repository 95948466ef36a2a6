// The implementation of every format's synchronous `compress` and `decompress`.
import { settingsOrThrow } from '../polling/arguments.js';
import { type Bytes, concatBytes, toInputBytes, toBytes } from '../polling/bytes.js';
import type { SizeOptions } from '../polling/data-size.js';
import type { DecoderFormat, EncoderFormat } from '../polling/format.js';
import { type OutputLimitOptions, resolveOutputLimit } from '../polling/output-limit.js';
import { DecoderPump, type OutputOptions } from './decoder-pump.js';
import { EncoderPump } from './encoder-pump.js';
import { FlushMode, NO_BYTES, type Pump } from './pump.js';

/** No buffer is preallocated if the input claims to expand by more than this factor, since the claim may be false. */
const MAX_PREALLOCATION_RATIO = 64;

/** Returns the data size that a whole file declares, or undefined if that cannot be found quickly. It may be wrong. */
export type ClaimedSize = (input: Uint8Array) => number | undefined;

/** The options that bear on the size of the output. Raw data declares no size, but its caller may. */
type SizingOptions = OutputLimitOptions & SizeOptions & { raw?: boolean | undefined };

/**
 * Allocates a buffer of the data size that `input` claims, so that the output need not be copied a second time. Returns
 * an empty array if the size is unknown, implausible or over the limit, or if the allocation fails.
 */
export function preallocateOutput(
  input: Uint8Array,
  sizeOf: ClaimedSize,
  options?: SizingOptions,
): Uint8Array<ArrayBuffer> {
  const limit = settingsOrThrow(resolveOutputLimit(options));
  const claimedSize = Number((options?.raw ? options.size : sizeOf(input)) ?? 0);
  if (claimedSize > Math.min(MAX_PREALLOCATION_RATIO * input.length, limit.size)) return NO_BYTES;
  try {
    return new Uint8Array(claimedSize);
  } catch {
    return NO_BYTES;
  }
}

/**
 * Runs a whole input through a pump, closes the pump, and returns the output. The output goes into `preallocated` for
 * as long as it fits.
 */
function processAll(bytes: Uint8Array, pump: Pump, preallocated = NO_BYTES): Uint8Array<ArrayBuffer> {
  try {
    const chunks: Uint8Array<ArrayBuffer>[] = [];
    if (preallocated.length > 0) pump.reusableBuffer = preallocated;
    for (const chunk of pump.process(bytes, FlushMode.Finish)) {
      pump.reusableBuffer = undefined;
      if (chunk.length > 0) chunks.push(chunk);
    }
    // A single chunk needs no copy, provided that it fills its ArrayBuffer.
    const needsNoCopy = chunks.length === 1 && chunks[0].length === chunks[0].buffer.byteLength;
    return needsNoCopy ? chunks[0] : concatBytes(chunks);
  } finally {
    pump.close();
  }
}

/** Compresses all of `data` to the given format, and returns the result. */
export function compressWith<Options>(
  encoderFormat: EncoderFormat<Options>,
  data: Bytes | string,
  options?: Options,
): Uint8Array<ArrayBuffer> {
  return processAll(toInputBytes(data), new EncoderPump(encoderFormat, options));
}

/** Decompresses all of `data` from the given format, and returns the result. */
export function decompressWith<Options extends SizingOptions>(
  decoderFormat: DecoderFormat<Options>,
  sizeOf: ClaimedSize,
  data: Bytes,
  options?: NoInfer<Options> & OutputOptions,
): Uint8Array<ArrayBuffer> {
  const bytes = toBytes(data);
  const pump = new DecoderPump(decoderFormat, options);
  return processAll(bytes, pump, preallocateOutput(bytes, sizeOf, options));
}
