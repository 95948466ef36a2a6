import { Context, Length, lengthContext, literalTrees, Model, Offset, stateAfterLiteral, stateAfterMatch, stateAfterRep, stateAfterShortRep } from '../model.js';
import { Block, foundMatches, type MatchFinder } from './match-finder.js';
import type { Parser } from './parser.js';
import { Cache, cachedPrices, footerPrice, literalPrice, onePrice, predictedLiteralPrice, priceWorkspace, refreshLengthPrices, refreshOffsetPrices, repPrice, shortRepPrice, zeroPrice } from './prices.js';
import { encoderRegisters, Register } from './range-encoder.js';
import { encodeLiteral, encodeMatch, encodeRep, slotOf } from './symbols.js';
import { type EncoderWindow, matchLength } from './window.js';

const { max, min } = Math;
const registers = encoderRegisters;
const found = foundMatches;
const prices = cachedPrices;
const T = (globalThis as any).T ?? {};
const HORIZON: number = T.hz ?? 4096;
const PRUNE: number = T.prune ?? 0;
const PRUNEREP: boolean = T.prunerep ?? true;
const PRUNEFIND: boolean = T.prunefind ?? false;
const COMBO: number = T.combo ?? 7;
const MB: number = T.mb ?? 0, LB: number = T.lb ?? 0, PB: number = T.pb ?? 0, SB: number = T.sb ?? 0, OV: number = T.ov ?? 0;
const RO: number = T.ro ?? 64;
const RL: number = T.rl ?? 32;

const enum Step { LengthMask = 511, ChoiceShift = 9, PriceShift = 13, Mask = (1 << PriceShift) - 1, Literal = 0, ShortRep = 1, Unreached = (1 << 30) - 1 }
const enum Row { FirstMatch = 4, LastMatch = 13, State = 14, Combo = 15, Shift = 4 }
const NODES = 4096 + 2 * Length.Max + 8;
const arrivals = new Int32Array(NODES).fill(Step.Unreached);
const rows = new Int32Array(NODES << Row.Shift);
const path = new Int32Array(2 * NODES);

const NEXT_STATE = new Uint8Array(new ArrayBuffer(4 * Context.States));
for (let state = 0; state < Context.States; state++) {
  NEXT_STATE.set([stateAfterLiteral(state), stateAfterShortRep(state), stateAfterRep(state), stateAfterMatch(state)], 4 * state);
}

function offer(node: number, key: number): void {
  const old = arrivals[node];
  const gain = (key - old) | 0;
  arrivals[node] = old + (gain & (gain >> 31));
}

function settle(node: number): void {
  const key = arrivals[node];
  const row = node << Row.Shift;
  const length = key & Step.LengthMask;
  let choice = (key >> Step.ChoiceShift) & 15;
  let from = (node - length - ((length - 1) >>> 31)) << Row.Shift;
  if (choice === Row.Combo) {
    const head = rows[row + Row.Combo];
    choice = head >> Step.ChoiceShift;
    from -= (1 + (head & Step.LengthMask)) << Row.Shift;
    rows[row + Row.State] = 8;
  } else {
    const kind = +(length > 0) + +(length > 1) + +(choice >= Row.FirstMatch);
    rows[row + Row.State] = NEXT_STATE[4 * rows[from + Row.State] + kind];
  }
  rows[row] = rows[from + choice];
  rows[row + 1] = rows[from + +(choice < 1)];
  rows[row + 2] = rows[from + 1 + +(choice < 2)];
  rows[row + 3] = rows[from + 2 + +(choice < 3)];
}

export class OptimalParser implements Parser {
  readonly lookahead = Block.Size + 2 * Length.Max + 16;
  private readonly priceSlot = priceWorkspace.createSlot();
  private offsetsLeft = 0;
  private matchLengthsLeft = 0;
  private repLengthsLeft = 0;
  private reached = 0;
  private pathSize = 0;

  constructor(private readonly window: EncoderWindow, private readonly finder: MatchFinder, private readonly niceLength: number) {}

  restart(): void {
    this.finder.restart();
    this.offsetsLeft = this.matchLengthsLeft = this.repLengthsLeft = 0;
  }
  slide(shift: number): void { this.finder.slide(shift); }
  release(): void { priceWorkspace.release(this.priceSlot); }

  encode(stop: number, maxDigits: number): boolean {
    const { window } = this;
    priceWorkspace.enter(this.priceSlot);
    stop = min(window.position + Block.Size, window.end);
    this.finder.scan(stop);
    if (window.position === window.start) {
      if (registers[Register.Digits] > maxDigits) return false;
      encodeLiteral(window.bytes, window.position++, 0, 0);
    }
    while (window.position < stop) {
      this.refreshPrices();
      this.plan(stop - window.position);
      if (!this.emit(maxDigits)) return false;
    }
    return true;
  }

