// The optimal parser's search for the cheapest sequence of symbols. Node n is the position n bytes ahead, and a step
// leads from one node to a later one. A node's arrival packs the price of the cheapest known path to it with that
// path's last step. Its row holds the four rep distances on that path, in columns 0 to 3, and the LZMA state. A
// combination is a step of several symbols: an optional match or rep, a gap of a few literals, and then rep 0. graph.ts
// has the layouts, and docs/architecture.md works through an example.
//
// In the methods below, `index` is the window index of `node`, and `price` is the price of the path up to it. Prices
// and margins are in 64ths of a bit.
import { trailingZeros } from '../../intrinsics.js';
import { flagContext, Length, Model, Offset, stateAfterLiteral, stateAfterMatch, stateAfterRep } from '../../model.js';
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
import { findGap, matchLength, repeatingPairs } from '../compare.js';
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

const found = foundMatches;
const prices = cachedPrices;
const arrivals = graphArrivals;
const rows = graphRows;

/** How hard the planner searches. */
export interface PlanSettings {
  /** A match of at least this length is taken at once, without comparing prices. */
  readonly niceLength: number;
  /** The most literals in a combination, up to 4. With 0, no combinations are tried. */
  readonly maxGap: number;
  /** Reps and matches are tried from a node only if the next node's price exceeds its own by more than this. */
  readonly pruneMargin: number;
  /**
   * After a match has been offered, the following nodes usually find the rest of the same match. That rest is not
   * offered if its starting price (that of the path and the match flags) exceeds the earlier one's by this much or
   * more.
   */
  readonly restMargin: number;
}

/** Chooses symbols by their prices. It offers the possible steps from each node in turn, and keeps the cheapest. */
export class Planner {
  /** The furthest node that has an arrival. */
  reached = 0;
  /** The node from which a paused plan will continue, or 0 if none is paused. */
  pausedAt = 0;
  private readonly niceLength: number;
  private readonly maxGap: number;
  private readonly pruneMargin: number;
  private readonly restMargin: number;
  /**
   * The longest match that was last offered: its distance, the node where it ends, and the price of its path up to and
   * including its flags. See `PlanSettings.restMargin`.
   */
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
   * Finds the cheapest path from the window's position, stores it in `graphPath`, and returns how many numbers it takes
   * there. The path ends at the first node that all paths pass through, or after a match of `niceLength`. If the search
   * gets to node `Graph.Horizon` first, the path ends at the furthest node reached.
   *
   * After searching from `maxNodes` nodes it pauses, and returns 0. The next call continues the same plan, so the graph
   * must then be as it was left. Pauses never change the path.
   * @noinline
   */
  plan(maxNodes: number): number {
    const { window, finder, niceLength } = this;
    const { position, end, positionBias } = window;
    let node = this.pausedAt;
    this.pausedAt = 0;
    if (node === 0) {
      startGraph();
      this.reached = 1;
      this.offeredEnd = 0;
    }
    const pauseNode = (node + maxNodes) | 0;
    let size = 0;
    // Invariant: `node` and all nodes before it have their final arrival and row, since steps only lead forward. No
    // node beyond `this.reached` has an arrival.
    for (;;) {
      const index = position + node;
      const positionState = positionStateOf(index + positionBias);
      const price = arrivals[node] >> Step.PriceShift;
      // If the next node is already about as cheap as this one, no reps or matches are searched for here.
      const nextPrice = arrivals[node + 1] >> Step.PriceShift;
      const isPromising = nextPrice > price + this.pruneMargin;
      this.offerOneByte(node, index, price, positionState);
      if (isPromising) {
        const repLength = this.offerReps(node, index, price, positionState, min(end - index, niceLength));
        // `found` holds (length, distance) pairs by rising length, so the last pair is the longest match.
        const foundSize = finder.find(index);
        const length = foundSize > 0 ? found[foundSize - 2] : 0;
        if (max(repLength, length) >= niceLength) {
          size = pushStep(0, node, this.longestStep(node, index, length > 0 ? found[foundSize - 1] : 0));
          break;
        }
        if (length > repLength) this.offerMatches(node, index, price, positionState, foundSize, repLength);
      }
      // Once no step leads beyond a node, all paths pass through it.
      if (++node === this.reached || node === Graph.Horizon) {
        node = this.reached;
        break;
      }
      finalizeNode(node, this.reached);
      if (node === pauseNode) {
        this.pausedAt = node;
        return 0;
      }
    }
    size = tracePath(size, node);
    clearGraph(this.reached);
    return size;
  }

