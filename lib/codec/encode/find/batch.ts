/**
 * Positions are hashed in batches, so that the cache misses of their table lookups overlap. The lookups fill a matrix
 * of match candidates, with a row for each position of the batch and a column for each hash table.
 */
export const enum Batch {
  /** Most positions in a batch. */
  Size = 128,
  /** A row has 2^RowShift columns, so a candidate's index is `(row << RowShift) | column`. */
  RowShift = 3,
}
