import { findBlanks } from './blanks.js';
import { type RecoveryTask, NO_PROGRESS } from './task.js';

/** Bytes compared between pauses. */
const STEP_SIZE = 1 << 20;

/** Returns the most common of `values`. In a tie, the one that comes first wins. */
function mostCommonValue(values: number[]): number {
  const counts = values.map((value) => values.filter((other) => other === value).length);
  return values[counts.indexOf(Math.max(...counts))];
}

/** Returns the first index from `start` up to `end` at which two arrays differ, or `end` if there is none. */
function firstDifference(left: Uint8Array, right: Uint8Array, start: number, end: number): number {
  let index = start;
  while (index < end && left[index] === right[index]) index++;
  return index;
}

/**
 * Returns the best guess at the original of several copies: each byte is chosen by majority among the copies that are
 * not wiped there. The copies are not modified, but the result may be the first copy itself.
 */
export function* vote(copies: Uint8Array[]): RecoveryTask<Uint8Array> {
  const [first] = copies;
  // The lists are reversed, so that each blank can be popped once the vote has passed it.
  const blanks = copies.map((copy) => findBlanks(copy).reverse());
  const isWiped = (copyIndex: number, index: number) => {
    const remaining = blanks[copyIndex];
    while (remaining.length > 0 && remaining[remaining.length - 1][1] <= index) remaining.pop();
    return remaining.length > 0 && remaining[remaining.length - 1][0] <= index;
  };
  let result = first;
  for (let start = 0; start < first.length; start += STEP_SIZE, yield NO_PROGRESS) {
    const end = Math.min(start + STEP_SIZE, first.length);
    // For each copy, this holds the next index at which it differs from the first. Only those indices need a vote.
    const nextDifferences = copies.map((copy) => (copy === first ? end : firstDifference(first, copy, start, end)));
    for (let index; (index = Math.min(...nextDifferences)) < end;) {
      const values: number[] = [];
      for (const [copyIndex, copy] of copies.entries()) {
        if (!isWiped(copyIndex, index)) values.push(copy[index]);
        if (nextDifferences[copyIndex] === index)
          nextDifferences[copyIndex] = firstDifference(first, copy, index + 1, end);
      }
      const value = values.length > 2 ? mostCommonValue(values) : (values[0] ?? first[index]);
      if (value === first[index]) continue;
      if (result === first) result = new Uint8Array(first);
      result[index] = value;
    }
  }
  return result;
}
