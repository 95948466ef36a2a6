import { findBlanks } from './blanks.js';
import { type RecoveryTask, NO_PROGRESS } from './task.js';

const STEP_SIZE = 1 << 20;

/** The value that most of `values` have, or of those that tie, the first. */
export function commonest(values: number[]): number {
  const counts = values.map((value) => values.filter((other) => other === value).length);
  return values[counts.indexOf(Math.max(...counts))];
}

/** The first index, from `start` up to `end`, at which two arrays differ; or `end`. */
function firstDifference(first: Uint8Array, second: Uint8Array, start: number, end: number): number {
  let index = start;
  while (index < end && first[index] === second[index]) index++;
  return index;
}

/** The best guess at what some copies held: each byte as most of them have it, not counting those that are wiped there. */
export function* vote(copies: Uint8Array[]): RecoveryTask<Uint8Array> {
  const [first] = copies;
  // Each list has its next blank last.
  const blanks = copies.map((copy) => findBlanks(copy).reverse());
  const isWiped = (copyIndex: number, index: number) => {
    const list = blanks[copyIndex];
    while (list.length > 0 && list[list.length - 1][1] <= index) list.pop();
    return list.length > 0 && list[list.length - 1][0] <= index;
  };
  let guess = first;
  for (let start = 0; start < first.length; start += STEP_SIZE, yield NO_PROGRESS) {
    const end = Math.min(start + STEP_SIZE, first.length);
    const differences = copies.map((copy) => (copy === first ? end : firstDifference(first, copy, start, end)));
    for (let index; (index = Math.min(...differences)) < end;) {
      const values: number[] = [];
      for (const [copyIndex, copy] of copies.entries()) {
        if (!isWiped(copyIndex, index)) values.push(copy[index]);
        if (differences[copyIndex] === index) differences[copyIndex] = firstDifference(first, copy, index + 1, end);
      }
      const value = values.length > 2 ? commonest(values) : (values[0] ?? first[index]);
      if (value === first[index]) continue;
      if (guess === first) guess = new Uint8Array(first);
      guess[index] = value;
    }
  }
  return guess;
}