  private refreshPrices(): void {
    if (this.offsetsLeft <= 0) {
      refreshOffsetPrices(slotOf(this.window.dictionarySize - 1) + 1);
      this.offsetsLeft = RO;
    }
    if (this.matchLengthsLeft <= 0) {
      refreshLengthPrices(Model.MatchLength, Cache.MatchLength, this.niceLength);
      this.matchLengthsLeft = RL;
    }
    if (this.repLengthsLeft <= 0) {
      refreshLengthPrices(Model.RepLength, Cache.RepLength, this.niceLength);
      this.repLengthsLeft = RL;
    }
  }

  private plan(horizon: number): void {
    const { window, finder, niceLength } = this;
    const { view, position, end, phase } = window;
    for (let rep = 0; rep < 4; rep++) rows[rep] = registers[Register.Rep0 + rep];
    rows[Row.State] = registers[Register.State];
    arrivals[0] = 0;
    this.reached = 1;
    this.pathSize = 0;
    let node = 0;
    for (;;) {
      const index = position + node;
      const positionState = (index + phase) & Context.PositionMask;
      const price = arrivals[node] >> Step.PriceShift;
      const limit = min(end - index, niceLength);
      const pruned = (arrivals[node + 1] >> Step.PriceShift) <= price + PRUNE;
      this.offerLiteral(node, index, price, positionState, limit);
      if (!(pruned && PRUNEREP)) {
        const longestRep = this.offerReps(node, index, price, positionState, limit);
        const first = (index - finder.first) << Block.RowShift;
        const count = pruned && PRUNEFIND ? first : finder.find(index - finder.first);
        if (longestRep >= niceLength || (count > first && found[count - 2] >= niceLength)) {
          this.takeLongMatch(node, index, count > first ? count : 0);
          break;
        }
        if (!pruned && count > first && found[count - 2] > longestRep) this.offerMatches(node, index, price, positionState, first, count, longestRep);
      }
      node++;
      if (node === this.reached) break;
      if (node >= horizon) { node = this.reached; break; }
      if (node >= HORIZON) {
        this.trace(node);
        let drop = 0, n = 0;
        while (n < OV && drop + 2 < this.pathSize) { n += max(1, path[drop + 1] & 511); drop += 2; }
        path.copyWithin(0, drop, this.pathSize); this.pathSize -= drop; node = 0;
        break;
      }
      if (price > 60000) for (let ahead = node; ahead <= this.reached; ahead++) if (arrivals[ahead] !== Step.Unreached) arrivals[ahead] -= 50000 << Step.PriceShift;
      settle(node);
    }
    this.trace(node);
    for (let index = this.reached; index > 0; index--) arrivals[index] = Step.Unreached;
  }

  private offerLiteral(node: number, index: number, price: number, positionState: number, limit: number): void {
    const { bytes, view } = this.window;
    const row = node << Row.Shift;
    const state = rows[row + Row.State];
    const byte = bytes[index];
    const predicted = bytes[index - rows[row]];
    const old = arrivals[node + 1];
    if (byte === predicted) offer(node + 1, ((price + SB + shortRepPrice(state, positionState)) << Step.PriceShift) | Step.ShortRep);
    const continues = (COMBO & 1) !== 0 && byte !== predicted && view.getUint16(index + 1, true) === view.getUint16(index + 1 - rows[row], true) && limit > 2;
    price += LB + zeroPrice(Model.IsMatch + state * Context.PositionStates + positionState);
    if (!continues && price >= old >> Step.PriceShift) return;
    const trees = literalTrees(bytes[index - 1]);
    price += state < Context.FirstMatchState ? literalPrice(trees, byte) : predictedLiteralPrice(trees, byte, predicted);
    const key = price << Step.PriceShift;
    offer(node + 1, key);
    if (continues && key >= old) this.offerTail(node + 1, index + 1, rows[row], price, stateAfterLiteral(state), 0);
  }

  private offerTail(node: number, index: number, distance: number, price: number, state: number, head: number): void {
    const { window } = this;
    const positionState = (index + window.phase) & Context.PositionMask;
    const length = matchLength(window.view, index, distance, 2, min(window.end - index, this.niceLength));
    price += PB + repPrice(0, state, positionState) + prices[Cache.RepLength + positionState * Cache.LengthRow + length];
    const key = (price << Step.PriceShift) | (Row.Combo << Step.ChoiceShift) | length;
    const target = node + length;
    if (key < arrivals[target]) {
      arrivals[target] = key;
      rows[(target << Row.Shift) + Row.Combo] = head;
      this.reached = max(this.reached, target);
    }
  }

  private offerCombo(node: number, index: number, distance: number, price: number, state: number, head: number): void {
    const { bytes, phase, end } = this.window;
    if (index + 3 > end) return;
    price += LB + zeroPrice(Model.IsMatch + state * Context.PositionStates + ((index + phase) & Context.PositionMask));
    price += predictedLiteralPrice(literalTrees(bytes[index - 1]), bytes[index], bytes[index - distance]);
    this.offerTail(node + 1, index + 1, distance, price, stateAfterLiteral(state), head);
  }

