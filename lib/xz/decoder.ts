import type { DecoderFormat } from '../polling/format.js';
import { sizeFromIndex, type IndexRecord } from './index-records.js';
import { isXzAt, StreamHeader } from './stream-header-footer.js';
import { Dictionary } from '../codec/model.js';
import { type RawOptions, resolveRawSizes } from '../lzma/raw-options.js';
import { resolveDecoderOptions } from '../polling/decoder-engine.js';
import { PollingDecoder } from '../polling/polling-decoder.js';
import { type BlockStart, XzDecoderEngine } from './decoder-engine.js';
import { resolveFilters } from '../filters/options.js';

/** Options for a `Decoder`. */
export type DecoderOptions = RawOptions;

function createEngine(options?: DecoderOptions): XzDecoderEngine | string {
  const limits = resolveDecoderOptions('xz', options);
  if (typeof limits === 'string') return limits;
  const sizes = resolveRawSizes(options);
  if (typeof sizes === 'string') return sizes;
  if (!sizes) return new XzDecoderEngine(limits);
  const filters = resolveFilters(options?.filters);
  if (typeof filters === 'string') return filters;
  return new XzDecoderEngine(limits, {
    ...sizes,
    dictionarySize: Math.max(sizes.dictionarySize, Dictionary.MinSize),
    filters,
  });
}

/** Decompresses .xz streams, or raw LZMA2: `write` compressed bytes, and `read` the data. */
export class Decoder extends PollingDecoder<XzDecoderEngine> {
  /** Never throws: check `errno()`. */
  constructor(options?: DecoderOptions) {
    super();
    this.open(() => createEngine(options));
  }

  /** @internal */
  isBetweenBlocks(): boolean {
    return this.engine?.isBetweenBlocks() ?? false;
  }

  /** Makes a new decoder start within a stream. It adds each block that it reads to `records`. @internal */
  startAt(start: BlockStart, records?: IndexRecord[]): this {
    this.engine?.startAt(start);
    if (this.engine) this.engine.records = records;
    return this;
  }
}

/** How the pumps read .xz. */
export const xzDecoderFormat: DecoderFormat<DecoderOptions> = {
  name: 'xz',
  start: { size: StreamHeader.FlagsIndex, isAt: isXzAt },
  claimedSize: (input, options) => (options?.raw ? Number(options.size ?? 0) : sizeFromIndex(input)),
  createDecoder: (options) => new Decoder(options),
};

/** The same, for input that starts between two blocks. */
export function xzDecoderFormatFrom(start: BlockStart, records?: IndexRecord[]): DecoderFormat<DecoderOptions> {
  return { ...xzDecoderFormat, createDecoder: (options) => new Decoder(options).startAt(start, records) };
}
