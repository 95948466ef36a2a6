// The parser for messages. Like the optimal parser, it looks for the cheapest path through a graph in which node n is
// the position n bytes ahead. But it offers a match only at its full length, so few nodes are reached at all, and it
// visits only those that are cheaper than the furthest one. A match that begins before the node at which it is found is
// extended backward instead. docs/architecture.md has an example.
//
// In the methods below, `index` is the window index of `node`. Prices and margins are in 64ths of a bit.
import { IS_WASM, trailingZeros } from '../../intrinsics.js';
import { flagContext, Length, Model } from '../../model.js';
import { matchLength, repeatingPairs } from '../compare.js';
import type { ChainFinder } from '../find/chain-finder.js';
import { foundMatches } from '../find/found-matches.js';
import type { MessageFinder } from '../find/match-finder.js';
import { literalBitsPrice, onePrice, Price, repPrice, shortRepPrice, zeroPrice } from '../prices.js';
import { EncoderRegister, encoderRegisters, positionStateOf } from '../range-encoder.js';
import { encodeLiteral, encodeMatch, encodeRep } from '../symbols.js';
import type { EncoderWindow } from '../window.js';
import { stateAfterStep, Step } from './graph.js';
import { Rep, type StreamingParser } from './parser.js';

const { clz32, max, min } = Math;
const registers = encoderRegisters;
const found = foundMatches;

/** How hard a `MessageParser` searches. A node's lead is how much cheaper it is than the furthest node reached. */
export interface MessageParseSettings {
  /** A node is visited only if its lead is more than this many bits. */
  readonly visitBits: number;
  /**
   * The finder is asked at the furthest node, and at one whose lead is more than this many bits. A value of 1000 is
   * beyond any lead, so it means the furthest node only.
   */
  readonly searchBits: number;
  /** Whether to price literals with the model, and to try a match that only gets as far as the furthest node. */
  readonly isThorough: boolean;
}

/** Typical prices. They choose nearly as well as the model's, which are slow to add up. */
const enum Estimate {
  Literal = 5 * Price.Bit,
  RepLength = 4 * Price.Bit,
  /** A match's length and distance cost this, and one bit for each bit of the distance. */
  Match = 7 * Price.Bit,
  /** A literal is offered only if it could cost this much and still lead to a node that is visited. */
  LiteralMargin = 8 * Price.Bit,
}

/** The columns of a node's row, which describes the cheapest known path to it. 0 to 3 hold the recent distances. */
const enum Column {
  State = 4,
  /**
   * The path's last step, packed as `Step` describes. Its choice is the number of a rep, or `Rep.Count` for a match.
   */
  Step = 5,
  /** A row has 2^Shift columns. */
  Shift = 3,
}

/** The size of the graph, and the prices that only mark a node. */
const enum Plan {
  /** No step starts at this node or beyond it. */
  Horizon = 1024,
  Nodes = Horizon + Length.Max,
  /** The price of a node that no step has reached, and that of one that has been passed over. */
  Unreached = (1 << 30) - 1,
  Skipped = -1,
}

// A plan never outlasts a call, so all streams share these.
const prices = new Int32Array(Plan.Nodes);
const rows = new Int32Array(Plan.Nodes << Column.Shift);
/** The nodes of the chosen path, last first. */
const path = new Int32Array(Plan.Nodes);

/** Makes `step` the last on the path to `node`, if `price` beats that node's. `distance` is the latest one after it. */
function offer(node: number, price: number, step: number, distance: number): void {
  if (price >= prices[node]) return;
  prices[node] = price;
  rows[node << Column.Shift] = distance;
  rows[(node << Column.Shift) | Column.Step] = step;
}

/** Returns the node at which the last step to `node` starts. */
function previousNode(node: number): number {
  const length = rows[(node << Column.Shift) | Column.Step] & Step.LengthMask;
  return (node - length - +(length === Step.Literal)) | 0;
}

/** Fills in the state and the older distances of `node`, once no more steps can be offered to it. */
function completeRow(node: number): void {
  const row = node << Column.Shift;
  const source = previousNode(node) << Column.Shift;
  const step = rows[row | Column.Step];
  const choice = step >> Step.ChoiceShift;
  rows[row | Column.State] = stateAfterStep(rows[source | Column.State], step & Step.LengthMask, choice);
  // The chosen distance has moved to the front, so those that were ahead of it move back by one.
  rows[row | 1] = rows[source + +(choice < 1)];
  rows[row | 2] = rows[source + 1 + +(choice < 2)];
  rows[row | 3] = rows[source + 2 + +(choice < 3)];
}

