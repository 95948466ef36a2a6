import type { DecoderFormat } from '../polling/format.js';
import { MemberHeader, isHeaderAt } from './header.js';
import { sizeFromTrailers } from './trailer.js';
import { checkBoolean } from '../polling/arguments.js';
import { type CommonDecoderOptions, resolveDecoderOptions } from '../polling/decoder-engine.js';
import { PollingDecoder } from '../polling/polling-decoder.js';
import { LzipDecoderEngine } from './decoder-engine.js';

/** Options for a `Decoder`. */
export interface DecoderOptions extends CommonDecoderOptions {
  /** Also accepts what old versions of lzip wrote: version 0 members, and a nonzero first LZMA byte. Off by default. */
  legacy?: boolean | undefined;
}

/** Returns an engine for the options, or an error message if one of them is invalid. */
function createEngine(options?: DecoderOptions): LzipDecoderEngine | string {
  const settings = resolveDecoderOptions('lzip', options);
  if (typeof settings === 'string') return settings;
  const { legacy = false } = options ?? {};
  return checkBoolean('legacy', legacy) ?? new LzipDecoderEngine(settings, legacy);
}

/** Decompresses an lzip stream: `write` compressed bytes, and `read` the data. */
export class Decoder extends PollingDecoder<LzipDecoderEngine> {
  /** Creates a decoder. It never throws, so check `errno()` for failure. */
  constructor(options?: DecoderOptions) {
    super();
    this.open(() => createEngine(options));
  }

  /** Discards the current member and any error, and skips to the next valid header. Returns 0, or -1 on error. */
  syncToMember(): number {
    return this.runOnEngine(this.engine, (engine) => engine.syncToMember(), /* clearsErrno */ true);
  }

  /** Returns the format version in the latest header, 0 before the first header, or -1 if the decoder is closed. */
  memberVersion(): number {
    return this.engine?.version ?? -1;
  }

  /** Returns the dictionary size in the latest header, 0 before the first header, or -1 if the decoder is closed. */
  dictionarySize(): number {
    return this.engine?.dictionarySize ?? -1;
  }

  /** Returns the CRC-32 of the current member's data so far. The value is final while `memberFinished()` is true. */
  dataCrc(): number {
    return (this.engine?.crc ?? 0) >>> 0;
  }
}

/** Describes lzip decoding to the pumps, which drive the coders of every format. */
export const lzipDecoderFormat: DecoderFormat<DecoderOptions> = {
  name: 'lzip',
  start: { size: MemberHeader.Size, isAt: (bytes, index) => isHeaderAt(bytes, index, /* legacy */ true) },
  claimedSize: sizeFromTrailers,
  createDecoder: (options) => new Decoder(options),
};
