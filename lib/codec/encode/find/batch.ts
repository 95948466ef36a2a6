/** Positions are hashed in batches. Each has a row of candidates, with a column for each table. */
export const enum Batch {
  Size = 128,
  RowShift = 3,
}
