// The interfaces through which the pumps use a format without knowing which one it is.
import type { Format } from '../detection/magic-numbers.js';
import type { Coder } from './coder.js';
import type { Failure } from './failure.js';

export type { Format };

/** A coder of any format, with the internal methods that the rest of the library needs. */
export interface AnyCoder extends Coder {
  /** Returns the failure behind `errno` and `errorMessage`, or null if there is none. */
  lastFailure(): Failure | null;
  /** Returns the work already done on input that has not been coded yet, in bytes. It is used to report progress. */
  workAhead(): number;
}

/** An encoder of any format. Each optional method is present if the format supports it. */
export interface AnyEncoder extends AnyCoder {
  syncFlush?(): number;
  /** Returns an error message if the encoder's options rule out `syncFlush`. */
  whyNoFlush?(): string | undefined;
  restartMember?(memberSize?: number): number;
}

/** A decoder of any format. Each optional method is present if it applies to the format. */
export interface AnyDecoder extends AnyCoder {
  unusedInput(): Uint8Array;
  countOutput(size: number): void;
  dictionarySize?(): number;
  dataCrc?(): number;
  /**
   * Returns whether the decoder is between two blocks of a member, with no input or output buffered, so that another
   * decoder could continue from there.
   */
  isBetweenBlocks?(): boolean;
}

/** Everything that the pumps need to write a format. */
export interface EncoderFormat<Options> {
  readonly name: Format;
  createEncoder(options?: Options): AnyEncoder;
}

/** Recognizes the start of a stream among other bytes. */
export interface StreamStart {
  /** How many bytes `isAt` examines. */
  readonly size: number;
  /**
   * Returns whether a stream starts at `bytes[index]`. At least `size` bytes must be available from there. `isFirst`
   * means that this position directly follows the end of a stream.
   */
  isAt(bytes: Uint8Array, index: number, isFirst: boolean): boolean;
}

/**
 * Everything that the pumps need to read a format. In every format, input that follows a complete member and does not
 * start another is an `Errno.HeaderError`, and its first byte is at `totalInSize() - memberPosition()`.
 */
export interface DecoderFormat<Options> {
  readonly name: Format;
  readonly start: StreamStart;
  createDecoder(options?: Options): AnyDecoder;
}
