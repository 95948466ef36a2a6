import type { Format } from '../detection/magic-numbers.js';
import type { Coder } from './coder.js';
import type { Failure } from './failure.js';

export type { Format };

/** A coder, as the layers above it see it. */
export interface AnyCoder extends Coder {
  lastFailure(): Failure | null;
  workAhead(): number;
}

/** An encoder of any format. Each optional method is there if the format can do it. */
export interface AnyEncoder extends AnyCoder {
  syncFlush?(): number;
  /** Why `syncFlush` is refused, if the options make it so. */
  whyNoFlush?(): string | undefined;
  restartMember?(memberSize?: number): number;
}

/** A decoder of any format. Each optional method is there if the format has such a field. */
export interface AnyDecoder extends AnyCoder {
  unusedInput(): Uint8Array;
  dictionarySize?(): number;
  dataCrc?(): number;
  /** Whether it stands within a member, at a place where another decoder could take over, with nothing left unread. */
  isBetweenBlocks?(): boolean;
}

/** All that the pumps need to write a format. */
export interface EncoderFormat<Options> {
  readonly name: Format;
  createEncoder(options?: Options): AnyEncoder;
}

/** How to know the start of a stream among other bytes. */
export interface StreamStart {
  /** How many bytes it takes to tell. */
  readonly size: number;
  /** Whether one stands at `bytes[index]`, which has `size` bytes. `isFirst` if that place follows a stream directly. */
  isAt(bytes: Uint8Array, index: number, isFirst: boolean): boolean;
}

/**
 * All that the pumps need to read a format. In every format, what follows a whole member and does
 * not begin another is `Errno.HeaderError`, with `totalInSize() - memberPosition()` at its first byte.
 */
export interface DecoderFormat<Options> {
  readonly name: Format;
  readonly start: StreamStart;
  /** The size of the data that a whole input claims, if that is quick to tell. It may be false. */
  claimedSize(input: Uint8Array, options?: Options): number | undefined;
  createDecoder(options?: Options): AnyDecoder;
}