  private offerReps(node: number, index: number, price: number, positionState: number, limit: number): number {
    if (limit < Length.Min) return 1;
    const { view } = this.window;
    const row = node << Row.Shift;
    const pair = view.getUint16(index, true);
    let longest = 1;
    for (let rep = 0; rep < 4; rep++) {
      const distance = rows[row + rep];
      if (view.getUint16(index - distance, true) !== pair) continue;
      const length = matchLength(view, index, distance, 2, limit);
      if (length >= this.niceLength) return length;
      const state = rows[row + Row.State];
      const base = price + repPrice(rep, state, positionState) + PB;
      const lengthRow = Cache.RepLength + positionState * Cache.LengthRow;
      const choice = rep << Step.ChoiceShift;
      for (let size = T.repall ? 2 : longest + 1; size <= length; size++) offer(node + size, ((base + prices[lengthRow + size]) << Step.PriceShift) | choice | size);
      if (rep === 0 || !T.rep0only) longest = max(longest, length);
      this.reached = max(this.reached, node + length);
      const after = index + length + 1;
      if ((COMBO & 2) !== 0 && view.getUint16(after, true) === view.getUint16(after - distance, true)) {
        this.offerCombo(node + length, index + length, distance, base + prices[lengthRow + length], stateAfterRep(state), choice | length);
      }
    }
    return longest;
  }

  private offerMatches(node: number, index: number, price: number, positionState: number, first: number, count: number, covered: number): void {
    const { view } = this.window;
    const row = node << Row.Shift;
    const state = rows[row + Row.State];
    price += onePrice(Model.IsMatch + state * Context.PositionStates + positionState) + zeroPrice(Model.IsRep + state) + MB;
    const lengthRow = Cache.MatchLength + positionState * Cache.LengthRow;
    let size = covered + 1;
    let choice = Row.FirstMatch;
    for (let match = first; match < count; match += 2) {
      const length = found[match];
      if (length < size) continue;
      const distance = found[match + 1];
      rows[row + choice] = distance;
      const slotRow = Cache.Slot + slotOf(distance - 1) * Offset.LengthContexts;
      const base = price + footerPrice(distance - 1);
      const tag = choice++ << Step.ChoiceShift;
      let total = 0;
      for (; size <= length; size++) {
        total = base + prices[slotRow + lengthContext(size)] + prices[lengthRow + size];
        offer(node + size, (total << Step.PriceShift) | tag | size);
      }
      const after = index + length + 1;
      if ((COMBO & 4) !== 0 && view.getUint16(after, true) === view.getUint16(after - distance, true)) {
        this.offerCombo(node + length, index + length, distance, total, stateAfterMatch(state), tag | length);
      }
    }
    this.reached = max(this.reached, node + size - 1);
  }

  private takeLongMatch(node: number, index: number, count: number): void {
    const { view, end } = this.window;
    const limit = min(end - index, Length.Max);
    const row = node << Row.Shift;
    let choice = 0;
    let longest = 0;
    for (let rep = 0; rep < 4; rep++) {
      const length = matchLength(view, index, rows[row + rep], 0, limit);
      if (length > longest) { longest = length; choice = rep; }
    }
    if (count > 0) {
      const length = matchLength(view, index, found[count - 1], 0, limit);
      if (length > longest + (T.rb ?? 2) || longest < 2) {
        longest = length;
        choice = Row.FirstMatch;
        rows[row + choice] = found[count - 1];
      }
    }
    this.push(node, (choice << Step.ChoiceShift) | longest);
  }

  private push(from: number, step: number): void {
    path[this.pathSize++] = rows[(from << Row.Shift) + (step >> Step.ChoiceShift)];
    path[this.pathSize++] = step;
  }

  private trace(node: number): void {
    while (node > 0) {
      let step = arrivals[node] & Step.Mask;
      if (step >> Step.ChoiceShift === Row.Combo) {
        const tail = step & Step.LengthMask;
        step = rows[(node << Row.Shift) + Row.Combo];
        this.push(0, tail);
        this.push(0, Step.Literal);
        node -= tail + 1;
        if (step === 0) continue;
      }
      node -= max(step & Step.LengthMask, 1);
      this.push(node, step);
    }
  }

  private emit(maxDigits: number): boolean {
    const { window } = this;
    const { bytes, phase } = window;
    for (let next = this.pathSize - 1; next > 0; next -= 2) {
      if (registers[Register.Digits] > maxDigits) return false;
      const index = window.position;
      const positionState = (index + phase) & Context.PositionMask;
      const length = path[next] & Step.LengthMask;
      const choice = path[next] >> Step.ChoiceShift;
      if (length === 0 || (choice >= Row.FirstMatch && matchLength(window.view, index, path[next - 1], 0, length) < max(length, 2))) {
        encodeLiteral(bytes, index, bytes[index - 1], positionState);
        window.position++;
        if (length > 0) break;
        continue;
      }
      if (choice < Row.FirstMatch) {
        encodeRep(choice, length, positionState);
        if (length > 1) this.repLengthsLeft--;
      } else {
        encodeMatch(path[next - 1], length, positionState);
        this.matchLengthsLeft--;
        this.offsetsLeft--;
      }
      window.position += length;
    }
    return true;
  }
}
