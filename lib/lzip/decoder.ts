import type { DecoderFormat } from '../polling/format.js';
import { MemberHeader, isHeaderAt } from './header.js';
import { sizeFromTrailers } from './trailer.js';
import { checkBoolean } from '../polling/arguments.js';
import { type CommonDecoderOptions, resolveDecoderOptions } from '../polling/decoder-engine.js';
import { PollingDecoder } from '../polling/polling-decoder.js';
import { LzipDecoderEngine } from './decoder-engine.js';

/** Options for a `Decoder`. */
export interface DecoderOptions extends CommonDecoderOptions {
  /** Also accepts what old lzip wrote: version 0 members, and a nonzero first LZMA byte. Off by default. */
  legacy?: boolean | undefined;
}

function createEngine(options?: DecoderOptions): LzipDecoderEngine | string {
  const limits = resolveDecoderOptions('lzip', options);
  if (typeof limits === 'string') return limits;
  const { legacy = false } = options ?? {};
  return checkBoolean('legacy', legacy) ?? new LzipDecoderEngine(limits, legacy);
}

/** Decompresses an lzip stream: `write` compressed bytes, and `read` the data. */
export class Decoder extends PollingDecoder<LzipDecoderEngine> {
  /** Never throws: check `errno()`. */
  constructor(options?: DecoderOptions) {
    super();
    this.open(() => createEngine(options));
  }

  /** Drops the current member and any error, and skips to the next valid header. Gives 0 or -1. */
  syncToMember(): number {
    return this.command(this.engine, (engine) => engine.syncToMember(), true);
  }

  /** The version in the latest header: 0 before the first, and -1 on a closed decoder. */
  memberVersion(): number {
    return this.engine?.version ?? -1;
  }

  /** The dictionary size in the latest header: 0 before the first, and -1 on a closed decoder. */
  dictionarySize(): number {
    return this.engine?.dictionarySize ?? -1;
  }

  /** The CRC-32 of the member's data. It is final while `memberFinished()` is true. */
  dataCrc(): number {
    return (this.engine?.crc ?? 0) >>> 0;
  }
}

/** How the pumps read lzip. */
export const lzipDecoderFormat: DecoderFormat<DecoderOptions> = {
  name: 'lzip',
  start: { size: MemberHeader.Size, isAt: (bytes, index) => isHeaderAt(bytes, index, true) },
  claimedSize: sizeFromTrailers,
  createDecoder: (options) => new Decoder(options),
};
