import {
  flagContext,
  Length,
  lengthContext,
  Model,
  Offset,
  stateAfterLiteral,
  stateAfterMatch,
  stateAfterRep,
} from '../../model.js';
import { foundMatches } from '../find/found-matches.js';
import type { MatchFinder } from '../find/match-finder.js';
import {
  PriceTable,
  cachedPrices,
  footerPrice,
  literalBitsPrice,
  onePrice,
  repPrice,
  shortRepPrice,
  zeroPrice,
} from '../prices.js';
import { max, min } from '../integers.js';
import { positionStateOf } from '../range-encoder.js';
import { slotOf } from '../symbols.js';
import { matchLength, repeatingPairs } from '../compare.js';
import type { EncoderWindow } from '../window.js';
import {
  clearGraph,
  Graph,
  graphArrivals,
  graphRows,
  offer,
  pushStep,
  Row,
  finalizeNode,
  startGraph,
  Step,
  tracePath,
} from './graph.js';
import { Rep } from './parser.js';

const { clz32 } = Math;
const found = foundMatches;
const prices = cachedPrices;
const arrivals = graphArrivals;
const rows = graphRows;

/** How hard the planner looks. */
export interface PlanSettings {
  /** A match of this length is taken at once. */
  readonly niceLength: number;
  /** The most literals in a combination, from 0 for no combinations to 4. */
  readonly maxGap: number;
  /** No match is tried from a node unless the next one is dearer by more than this price. */
  readonly pruneMargin: number;
  /** The rest of a match is not offered again from a later node, if to start there is dearer by this price. */
  readonly restMargin: number;
}

/** Chooses symbols by their prices: it offers every step from each node in turn, and keeps the cheapest. */
export class Planner {
  private readonly niceLength: number;
  private readonly maxGap: number;
  private readonly pruneMargin: number;
  /** The furthest node with an arrival. */
  private reached = 0;
  private readonly restMargin: number;
  /** The longest match that was last offered: its distance, its last node, and the price at which it started. */
  private offeredDistance = 0;
  private offeredEnd = 0;
  private offeredPrice = 0;

  constructor(
    private readonly window: EncoderWindow,
    private readonly finder: MatchFinder,
    settings: PlanSettings,
  ) {
    this.niceLength = settings.niceLength;
    this.maxGap = settings.maxGap;
    this.pruneMargin = settings.pruneMargin;
    this.restMargin = settings.restMargin;
  }

  /**
   * Puts the cheapest path in `graphPath`, and gives its size. The path ends at the first node that
   * all paths pass, after a nice match, or at the horizon.
   */
  plan(): number {
    const { window, finder, niceLength } = this;
    const { position, end, positionBias } = window;
    startGraph();
    this.reached = 1;
    this.offeredEnd = 0;
    let size = 0;
    let node = 0;
    for (;;) {
      const index = position + node;
      const positionState = positionStateOf(index + positionBias);
      const price = arrivals[node] >> Step.PriceShift;
      const isPromising = arrivals[node + 1] >> Step.PriceShift > price + this.pruneMargin;
      this.offerOneByte(node, index, price, positionState);
      if (isPromising) {
        const repLength = this.offerReps(node, index, price, positionState, min(end - index, niceLength));
        const foundSize = finder.find(index);
        const length = foundSize > 0 ? found[foundSize - 2] : 0;
        if (max(repLength, length) >= niceLength) {
          size = pushStep(0, node, this.longestStep(node, index, length > 0 ? found[foundSize - 1] : 0));
          break;
        }
        if (length > repLength) this.offerMatches(node, index, price, positionState, foundSize, repLength);
      }
      if (++node === this.reached || node === Graph.Horizon) {
        node = this.reached;
        break;
      }
      finalizeNode(node, this.reached);
    }
    size = tracePath(size, node);
    clearGraph(this.reached);
    return size;
  }

