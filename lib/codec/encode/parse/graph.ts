// The graph in which the optimal parser looks for the cheapest path. Node n is the position n bytes past the window's
// position. An edge is a "step": either one symbol, or a combination of symbols (see `Row.Combination`).
//
// Each node has an "arrival", which is the cheapest known way to reach it, and a "row", which holds the state and the
// recent distances on that path. All streams share these arrays. A plan seldom outlasts a call, and one that does is
// kept by a `PausedPlan`.

import { Context, Length, stateAfterLiteral, stateAfterMatch, stateAfterRep, stateAfterShortRep } from '../../model.js';
import { min } from '../integers.js';
import { encoderRegisters, EncoderRegister } from '../range-encoder.js';

/**
 * How steps and arrivals are packed into an int32:
 * - bits 0 to 8 hold the step's length;
 * - bits 9 to 12 hold its "choice": the column that holds its distance, in the row of the node that it starts from. So
 *   0 to 3 are the reps, and a match is `Row.FirstMatch` or above;
 * - in an arrival, the bits from 13 on hold the price of the whole path, up to and including that step.
 *
 * Since the price is on top, the smaller of two arrivals is the cheaper one.
 */
export const enum Step {
  ChoiceShift = 9,
  LengthMask = (1 << ChoiceShift) - 1,
  PriceShift = ChoiceShift + 4,
  /** Extracts the step from an arrival. */
  Mask = (1 << PriceShift) - 1,
  /** A literal covers one byte, but is stored as length 0 to tell it from a short rep. Both have choice 0. */
  Literal = 0,
  ShortRep = 1,
  /** The arrival of a node that no step has reached, which is greater than any real one. */
  Unreached = (1 << 30) - 1,
}

/** The columns of a node's row. Columns 0 to 3 hold the four recent distances on the cheapest path to the node. */
export const enum Row {
  /** The first of nine columns for the distances of the matches that are offered from this node. */
  FirstMatch = 4,
  State = 13,
  /** If the node's arrival is a combination, the number of literals in it. */
  Gap = 14,
  /**
   * As a choice, this marks a combination: an optional first step, then some literals, and then rep 0. The arrival's
   * length is that of the final rep. In the row of the node where the combination ends, this column holds the first
   * step, or 0 if there is none.
   */
  Combination = 15,
  /** A row has 2^Shift columns, so a node's row starts at `node << Shift`. */
  Shift = 4,
}

/** The size of the graph. */
export const enum Graph {
  /** No step starts at this node or beyond it. */
  Horizon = 4096,
  /** Leaves room past the horizon for the longest step: a combination of two full-length matches and a few literals. */
  Nodes = Horizon + 2 * Length.Max + 8,
}

/** When a path's price reaches this, it is subtracted from all prices ahead, so that they still fit in an arrival. */
const MAX_PRICE = 1 << 16;
/** A combination always ends with a rep that follows a literal. */
const STATE_AFTER_COMBINATION = stateAfterRep(0);

/**
 * The next state, indexed by `4 * state + kind`. The kinds are 0 for a literal, 1 for a short rep, 2 for a rep and 3
 * for a match. It is a table because a branch on the kind would be hard to predict.
 */
const NEXT_STATE = new Uint8Array(new ArrayBuffer(4 * Context.States));
for (let state = 0; state < Context.States; state++) {
  NEXT_STATE.set(
    [stateAfterLiteral(state), stateAfterShortRep(state), stateAfterRep(state), stateAfterMatch(state)],
    4 * state,
  );
}

/** Returns the state after a step of one symbol. */
export function stateAfterStep(state: number, length: number, choice: number): number {
  // Unary `+` turns a comparison into 0 or 1 without a branch.
  return NEXT_STATE[4 * state + +(length > 0) + +(length > 1) + +(choice >= Row.FirstMatch)];
}

/** The arrival of each node. Between plans, all are `Step.Unreached`. */
const arrivals = new Int32Array(Graph.Nodes);
const rows = new Int32Array(Graph.Nodes << Row.Shift);
/** The chosen steps, last first, as (distance, step) pairs. The distance may be relied on only for a match. */
const path = new Int32Array(2 * Graph.Nodes);
export { arrivals as graphArrivals, path as graphPath, rows as graphRows };

