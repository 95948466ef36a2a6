/** Chooses the symbols for the window's data, and codes them. */
export interface Parser {
  /** A parser sees no further than this past a position, so its choices do not depend on how the data arrived. */
  readonly lookahead: number;
  /** Starts a stream at the window's position. */
  restart(): void;
  /** Follows the window's contents, which moved down by `shift`. */
  slide(shift: number): void;
  /**
   * Codes from the window's position toward `stop`, which it may pass by up to `lookahead`. Gives
   * false if it had to leave a symbol uncoded because more than `maxDigits` digits were out.
   */
  encode(stop: number, maxDigits: number): boolean;
  /** Leaves nothing of this parser reachable from shared memory. */
  release(): void;
}
