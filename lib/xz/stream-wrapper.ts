// Wraps separately encoded blocks, such as those from worker threads, in an .xz stream. The stream consists of
// `streamHeaderFor`, the bytes of each block in order, and `streamEndFor`.
import { settingsOrThrow } from '../polling/arguments.js';
import { createStreamEnd, type IndexRecord } from './index-records.js';
import { type EncoderOptions, resolveXzOptions } from './encoder-settings.js';
import { createStreamHeader } from './stream-header-footer.js';

const checkKindFor = (options?: EncoderOptions) => settingsOrThrow(resolveXzOptions(options)).check;

/** Returns the stream header. */
export function streamHeaderFor(options?: EncoderOptions): Uint8Array {
  return createStreamHeader(checkKindFor(options));
}

/** Returns the index for `records`, followed by the stream footer. */
export function streamEndFor(records: readonly IndexRecord[], options?: EncoderOptions): Uint8Array {
  return createStreamEnd(checkKindFor(options), records);
}
