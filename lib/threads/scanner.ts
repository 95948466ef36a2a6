import type { BlockStart } from '../xz/decoder-engine.js';

/** A place where another decoder seems able to take over. */
export interface Boundary {
  /** In the bytes just scanned. */
  readonly index: number;
  /** The data before it, as the input claims. */
  readonly dataOffset: number;
  /** In .xz, what that decoder must be told. It is good until the next boundary is asked for. */
  readonly blockStart?: () => BlockStart;
}

/** Finds boundaries with no decoding, in input that comes piece by piece. */
export interface Scanner {
  /** False once it will find no more. */
  readonly isActive: boolean;
  scan(bytes: Uint8Array): Iterable<Boundary>;
}
