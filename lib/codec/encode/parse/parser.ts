/** A rep is one of the four recent match distances, which are cheaper to code than a new one. */
export const enum Rep {
  Count = 4,
  /** Where prices are not compared, a rep is preferred to a match that is up to this many bytes longer. */
  Advantage = 2,
}

/** Chooses the symbols for the window's data, and codes them. */
export interface Parser {
  /** Starts a stream at the window's position. */
  restart(): void;
  /** Adjusts the parser's indices after the window's contents have moved down by `shift`. */
  slide(shift: number): void;
  /** Discards any cached prices. It is called when the model has been reset. */
  forgetPrices?(): void;
  /** Does some of the maintenance that must precede `encode`. Returns the work done, which is 0 once none is left. */
  maintain(budget: number): number;
  /**
   * Codes from the window's position toward the index `goal`, which it may pass by up to its lookahead. It stops early
   * if it needs maintenance, or if it has searched as far ahead as the goal was and still cannot choose. Returns false
   * if it had to leave a symbol uncoded because the range encoder had more than `maxPendingBytes` pending.
   */
  encode(goal: number, maxPendingBytes: number): boolean;
  /** Removes all references to this parser's state from the shared workspaces, so that it can be collected. */
  release?(): void;
}

/** A parser for data that is still arriving. */
export interface StreamingParser extends Parser {
  /**
   * Prepares a new parser to continue a stream that has been coded so far by another, or restored from a saved state.
   * `maintain` then indexes the dictionary. A parser that does so by itself has no such method.
   */
  joinStream?(): void;
  /** Moves a new stream's position to the window's end without coding the data, which later matches may refer to. */
  skipAll(): void;
  /**
   * Moves the parser's arrays to the window's new backend. A parser that runs only in JavaScript has no such method.
   */
  moveArrays?(): void;
  /** Copies the state of `other`, which must have the same settings and must not have coded anything. */
  copyFrom(other: this): void;
}
