import { checkInteger, checkOptions, describe } from '../polling/arguments.js';
import { DecoderEngine } from './decoder-engine.js';
import { PollingCoder } from '../polling/polling-coder.js';

/** Options for a `Decoder`. */
export interface DecoderOptions {
  /** A member whose header asks for a larger dictionary is `Errno.MemError`. No cap by default. */
  maxDictionarySize?: number | undefined;
  /** Also accepts what old lzip wrote: version 0 members, and a nonzero first LZMA byte. Off by default. */
  legacy?: boolean | undefined;
  /** Caps the uncompressed bytes that one `read` works through, give or take 8 KiB. No cap by default. */
  workLimit?: number | undefined;
}

function createEngine(options?: DecoderOptions): DecoderEngine | string {
  const { maxDictionarySize = Infinity, legacy = false, workLimit = Infinity } = options ?? {};
  return (
    checkOptions(options) ??
    checkInteger('maxDictionarySize', maxDictionarySize, 1) ??
    checkInteger('workLimit', workLimit, 1) ??
    (typeof legacy === 'boolean'
      ? new DecoderEngine({ maxDictionarySize, legacy, workLimit })
      : `legacy must be true or false, not ${describe(legacy)}`)
  );
}

/** Decompresses an lzip stream: `write` compressed bytes, and `read` the data. */
export class Decoder extends PollingCoder<DecoderEngine> {
  /** Never throws: check `errno()`. */
  constructor(options?: DecoderOptions) {
    super();
    this.open(() => createEngine(options));
  }

  /** Drops all input, output and errors, and sets the counters to 0. Gives 0 or -1. */
  reset(): number {
    return this.command(this.engine, (engine) => engine.reset(), true);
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

  /** A copy of what was written and not consumed, such as the bytes that follow a member. */
  unusedInput(): Uint8Array {
    return this.engine?.unusedInput() ?? new Uint8Array(0);
  }
}
