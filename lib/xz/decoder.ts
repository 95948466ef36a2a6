import type { DecoderFormat } from '../polling/format.js';
import type { IndexRecord } from './index-records.js';
import { isXzAt, StreamHeader } from './stream-header-footer.js';
import { type RawOptions, resolveRawSizes } from '../lzma/raw-options.js';
import { resolveDecoderOptions } from '../polling/decoder-engine.js';
import { PollingDecoder } from '../polling/polling-decoder.js';
import { type BlockStart, XzDecoderEngine } from './decoder-engine.js';
import { resolveFilters } from '../filters/options.js';

/** Options for a `Decoder`. */
export type DecoderOptions = RawOptions;

/** Returns an engine for the options, or an error message if they are invalid. */
function createEngine(options?: DecoderOptions): XzDecoderEngine | string {
  const settings = resolveDecoderOptions('xz', options);
  if (typeof settings === 'string') return settings;
  const sizes = resolveRawSizes(options);
  if (typeof sizes === 'string') return sizes;
  if (!sizes) return new XzDecoderEngine(settings);
  const filters = resolveFilters(options?.filters);
  if (typeof filters === 'string') return filters;
  return new XzDecoderEngine(settings, { ...sizes, filters, size: 0, compressedSize: Infinity });
}

/**
 * Decompresses the .xz format, or raw LZMA2, by polling: `write` compressed bytes, call `finish`, and `read` the data
 * until `finished()` is true. No call throws or waits for input. A call that fails returns -1, and `errno()` and
 * `errorMessage()` say why.
 * @example
 * ```ts
 * import { Decoder } from 'lzlib-ts/xz';
 *
 * function* unpack(input: Uint8Array) {
 *   const decoder = new Decoder();
 *   const buffer = new Uint8Array(1 << 16);
 *   for (let offset = 0; !decoder.finished(); ) {
 *     const taken = decoder.write(input, offset);
 *     if (taken < 0) throw new Error(decoder.errorMessage());
 *     offset += taken;
 *     if (offset === input.length) decoder.finish();
 *     const count = decoder.read(buffer);
 *     if (count < 0) throw new Error(decoder.errorMessage());
 *     yield buffer.slice(0, count);
 *   }
 * }
 * ```
 */
export class Decoder extends PollingDecoder<XzDecoderEngine> {
  /**
   * Creates a decoder. It never throws: after an invalid option, `errno()` is `Errno.BadArgument` and every call but
   * `close` fails.
   * @param options - Options such as `maxDictionarySize`, `singleMember` or `timeLimit`.
   */
  constructor(options?: DecoderOptions) {
    super();
    this.open(() => createEngine(options));
  }

  /** @internal */
  isBetweenBlocks(): boolean {
    return this.engine?.isBetweenBlocks() ?? false;
  }

  /**
   * Makes a new decoder start between two blocks of a stream. It will append the index record of each block that it
   * decodes to `records`. @internal
   */
  startAt(start: BlockStart, records?: IndexRecord[]): this {
    this.engine?.startAt(start, records);
    return this;
  }
}

/** Describes .xz decoding to the pumps. */
export const xzDecoderFormat: DecoderFormat<DecoderOptions> = {
  name: 'xz',
  start: { size: StreamHeader.FlagsIndex, isAt: isXzAt },
  createDecoder: (options) => new Decoder(options),
};

/** Returns a variant of `xzDecoderFormat` for input that starts between two blocks. See `Decoder.startAt`. */
export function xzDecoderFormatFrom(start: BlockStart, records?: IndexRecord[]): DecoderFormat<DecoderOptions> {
  return { ...xzDecoderFormat, createDecoder: (options) => new Decoder(options).startAt(start, records) };
}
