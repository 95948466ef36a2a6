// An .xz stream whose blocks are made apart, as by threads: `streamStart`, each block's bytes in order, and `streamEnd`.
import { settingsOrThrow } from '../polling/arguments.js';
import { createStreamEnd, type IndexRecord } from './index-records.js';
import { CHECKS } from './check-kinds.js';
import { type EncoderOptions, resolveXzOptions } from './encoder-settings.js';
import { createStreamHeader } from './stream-header-footer.js';

const checkFor = (options?: EncoderOptions) => CHECKS[settingsOrThrow(resolveXzOptions(options)).check];

/** The stream's header. */
export function streamStart(options?: EncoderOptions): Uint8Array {
  return createStreamHeader(checkFor(options));
}

/** The index and the footer. */
export function streamEnd(records: readonly IndexRecord[], options?: EncoderOptions): Uint8Array {
  return createStreamEnd(checkFor(options), records);
}
