/** The recent distances, which are cheaper to code than a new one. */
export const enum Rep {
  Count = 4,
  /** Where prices are not compared, a rep beats a match that is this much longer. */
  Advantage = 2,
}

/** Chooses the symbols for the window's data, and codes them. */
export interface Parser {
  /** A parser sees no further than this past a position, so its choices do not depend on how the data arrived. */
  readonly lookahead: number;
  /** Starts a stream at the window's position. */
  restart(): void;
  /** Follows the window's contents, which moved down by `shift`. */
  slide(shift: number): void;
  /** Says that the model has been reset. */
  forgetPrices(): void;
  /** Does some of what must precede `encode`, and gives the work done: 0 once nothing is due. */
  maintain(budget: number): number;
  /**
   * Codes from the window's position toward `goal`, which it may pass by up to `lookahead`. It stops short
   * where upkeep is due. Gives false if it had to leave a symbol uncoded because more than `maxPendingBytes` digits were out.
   */
  encode(goal: number, maxPendingBytes: number): boolean;
  /** Leaves nothing of this parser reachable from shared memory. */
  release(): void;
}

/** A parser for data that is still arriving. */
export interface StreamingParser extends Parser {
  /** Makes a new parser go on with a stream that another has coded so far. Only those that take turns with blocks can. */
  join?(): void;
  /** Moves a new stream's position to the window's end, past data that matches may reach but that is not coded. */
  skipAll(): void;
  /** Takes the state of a parser with the same settings, which has coded nothing. */
  copyFrom(other: this): void;
}
