import type { BlockStart } from '../xz/decoder-engine.js';

/** A position between two members or .xz blocks, at which another decoder appears able to start. */
export interface Boundary {
  /** Its index in the bytes that were passed to `scan`. */
  readonly index: number;
  /** The size of the decompressed data before it, as claimed by the input. */
  readonly dataOffset: number;
  /** For .xz, returns the state that the decoder must start from. Call it before asking for the next boundary. */
  readonly blockStart?: () => BlockStart;
}

/** Finds boundaries without decoding, in input that arrives chunk by chunk. It runs on the calling thread. */
export interface Scanner {
  /** False once it has given up, and will find no more boundaries. */
  readonly isActive: boolean;
  /** Scans the next chunk of input, and returns the boundaries in it, in order. */
  scan(bytes: Uint8Array): Iterable<Boundary>;
}
