// The matches found for one block of positions. A block is scanned and parsed within one call, so
// all streams share this storage.

/** Positions are scanned in blocks, each with a row in `foundMatches`. */
export const enum Block {
  Size = 4096,
  /** The most positions by which blocks overlap. */
  MaxOverlap = 128,
  /** Enough for a block, its overlaps, and what the last block's final symbols covered. */
  MaxRows = Size + 1024,
  RowShift = 4,
}

/** Each row holds (length, distance) pairs, by rising length. */
const matches = new Int32Array(Block.MaxRows << Block.RowShift);
/** The index in `foundMatches` just past each row's last pair. */
const rowEnds = new Int32Array(Block.MaxRows);
/** The length in each row's last pair, or 1 for an empty row. */
const longest = new Int32Array(Block.MaxRows);
export { matches as foundMatches, longest as longestFound, rowEnds };

/** Empties the first `count` rows. */
export function clearRows(count: number): void {
  for (let row = 0; row < count; row++) {
    rowEnds[row] = row << Block.RowShift;
    longest[row] = 1;
  }
}

/** Adds a match to a row that has room, if it is the longest yet. A mask stands in for the branch. */
export function recordIfLonger(row: number, length: number, distance: number): void {
  const end = rowEnds[row];
  const isLonger = (longest[row] - length) >> 31;
  matches[end] = length;
  matches[end + 1] = distance;
  rowEnds[row] = end + (isLonger & 2);
  longest[row] += (length - longest[row]) & isLonger;
}

/** Adds the longest match yet. It replaces the last one if the row is full, or if it only extends that. */
export function record(row: number, length: number, distance: number): void {
  let end = rowEnds[row];
  const used = end - (row << Block.RowShift);
  const extendsLast = +(used > 0) & +(matches[end - +(used > 0)] === distance);
  end -= ((used >> Block.RowShift) | extendsLast) << 1;
  matches[end] = length;
  matches[end + 1] = distance;
  rowEnds[row] = end + 2;
}

/** One stream's copy of the rows that its next block overlaps. */
export class SavedRows {
  private readonly matches = new Int32Array(Block.MaxOverlap << Block.RowShift);
  private readonly sizes = new Uint8Array(Block.MaxOverlap);
  private count = 0;

  /** Keeps the `count` rows before row `end`. */
  save(end: number, count: number): void {
    const first = end - count;
    this.count = count;
    this.matches.set(matches.subarray(first << Block.RowShift, end << Block.RowShift));
    for (let row = first; row < end; row++) this.sizes[row - first] = rowEnds[row] - (row << Block.RowShift);
  }

  /** Puts them back as the very last rows, which stand for those before row 0. */
  restore(): void {
    const first = Block.MaxRows - this.count;
    matches.set(this.matches.subarray(0, this.count << Block.RowShift), first << Block.RowShift);
    for (let row = first; row < Block.MaxRows; row++) rowEnds[row] = (row << Block.RowShift) + this.sizes[row - first];
  }
}
