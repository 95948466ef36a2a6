import type { Coder } from './coder.js';

/** An encoder of any format. Each optional method is there if the format can do it. */
export interface FormatEncoder extends Coder {
  syncFlush?(): number;
  restartMember?(memberSize?: number): number;
}

/** A decoder of any format. Each optional method is there if the format has such a field. */
export interface FormatDecoder extends Coder {
  unusedInput(): Uint8Array;
  dictionarySize?(): number;
  dataCrc?(): number;
}

/** All that the adapters need to write a format. */
export interface Encoding<Options> {
  /** The format's name in messages. */
  readonly name: string;
  createEncoder(options?: Options): FormatEncoder;
}

/**
 * All that the adapters need to read a format. In every format, what follows a whole member and does
 * not begin another is `Errno.HeaderError`, with `totalInSize() - memberPosition()` at its first byte.
 */
export interface Decoding<Options> {
  /** The format's name in messages. */
  readonly name: string;
  createDecoder(options?: Options): FormatDecoder;
}
