/** LZMA data looks random, so this many equal bytes in a row are taken to be damage. */
const MIN_BLANK_SIZE = 32;

/** The position of a sequence of at least `MIN_BLANK_SIZE` equal bytes. */
export type Blank = readonly [start: number, end: number];

/** Returns the blanks from `start` up to `end`, in order. */
export function findBlanks(bytes: Uint8Array, start = 0, end = bytes.length): Blank[] {
  const blanks: Blank[] = [];
  // Every blank covers two neighbouring samples at this stride, so the bytes between them can mostly be skipped.
  const stride = MIN_BLANK_SIZE / 2;
  for (let sample = start; sample + stride < end; sample += stride) {
    const value = bytes[sample];
    if (bytes[sample + stride] !== value) continue;
    let blankStart = sample;
    let blankEnd = sample;
    while (blankStart > start && bytes[blankStart - 1] === value) blankStart--;
    while (blankEnd < end && bytes[blankEnd] === value) blankEnd++;
    if (blankEnd - blankStart < MIN_BLANK_SIZE) continue;
    blanks.push([blankStart, blankEnd]);
    sample = blankEnd - stride;
  }
  return blanks;
}

/**
 * Returns whether `bytes[index]` lies inside a blank. The two bytes at each end of a blank do not count, since they may
 * be valid data that happens to have the same value.
 */
export function isWipedAround(bytes: Uint8Array, index: number): boolean {
  let equalBefore = 0;
  let equalAfter = 0;
  while (equalBefore < MIN_BLANK_SIZE && bytes[index - equalBefore - 1] === bytes[index]) equalBefore++;
  while (equalAfter < MIN_BLANK_SIZE && bytes[index + equalAfter + 1] === bytes[index]) equalAfter++;
  return equalBefore >= 2 && equalAfter >= 2 && equalBefore + 1 + equalAfter >= MIN_BLANK_SIZE;
}
