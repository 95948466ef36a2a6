import type { DecoderFormat } from '../polling/format.js';
import { MemberHeader, isHeaderAt } from './header.js';
import { checkBoolean } from '../polling/arguments.js';
import { type CommonDecoderOptions, resolveDecoderOptions } from '../polling/decoder-engine.js';
import { CoderClass } from '../polling/coder-class.js';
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

/**
 * Decompresses the lzip format by polling: `write` compressed bytes, call `finish`, and `read` the data until
 * `finished()` is true. No call throws or waits for input. A call that fails returns -1, and `errno()` and
 * `errorMessage()` say why.
 * @example
 * ```ts
 * import { Decoder } from 'lzlib-ts';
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
export class Decoder extends PollingDecoder<LzipDecoderEngine> {
  /** @internal */
  readonly coderClass = CoderClass.Decoder;

  /**
   * Creates a decoder. It never throws: after an invalid option, `errno()` is `Errno.BadArgument` and every call but
   * `close` fails.
   * @param options - Options such as `maxDictionarySize`, `singleMember` or `timeLimit`.
   */
  constructor(options?: DecoderOptions) {
    super();
    this.open(() => createEngine(options));
  }

  /**
   * Discards the current member and any error, and skips input until the next valid member header.
   * @returns 0, or -1 on failure.
   */
  syncToMember(): number {
    return this.runOnEngine(this.engine, (engine) => engine.syncToMember(), /* clearsErrno */ true);
  }

  /** @returns The format version in the latest header, 0 before the first header, or -1 if the decoder is closed. */
  memberVersion(): number {
    return this.engine?.version ?? -1;
  }

  /** @returns The dictionary size in the latest header, 0 before the first header, or -1 if the decoder is closed. */
  dictionarySize(): number {
    return this.engine?.dictionarySize ?? -1;
  }

  /** @returns The CRC-32 of the current member's data so far. It is final while `memberFinished()` is true. */
  dataCrc(): number {
    return (this.engine?.crc ?? 0) >>> 0;
  }
}

/** Describes lzip decoding to the pumps, which drive the coders of every format. */
export const lzipDecoderFormat: DecoderFormat<DecoderOptions> = {
  name: 'lzip',
  start: { size: MemberHeader.Size, isAt: (bytes, index) => isHeaderAt(bytes, index, /* legacy */ true) },
  createDecoder: (options) => new Decoder(options),
};
