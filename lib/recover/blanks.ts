/** LZMA data looks random, so this many equal bytes in a row are a sector that was wiped or could not be read. */
const MIN_BLANK_SIZE = 32;

/** A run of equal bytes. */
export type Blank = readonly [start: number, end: number];

/** The long runs of equal bytes that lie from `start` up to `end`, in order. */
export function findBlanks(bytes: Uint8Array, start = 0, end = bytes.length): Blank[] {
  const blanks: Blank[] = [];
  // Each such run holds two neighbouring places of this grid.
  const stride = MIN_BLANK_SIZE / 2;
  for (let place = start; place + stride < end; place += stride) {
    const value = bytes[place];
    if (bytes[place + stride] !== value) continue;
    let runStart = place;
    let runEnd = place;
    while (runStart > start && bytes[runStart - 1] === value) runStart--;
    while (runEnd < end && bytes[runEnd] === value) runEnd++;
    if (runEnd - runStart < MIN_BLANK_SIZE) continue;
    blanks.push([runStart, runEnd]);
    place = runEnd - stride;
  }
  return blanks;
}

/** Whether `bytes[index]` lies inside such a run. The two bytes at each of its ends may be right, by chance. */
export function isWipedAround(bytes: Uint8Array, index: number): boolean {
  let before = 0;
  let after = 0;
  while (before < MIN_BLANK_SIZE && bytes[index - before - 1] === bytes[index]) before++;
  while (after < MIN_BLANK_SIZE && bytes[index + after + 1] === bytes[index]) after++;
  return before >= 2 && after >= 2 && before + 1 + after >= MIN_BLANK_SIZE;
}