/** Chooses symbols by rough prices, in a fraction of the optimal parser's time. */
export class MessageParser implements StreamingParser {
  /** The furthest node that a step has reached. */
  private reached = 0;
  /** The finder again, in a subclass that runs in WebAssembly. Compiled code cannot call through an interface. */
  declare protected chainFinder: ChainFinder;
  private readonly visitMargin: number;
  private readonly searchMargin: number;
  private readonly isThorough: boolean;

  constructor(
    protected readonly window: EncoderWindow,
    private readonly finder: MessageFinder,
    settings: MessageParseSettings,
  ) {
    this.visitMargin = settings.visitBits * Price.Bit;
    this.searchMargin = settings.searchBits * Price.Bit;
    this.isThorough = settings.isThorough;
  }

  restart(): void {
    this.finder.restart();
  }

  slide(shift: number): void {
    this.finder.slide(shift);
  }

  maintain(budget: number): number {
    return this.finder.maintain(budget);
  }

  joinStream(): void {
    this.finder.joinStream();
  }

  skipAll(): void {
    this.finder.skipAll();
    this.window.position = this.window.end;
  }

  copyFrom(other: this): void {
    this.finder.copyFrom(other.finder);
  }

  encode(goal: number, maxPendingBytes: number): boolean {
    return this.encodePaths(min(goal, this.finder.maintenancePoint()), maxPendingBytes);
  }

  /** The hot part of `encode`. The finder must need no maintenance before `goal`. */
  encodePaths(goal: number, maxPendingBytes: number): boolean {
    const { window } = this;
    // A stream's first byte has nothing before it to match, so it is always a literal.
    if (window.position === window.start) encodeLiteral(window.bytes, window.position++, 0, 0);
    while (window.position < goal) if (!this.encodePath(this.plan(), maxPendingBytes)) return false;
    return true;
  }

  /** Finds a cheap path from the window's position to the horizon or the end of the data, and returns its last node. */
  private plan(): number {
    const { view, position, end, positionBias } = this.window;
    const horizon = min(end - position, Plan.Horizon);
    const nodeCount = min(end - position + 1, Plan.Nodes);
    // Compiled code can `fill` words only with 0 or -1.
    if (IS_WASM) for (let node = 0; node < nodeCount; node++) prices[node] = Plan.Unreached;
    else prices.fill(Plan.Unreached, 0, nodeCount);
    for (let rep = 0; rep < Rep.Count; rep++) rows[rep] = registers[EncoderRegister.Rep0 + rep];
    rows[Column.State] = registers[EncoderRegister.State];
    prices[0] = this.reached = 0;
    // Invariant: `node` has its final price and row. Each node before it was visited, or is marked as skipped.
    for (let node = 0; ;) {
      const index = position + node;
      const row = node << Column.Shift;
      const positionState = positionStateOf(index + positionBias);
      const isWorthSearching = node === this.reached || prices[this.reached] - prices[node] > this.searchMargin;
      const reps = repeatingPairs(view, index, rows[row], rows[row | 1], rows[row | 2], rows[row | 3]);
      const repLength = reps === 0 ? 1 : this.offerReps(node, index, positionState, reps);
      if (isWorthSearching) {
        // A match must beat the reps, and pass the furthest node. A thorough search lets it end at that node too.
        const knownLength = max(repLength, this.reached - node - +this.isThorough);
        const foundSize = IS_WASM ? this.chainFinder.find(index) : this.finder.find(index, knownLength);
        if (foundSize > 0) this.offerMatches(node, foundSize, knownLength);
      }
      const lead = prices[this.reached] - prices[node];
      // Nothing beats a match of the longest length. Another path would only seem to, by getting a byte further.
      const mayBeBeaten = lead > this.visitMargin + Estimate.LiteralMargin && this.reached - node < Length.Max;
      if (node + 1 >= this.reached || mayBeBeaten) this.offerOneByte(node, index, positionState);

      // Go on to the next node whose lead is enough, or else to the furthest.
      const { reached } = this;
      const priceToBeat = prices[reached] - this.visitMargin;
      while (++node < reached && prices[node] >= priceToBeat) prices[node] = Plan.Skipped;
      if (node >= horizon) return node;
      completeRow(node);
    }
  }