  /** Offers a literal, and a short rep if the byte equals the one at the latest distance. */
  private offerOneByte(node: number, index: number, price: number, positionState: number): void {
    const { bytes, view, positionBias } = this.window;
    const state = rows[(node << Row.Shift) + Row.State];
    const distance = rows[node << Row.Shift];
    const priceToBeat = arrivals[node + 1] >> Step.PriceShift;
    const matchesRep0 = bytes[index] === bytes[index - distance];
    if (matchesRep0) offer(node + 1, price + shortRepPrice(state, positionState), Step.ShortRep);
    const priceWithFlags = price + zeroPrice(Model.IsMatch + flagContext(state, positionState));
    // Pricing a literal's bits is slow, so it is skipped if the flag alone costs too much.
    if (priceWithFlags < priceToBeat) {
      const total = priceWithFlags + literalBitsPrice(bytes, index, index + positionBias, state, distance);
      offer(node + 1, total, Step.Literal);
      if (total < priceToBeat) return;
    }
    // Another path is at least as cheap at the next node, so this path's latest distance may be lost there. Only a
    // combination, which steps over that node, can return to it.
    if (matchesRep0) return;
    const gap = findGap(view, index, distance, this.maxGap);
    if (gap > 0) this.offerCombination(node, price, state, distance, 0, gap);
  }

  /**
   * Offers each rep that matches, at lengths up to `limit`. If one reaches `niceLength`, returns its length at once.
   * Otherwise returns the length of rep 0, or 1 if that does not match. Other reps and matches are not offered up to
   * that length, since rep 0 is taken to be cheaper.
   */
  private offerReps(node: number, index: number, price: number, positionState: number, limit: number): number {
    if (limit < Length.Min) return 1;
    const { view } = this.window;
    const row = node << Row.Shift;
    let reps = repeatingPairs(view, index, rows[row], rows[row | 1], rows[row | 2], rows[row | 3]);
    let coveredLength = 1;
    // `reps` has a bit for each rep that matches. `reps &= reps - 1` clears the lowest.
    for (; reps !== 0; reps &= reps - 1) {
      const rep = trailingZeros(reps);
      const distance = rows[row + rep];
      const length = matchLength(view, index, distance, Length.Min, limit);
      if (length >= this.niceLength) return length;
      const state = rows[row + Row.State];
      const base = price + repPrice(rep, state, positionState);
      const lengthRow = PriceTable.RepLength + positionState * PriceTable.StateSize;
      const choice = rep << Step.ChoiceShift;
      offerRepLengths(node, coveredLength + 1, length, base, lengthRow, choice);
      if (rep === 0) coveredLength = length;
      this.reached = max(this.reached, node + length);
      const gap = findGap(view, index + length, distance, this.maxGap);
      if (gap === 0) continue;
      const total = base + prices[lengthRow + length];
      this.offerCombination(node + length, total, stateAfterRep(state), distance, choice | length, gap);
    }
    return coveredLength;
  }

  /**
   * Offers the matches in the first `foundSize` numbers of `foundMatches`. Each length above `coveredLength` is offered
   * once, at the nearest distance that reaches it.
   * @noinline
   */
  private offerMatches(
    node: number,
    index: number,
    price: number,
    positionState: number,
    foundSize: number,
    coveredLength: number,
  ): void {
    const { view } = this.window;
    const row = node << Row.Shift;
    const state = rows[row + Row.State];
    const priceWithFlags =
      price + onePrice(Model.IsMatch + flagContext(state, positionState)) + zeroPrice(Model.IsRep + state);
    const lengthRow = PriceTable.MatchLength + positionState * PriceTable.StateSize;
    const longestDistance = found[foundSize - 1];
    const endNode = node + found[foundSize - 2];
    // The longest match is skipped if it is only the rest of one that was already offered: see `restMargin`.
    const isRestOfOffered = longestDistance === this.offeredDistance && endNode === this.offeredEnd;
    if (isRestOfOffered && priceWithFlags - this.offeredPrice >= this.restMargin) {
      foundSize -= 2;
    } else {
      this.offeredDistance = longestDistance;
      this.offeredEnd = endNode;
      this.offeredPrice = priceWithFlags;
    }
    let nextLength = coveredLength + 1;
    // A step has no room for a distance. So each distance goes in a column of this node's row, and the step's `choice`
    // is that column's number.
    let column = Row.FirstMatch;
    for (let match = 0; match < foundSize; match += 2) {
      const length = found[match];
      if (length < nextLength) continue;
      const distance = (rows[row + column] = found[match + 1]);
      const choice = column++ << Step.ChoiceShift;
      // LZMA codes `distance - 1` as a slot, which gives its top bits, and a footer with the remaining bits.
      const slotRow = PriceTable.Slot + slotOf(distance - 1) * Offset.LengthContexts;
      const base = priceWithFlags + footerPrice(distance - 1);
      const total = offerMatchLengths(node, nextLength, length, base, slotRow, lengthRow, choice);
      nextLength = length + 1;
      const gap = findGap(view, index + length, distance, this.maxGap);
      if (gap > 0) this.offerCombination(node + length, total, stateAfterMatch(state), distance, choice | length, gap);
    }
    this.reached = max(this.reached, node + nextLength - 1);
  }