  /** Offers a literal, and a short rep if it would do. */
  private offerOneByte(node: number, index: number, price: number, positionState: number): void {
    const { bytes, view, positionBias } = this.window;
    const state = rows[(node << Row.Shift) + Row.State];
    const distance = rows[node << Row.Shift];
    const rival = arrivals[node + 1] >> Step.PriceShift;
    const isPredicted = bytes[index] === bytes[index - distance];
    if (isPredicted) offer(node + 1, price + shortRepPrice(state, positionState), Step.ShortRep);
    const flagged = price + zeroPrice(Model.IsMatch + flagContext(state, positionState));
    if (flagged < rival) {
      const total = flagged + literalBitsPrice(bytes, index, index + positionBias, state, distance);
      offer(node + 1, total, Step.Literal);
      if (total < rival) return;
    }
    // Another path holds the next node, so only a combination can keep this one's distance alive.
    if (isPredicted) return;
    const gap = findGap(view, index, distance, this.maxGap);
    if (gap > 0) this.offerCombination(node, price, state, distance, 0, gap);
  }

  /** Offers the reps. Gives a nice one's length, or else rep 0's or 1: nothing is cheaper up to that length. */
  private offerReps(node: number, index: number, price: number, positionState: number, limit: number): number {
    if (limit < Length.Min) return 1;
    const { view } = this.window;
    const row = node << Row.Shift;
    let reps = repeatingPairs(view, index, rows[row], rows[row | 1], rows[row | 2], rows[row | 3]);
    let covered = 1;
    for (; reps !== 0; reps &= reps - 1) {
      const rep = 31 - clz32(reps & -reps);
      const distance = rows[row + rep];
      const length = matchLength(view, index, distance, Length.Min, limit);
      if (length >= this.niceLength) return length;
      const state = rows[row + Row.State];
      const base = price + repPrice(rep, state, positionState);
      const lengthRow = PriceTable.RepLength + positionState * PriceTable.StateSize;
      const choice = rep << Step.ChoiceShift;
      offerRepLengths(node, covered + 1, length, base, lengthRow, choice);
      if (rep === 0) covered = length;
      this.reached = max(this.reached, node + length);
      const gap = findGap(view, index + length, distance, this.maxGap);
      if (gap === 0) continue;
      const total = base + prices[lengthRow + length];
      this.offerCombination(node + length, total, stateAfterRep(state), distance, choice | length, gap);
    }
    return covered;
  }

  /** Offers each length over `covered` once, at the nearest distance in `foundMatches` that has it. */
  private offerMatches(
    node: number,
    index: number,
    price: number,
    positionState: number,
    foundSize: number,
    covered: number,
  ): void {
    const { view } = this.window;
    const row = node << Row.Shift;
    const state = rows[row + Row.State];
    const flagged =
      price + onePrice(Model.IsMatch + flagContext(state, positionState)) + zeroPrice(Model.IsRep + state);
    const lengthRow = PriceTable.MatchLength + positionState * PriceTable.StateSize;
    const farthest = found[foundSize - 1];
    const end = node + found[foundSize - 2];
    if (
      farthest === this.offeredDistance &&
      end === this.offeredEnd &&
      flagged - this.offeredPrice >= this.restMargin
    ) {
      foundSize -= 2;
    } else {
      this.offeredDistance = farthest;
      this.offeredEnd = end;
      this.offeredPrice = flagged;
    }
    let size = covered + 1;
    let column = Row.FirstMatch;
    for (let match = 0; match < foundSize; match += 2) {
      const length = found[match];
      if (length < size) continue;
      const distance = (rows[row + column] = found[match + 1]);
      const choice = column++ << Step.ChoiceShift;
      const slotRow = PriceTable.Slot + slotOf(distance - 1) * Offset.LengthContexts;
      const base = flagged + footerPrice(distance - 1);
      const total = offerMatchLengths(node, size, length, base, slotRow, lengthRow, choice);
      size = length + 1;
      const gap = findGap(view, index + length, distance, this.maxGap);
      if (gap > 0) this.offerCombination(node + length, total, stateAfterMatch(state), distance, choice | length, gap);
    }
    this.reached = max(this.reached, node + size - 1);
  }