/** Starts a plan, by giving node 0 the encoder's current state and recent distances, at a price of 0. */
export function startGraph(): void {
  // The arrivals have not been cleared if this is the first plan, or if the last one was paused or interrupted.
  if (arrivals[0] !== Step.Unreached) clearGraph(Graph.Nodes - 1);
  for (let rep = 0; rep < Row.FirstMatch; rep++) rows[rep] = encoderRegisters[EncoderRegister.Rep0 + rep];
  rows[Row.State] = encoderRegisters[EncoderRegister.State];
  arrivals[0] = 0;
}

/** Resets the arrivals of nodes 0 to `last`. */
export function clearGraph(last: number): void {
  for (let node = last; node >= 0; node--) arrivals[node] = Step.Unreached;
}

/** Makes `step` the arrival of `node`, if its path's total `price` beats the current arrival. */
export function offer(node: number, price: number, step: number): void {
  arrivals[node] = min(arrivals[node], (price << Step.PriceShift) | step);
}

/**
 * Fills in the state and the recent distances of `node`, by applying its arrival to the row that the step started from.
 * All steps that end at the node must have been offered. `last` is the furthest node reached.
 */
export function finalizeNode(node: number, last: number): void {
  if (arrivals[node] >= MAX_PRICE << Step.PriceShift) lowerPrices(node, last);
  const row = node << Row.Shift;
  const length = arrivals[node] & Step.LengthMask;
  let choice = (arrivals[node] & Step.Mask) >> Step.ChoiceShift;
  let from = node - length - +(length === Step.Literal);
  if (choice === Row.Combination) {
    const firstStep = rows[row + Row.Combination];
    choice = firstStep >> Step.ChoiceShift;
    from -= rows[row + Row.Gap] + (firstStep & Step.LengthMask);
    rows[row + Row.State] = STATE_AFTER_COMBINATION;
  } else {
    rows[row + Row.State] = stateAfterStep(rows[(from << Row.Shift) + Row.State], length, choice);
  }
  // The chosen distance moves to the front, and those that were ahead of it move back by one. A literal has choice 0,
  // so it changes nothing. A combination's final rep 0 changes nothing either, so only its first step counts.
  const source = from << Row.Shift;
  rows[row] = rows[source + choice];
  rows[row + 1] = rows[source + +(choice < 1)];
  rows[row + 2] = rows[source + 1 + +(choice < 2)];
  rows[row + 3] = rows[source + 2 + +(choice < 3)];
}

/** Subtracts `MAX_PRICE` from each reached node from `first` to `last`, which does not change their order. */
function lowerPrices(first: number, last: number): void {
  for (let node = first; node <= last; node++) {
    if (arrivals[node] !== Step.Unreached) arrivals[node] -= MAX_PRICE << Step.PriceShift;
  }
}

/** Appends `step`, which starts at node `from`, to the `size` numbers in `graphPath`. Returns the new size. */
export function pushStep(size: number, from: number, step: number): number {
  path[size] = rows[(from << Row.Shift) + (step >> Step.ChoiceShift)];
  path[size + 1] = step;
  return size + 2;
}

/**
 * Follows the arrivals back from `node` to node 0, and appends their steps to the `size` numbers in `graphPath`. A
 * combination is expanded into its symbols. Returns the new size.
 */
export function tracePath(size: number, node: number): number {
  while (node > 0) {
    let step = arrivals[node] & Step.Mask;
    if (step >> Step.ChoiceShift === Row.Combination) {
      const row = node << Row.Shift;
      // Reps and literals are coded without their distance, so node 0 serves as a placeholder for where they start.
      size = pushStep(size, 0, step & Step.LengthMask);
      for (let gap = rows[row + Row.Gap]; gap > 0; gap--) size = pushStep(size, 0, Step.Literal);
      node -= (step & Step.LengthMask) + rows[row + Row.Gap];
      step = rows[row + Row.Combination];
      if (step === 0) continue;
    }
    node -= Math.max(step & Step.LengthMask, 1);
    size = pushStep(size, node, step);
  }
  return size;
}