  /**
   * Offers a combination: `firstStep`, then `gap` literals, and then a rep 0 at `distance`. `node`, `price` and `state`
   * are those after `firstStep`, which is 0 if the combination starts with the literals.
   * @noinline
   */
  private offerCombination(
    node: number,
    price: number,
    state: number,
    distance: number,
    firstStep: number,
    gap: number,
  ): void {
    const { bytes, view, position, end, positionBias } = this.window;
    let index = position + node;
    const limit = min(end - index - gap, this.niceLength);
    if (limit < Length.Min) return;
    const length = matchLength(view, index + gap, distance, Length.Min, limit);
    const target = node + gap + length;
    const priceToBeat = arrivals[target] >> Step.PriceShift;
    const positionState = positionStateOf(index + gap + positionBias);
    price += prices[PriceTable.RepLength + positionState * PriceTable.StateSize + length];
    // Add the literals' prices, but give up as soon as the combination cannot win.
    for (const repStart = index + gap; index < repStart && price < priceToBeat; index++) {
      price += zeroPrice(Model.IsMatch + flagContext(state, positionStateOf(index + positionBias)));
      price += literalBitsPrice(bytes, index, index + positionBias, state, distance);
      state = stateAfterLiteral(state);
    }
    price += repPrice(0, state, positionState);
    if (price >= priceToBeat) return;
    // The arrival holds only the final rep's length. The target's row holds the rest of the combination.
    arrivals[target] = (price << Step.PriceShift) | (Row.Combination << Step.ChoiceShift) | length;
    rows[(target << Row.Shift) + Row.Combination] = firstStep;
    rows[(target << Row.Shift) + Row.Gap] = gap;
    this.reached = max(this.reached, target);
  }

  /**
   * Returns the step that ends a plan once a match of `niceLength` is found, extended to its full length. That is the
   * longest rep, unless the match at `distance` (0 for none) is longer by more than `Rep.Advantage`. If neither proves
   * to be a real match, it is a literal.
   * @noinline
   */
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
    // A finder may overstate a length (see `OptimalParser.encodePath`), which is why it was measured again.
    if (length < Length.Min) return Step.Literal;
    rows[row + Row.FirstMatch] = distance;
    return (Row.FirstMatch << Step.ChoiceShift) | length;
  }
}

// The next two loops are separate functions because V8 does not treat module constants as constants inside a nested
// loop. In them, `| 0` keeps values int32, which spares the JIT its overflow checks.

/**
 * Offers a rep from `node` at each length from `minLength` to `maxLength`. `base` is the path's price without the
 * length, `lengthRow` is the index of the length prices, and `choice` is already shifted into place.
 */
function offerRepLengths(
  node: number,
  minLength: number,
  maxLength: number,
  base: number,
  lengthRow: number,
  choice: number,
): void {
  for (let length = minLength; length <= maxLength; length = (length + 1) | 0) {
    offer((node + length) | 0, (base + prices[(lengthRow + length) | 0]) | 0, choice | length);
  }
}

/**
 * Offers a match as `offerRepLengths` offers a rep, and adds the price of its slot, which depends on the length.
 * `slotRow` is the index of that slot's prices. Returns the path's price at `maxLength`, which must not be below
 * `minLength`.
 */
function offerMatchLengths(
  node: number,
  minLength: number,
  maxLength: number,
  base: number,
  slotRow: number,
  lengthRow: number,
  choice: number,
): number {
  let total: number;
  let length = minLength;
  // The shortest lengths each have a slot tree of their own, and all the others share the last one.
  for (; length < Length.Min + Offset.LengthContexts - 1; length = (length + 1) | 0) {
    total = (base + prices[(slotRow + length - Length.Min) | 0] + prices[(lengthRow + length) | 0]) | 0;
    offer((node + length) | 0, total, choice | length);
    if (length === maxLength) return total;
  }
  base = (base + prices[(slotRow + Offset.LengthContexts - 1) | 0]) | 0;
  do {
    total = (base + prices[(lengthRow + length) | 0]) | 0;
    offer((node + length) | 0, total, choice | length);
  } while ((length = (length + 1) | 0) <= maxLength);
  return total;
}