  /** Offers a literal, and a short rep if the byte equals the one at the latest distance. */
  private offerOneByte(node: number, index: number, positionState: number): void {
    const { bytes, positionBias } = this.window;
    const state = rows[(node << Column.Shift) | Column.State];
    const distance = rows[node << Column.Shift];
    if (bytes[index] === bytes[index - distance])
      offer(node + 1, prices[node] + shortRepPrice(state, positionState), Step.ShortRep, distance);
    let literalPrice: number = Estimate.Literal;
    if (this.isThorough) {
      const flagPrice = zeroPrice(Model.IsMatch + flagContext(state, positionState));
      literalPrice = flagPrice + literalBitsPrice(bytes, index, index + positionBias, state, distance);
    }
    offer(node + 1, prices[node] + literalPrice, Step.Literal, distance);
    this.reached = max(this.reached, node + 1);
  }

  /** Offers each of the `reps` that is longer than the newer ones. Returns the longest length, but at least 1. */
  private offerReps(node: number, index: number, positionState: number, reps: number): number {
    const { view, end } = this.window;
    const limit = min(end - index, Length.Max);
    const row = node << Column.Shift;
    let bestLength = 1;
    // `reps` has a bit for each rep that matches. `reps &= reps - 1` clears the lowest.
    for (; reps !== 0; reps &= reps - 1) {
      const rep = trailingZeros(reps);
      const distance = rows[row + rep];
      const length = matchLength(view, index, distance, Length.Min, limit);
      if (length <= bestLength) continue;
      const price = prices[node] + repPrice(rep, rows[row | Column.State], positionState) + Estimate.RepLength;
      offer(node + length, price, (rep << Step.ChoiceShift) | length, distance);
      this.reached = max(this.reached, node + (bestLength = length));
    }
    return bestLength;
  }

  /**
   * Offers each match in the first `foundSize` numbers of `foundMatches` that is longer than `knownLength`. It is
   * offered from `node`, and also from the earliest visited node that it extends back to.
   */
  private offerMatches(node: number, foundSize: number, knownLength: number): void {
    const { bytes, position, start } = this.window;
    for (let match = 0; match < foundSize; match += 2) {
      if (found[match] <= knownLength) continue;
      const target = node + found[match];
      const distance = found[match + 1];
      // The match must not become too long, nor its source begin before the stream does.
      const minNode = max(max(target - Length.Max, 0), start + distance - position);
      let earliest = node;
      for (let back = node - 1; back >= minNode && bytes[position + back] === bytes[position + back - distance]; back--)
        if (prices[back] !== Plan.Skipped) earliest = back;
      if (earliest < node) this.offerMatch(earliest, target, distance);
      this.offerMatch(node, target, distance);
      this.reached = max(this.reached, target);
    }
  }

  private offerMatch(node: number, target: number, distance: number): void {
    const { position, positionBias } = this.window;
    const state = rows[(node << Column.Shift) | Column.State];
    const context = flagContext(state, positionStateOf(position + node + positionBias));
    const flagsPrice = onePrice(Model.IsMatch + context) + zeroPrice(Model.IsRep + state);
    const price = prices[node] + flagsPrice + Estimate.Match + (32 - clz32(distance)) * Price.Bit;
    offer(target, price, (Rep.Count << Step.ChoiceShift) | (target - node), distance);
  }

  /**
   * Codes the path to the node `last`. Returns false if it had to stop because the range encoder had more than
   * `maxPendingBytes` pending.
   */
  private encodePath(last: number, maxPendingBytes: number): boolean {
    const { window } = this;
    const { bytes, position, positionBias } = window;
    let count = 0;
    for (let node = last; node > 0; node = previousNode(node)) path[count++] = node;
    let index = position;
    while (count > 0 && registers[EncoderRegister.PendingBytes] <= maxPendingBytes) {
      const node = path[--count];
      const step = rows[(node << Column.Shift) | Column.Step];
      const length = step & Step.LengthMask;
      const choice = step >> Step.ChoiceShift;
      if (length === Step.Literal) encodeLiteral(bytes, index, bytes[index - 1], index + positionBias);
      else if (choice < Rep.Count) encodeRep(choice, length, positionStateOf(index + positionBias));
      else encodeMatch(rows[node << Column.Shift], length, positionStateOf(index + positionBias));
      index = position + node;
    }
    window.position = index;
    return count === 0;
  }
}