  /** Follows the step `head`, which arrives at `node`, with `gap` literals and then its distance again. */
  private offerCombination(
    node: number,
    price: number,
    state: number,
    distance: number,
    head: number,
    gap: number,
  ): void {
    const { bytes, view, position, end, positionBias } = this.window;
    let index = position + node;
    const limit = min(end - index - gap, this.niceLength);
    if (limit < Length.Min) return;
    const length = matchLength(view, index + gap, distance, Length.Min, limit);
    const target = node + gap + length;
    const rival = arrivals[target] >> Step.PriceShift;
    const positionState = positionStateOf(index + gap + positionBias);
    price += prices[PriceTable.RepLength + positionState * PriceTable.StateSize + length];
    for (const repStart = index + gap; index < repStart && price < rival; index++) {
      price += zeroPrice(Model.IsMatch + flagContext(state, positionStateOf(index + positionBias)));
      price += literalBitsPrice(bytes, index, index + positionBias, state, distance);
      state = stateAfterLiteral(state);
    }
    price += repPrice(0, state, positionState);
    if (price >= rival) return;
    arrivals[target] = (price << Step.PriceShift) | (Row.Combination << Step.ChoiceShift) | length;
    rows[(target << Row.Shift) + Row.Combination] = head;
    rows[(target << Row.Shift) + Row.Gap] = gap;
    this.reached = max(this.reached, target);
  }

  /** The longest rep at full length, unless the match at `distance` (0 for none) is clearly longer. */
  private longestStep(node: number, index: number, distance: number): number {
    const { view, end } = this.window;
    const limit = min(end - index, Length.Max);
    const row = node << Row.Shift;
    let choice = 0;
    let longest = 0;
    for (let rep = 0; rep < Rep.Count; rep++) {
      const length = matchLength(view, index, rows[row + rep], 0, limit);
      if (length <= longest) continue;
      longest = length;
      choice = rep;
    }
    const length = distance > 0 ? matchLength(view, index, distance, 0, limit) : 0;
    if (longest >= Length.Min && length <= longest + Rep.Advantage) return (choice << Step.ChoiceShift) | longest;
    if (length < Length.Min) return Step.Literal;
    rows[row + Row.FirstMatch] = distance;
    return (Row.FirstMatch << Step.ChoiceShift) | length;
  }
}

// These two loops stand apart because V8 does not treat module constants as such in a nested loop.

function offerRepLengths(
  node: number,
  first: number,
  last: number,
  base: number,
  lengthRow: number,
  choice: number,
): void {
  for (let size = first; size <= last; size = (size + 1) | 0) {
    offer((node + size) | 0, (base + prices[(lengthRow + size) | 0]) | 0, choice | size);
  }
}

/** Gives the price of the last length. */
function offerMatchLengths(
  node: number,
  first: number,
  last: number,
  base: number,
  slotRow: number,
  lengthRow: number,
  choice: number,
): number {
  let total = 0;
  for (let size = first; size <= last; size = (size + 1) | 0) {
    total = (base + prices[(slotRow + lengthContext(size)) | 0] + prices[(lengthRow + size) | 0]) | 0;
    offer((node + size) | 0, total, choice | size);
  }
  return total;
}

/** After how many bytes, from 1 to `maxGap`, two bytes repeat those `distance` before again. 0 if they do not. */
function findGap(view: DataView, index: number, distance: number, maxGap: number): number {
  for (let gap = 1; gap <= maxGap; gap++) {
    if (view.getUint16(index + gap, true) === view.getUint16(index + gap - distance, true)) return gap;
  }
  return 0;
}
