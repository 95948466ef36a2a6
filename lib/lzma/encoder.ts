import { checkInteger } from '../polling/arguments.js';
import { PollingCoder } from '../polling/polling-coder.js';
import { EncoderEngine } from './encoder-engine.js';
import { type CommonOptions, resolveCommonOptions } from './encoder-settings.js';

/** Options for an `Encoder`. */
export interface EncoderOptions extends CommonOptions {
  /**
   * The exact size of the data. There is then no end marker, and a header holds it. To write more, or to
   * finish with less, is a fatal `Errno.BadArgument`.
   */
  size?: number | undefined;
}

function createEngine(options?: EncoderOptions): EncoderEngine | string {
  const settings = resolveCommonOptions('lzma', options);
  if (typeof settings === 'string') return settings;
  const size = options?.size;
  if (size === undefined) return new EncoderEngine(settings, Infinity);
  return checkInteger('size', size, 0, Number.MAX_SAFE_INTEGER) ?? new EncoderEngine(settings, size);
}

/** Compresses to an .lzma stream: `write` data, and `read` the compressed bytes. */
export class Encoder extends PollingCoder {
  /** Never throws: check `errno()`. */
  constructor(options?: EncoderOptions) {
    super();
    this.open(() => createEngine(options));
  }

  override finish(): number {
    return super.finish() === 0 && this.running() ? 0 : -1;
  }
}
