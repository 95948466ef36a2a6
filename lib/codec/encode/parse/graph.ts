// The graph in which the optimal parser looks for the cheapest path. Node n is the position n bytes
// past the window's, and an edge is a step: one symbol, or a combination. A path is planned and coded
// within one call, so all streams share this storage.

import { Context, Length, stateAfterLiteral, stateAfterMatch, stateAfterRep, stateAfterShortRep } from '../../model.js';
import { encoderRegisters, EncoderRegister } from '../range-encoder.js';

/**
 * An arrival packs a path's price above its last step, so that the least int32 is the cheapest path.
 * A step packs a choice, which is a column of the row of the node that it leaves, above a length.
 */
export const enum Step {
  ChoiceShift = 9,
  LengthMask = (1 << ChoiceShift) - 1,
  PriceShift = ChoiceShift + 4,
  Mask = (1 << PriceShift) - 1,
  /** Length 0 stands for a literal. */
  Literal = 0,
  ShortRep = 1,
  Unreached = (1 << 30) - 1,
}

/** A node's row opens with the four recent distances on its cheapest path. */
export const enum Row {
  /** The distances of the matches offered from this node. */
  FirstMatch = 4,
  State = 13,
  /** How many literals the combination that arrives here has. */
  Gap = 14,
  /**
   * As a choice, a combination: a first step or none, then literals, then rep 0 for the step's length.
   * The column holds the first step, or 0.
   */
  Combination = 15,
  Shift = 4,
}

/** The size of the graph. */
export const enum Graph {
  /** No step starts from this node on. */
  Horizon = 4096,
  /** The last step may be a combination. */
  Nodes = Horizon + 2 * Length.Max + 8,
}

/** Prices are lowered from here on, so that they fit beside a step. */
const MAX_PRICE = 1 << 16;
const STATE_AFTER_COMBINATION = stateAfterRep(0);

/** By state and kind of symbol, since a branch on the kind would be hard to predict. */
const NEXT_STATE = new Uint8Array(new ArrayBuffer(4 * Context.States));
for (let state = 0; state < Context.States; state++) {
  NEXT_STATE.set(
    [stateAfterLiteral(state), stateAfterShortRep(state), stateAfterRep(state), stateAfterMatch(state)],
    4 * state,
  );
}

/** The cheapest known way to each node. Between plans all are `Unreached`. */
const arrivals = new Int32Array(Graph.Nodes).fill(Step.Unreached);
const rows = new Int32Array(Graph.Nodes << Row.Shift);
/** The chosen steps, last first, as (distance, step) pairs. */
const path = new Int32Array(2 * Graph.Nodes);
export { arrivals as graphArrivals, path as graphPath, rows as graphRows };

/** Makes node 0 the encoder's present state. */
export function startGraph(): void {
  // A plan that a failed allocation cut short has left its arrivals behind.
  if (arrivals[0] !== Step.Unreached) arrivals.fill(Step.Unreached);
  for (let rep = 0; rep < Row.FirstMatch; rep++) rows[rep] = encoderRegisters[EncoderRegister.Rep0 + rep];
  rows[Row.State] = encoderRegisters[EncoderRegister.State];
  arrivals[0] = 0;
}

/** Forgets the arrivals up to node `last`. */
export function clearGraph(last: number): void {
  for (let node = last; node >= 0; node--) arrivals[node] = Step.Unreached;
}

/** Keeps the cheaper of an arrival and the node's last one. A mask stands in for the branch. */
export function offer(node: number, price: number, step: number): void {
  const old = arrivals[node];
  const change = (((price << Step.PriceShift) | step) - old) | 0;
  arrivals[node] = old + (change & (change >> 31));
}

/** Fills in the state and the recent distances of a node that can get no cheaper. `last` is the furthest reached. */
export function finalizeNode(node: number, last: number): void {
  if (arrivals[node] >= MAX_PRICE << Step.PriceShift) lowerPrices(node, last);
  const row = node << Row.Shift;
  const length = arrivals[node] & Step.LengthMask;
  let choice = (arrivals[node] & Step.Mask) >> Step.ChoiceShift;
  let from = node - length - +(length === Step.Literal);
  if (choice === Row.Combination) {
    const head = rows[row + Row.Combination];
    choice = head >> Step.ChoiceShift;
    from -= rows[row + Row.Gap] + (head & Step.LengthMask);
    rows[row + Row.State] = STATE_AFTER_COMBINATION;
  } else {
    const kind = +(length > 0) + +(length > 1) + +(choice >= Row.FirstMatch);
    rows[row + Row.State] = NEXT_STATE[4 * rows[(from << Row.Shift) + Row.State] + kind];
  }
  // The chosen distance moves to the front.
  const source = from << Row.Shift;
  rows[row] = rows[source + choice];
  rows[row + 1] = rows[source + +(choice < 1)];
  rows[row + 2] = rows[source + 1 + +(choice < 2)];
  rows[row + 3] = rows[source + 2 + +(choice < 3)];
}

function lowerPrices(first: number, last: number): void {
  for (let node = first; node <= last; node++) {
    if (arrivals[node] !== Step.Unreached) arrivals[node] -= MAX_PRICE << Step.PriceShift;
  }
}

/** Puts a step that leaves node `from` at `graphPath[size]`, and gives the new size. */
export function pushStep(size: number, from: number, step: number): number {
  path[size] = rows[(from << Row.Shift) + (step >> Step.ChoiceShift)];
  path[size + 1] = step;
  return size + 2;
}

/** Adds the cheapest path to `node` to the `size` numbers in `graphPath`, and gives the new size. */
export function tracePath(size: number, node: number): number {
  while (node > 0) {
    let step = arrivals[node] & Step.Mask;
    if (step >> Step.ChoiceShift === Row.Combination) {
      const row = node << Row.Shift;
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
