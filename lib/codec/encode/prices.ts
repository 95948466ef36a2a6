// Estimates what each symbol would cost to code with the current probabilities. Flags and literals are priced on
// demand. Lengths and offsets are priced from cached tables, which the parser refreshes from time to time.
//
// In the loops, `| 0` keeps values int32, which spares the JIT its overflow checks.
import {
  Probability,
  Context,
  flagContext,
  firstOffset,
  footerBits,
  Length,
  LengthModel,
  Model,
  Offset,
  reverseBits,
} from '../model.js';
import { Workspace } from '../workspace.js';
import { encoderProbabilities, literalTrees, positionStateOf } from './range-encoder.js';

const probabilities = encoderProbabilities;

/** A price is a size in 64ths of a bit. */
export const enum Price {
  Bit = 64,
}

/** The index at which each table starts in `cachedPrices`. */
export const enum PriceTable {
  /** The price of each slot, including its direct bits. Indexed by `slot * Offset.LengthContexts + lengthContext`. */
  Slot = 0,
  /**
   * The price of the modelled footer bits. Indexed by the offset if it is near, and otherwise by `Offset.FirstFar` plus
   * its lowest bits.
   */
  Footer = Slot + (Offset.LengthContexts << Offset.SlotBits),
  /** The prices of match lengths and of rep lengths for position state 0: two rows, each indexed by length. */
  MatchLength = Footer + Offset.FirstFar + (1 << Offset.AlignBits),
  RepLength = MatchLength + Length.Max + 1,
  /** The size of those two rows. They are repeated at this interval for each further position state. */
  StateSize = 2 * (Length.Max + 1),
}

/** Returns how many bytes of the workspace the cached prices take, with `pb` position bits. */
export function priceStateSize(pb: number): number {
  return 2 * (PriceTable.MatchLength + (PriceTable.StateSize << pb));
}

const workspace = new Workspace(priceStateSize(Context.MaxPositionBits));
const cache = new Uint16Array(workspace.live.buffer);
export { cache as cachedPrices, workspace as priceWorkspace };
export const priceState = workspace.live;

/** The price of a bit, indexed by the probability of the value that it has. */
const PRICES = new Uint16Array(Probability.One);
for (let probability = 1; probability < Probability.One; probability++)
  PRICES[probability] = Math.round(Math.log2(Probability.One / probability) * Price.Bit);

/** Returns the price of coding a 0 bit with the probability at `index`. */
export function zeroPrice(index: number): number {
  return PRICES[probabilities[index]];
}

/** Returns the price of coding a 1 bit with the probability at `index`. */
export function onePrice(index: number): number {
  return PRICES[Probability.One - probabilities[index]];
}

/**
 * Returns the price of coding `bit` with the probability at `index`, without a branch. For a 1 bit, the XOR inverts the
 * probability p to `One - 1 - p`, which is close enough to `One - p`.
 */
function bitPrice(index: number, bit: number): number {
  return PRICES[(probabilities[index] ^ (0 - bit)) & (Probability.One - 1)];
}

/** Returns the price of a literal's eight bits when it follows another literal. */
function literalPrice(trees: number, byte: number): number {
  let price = 0;
  // This walks from the leaf up to the root. A node's lowest bit is the bit that was coded at its parent.
  for (let node = byte | 0x100; node > 1; node >>= 1)
    price = (price + bitPrice((trees + (node >> 1)) | 0, node & 1)) | 0;
  return price;
}

/**
 * Returns the price of a literal's eight bits when it follows a match or rep. `matchByte` is the byte at the latest
 * distance. See `encodeLiteralBits` for how `matchMask` and `path` select each probability.
 */
function matchedLiteralPrice(trees: number, byte: number, matchByte: number): number {
  let price = 0;
  let matchMask = 0x100;
  let path = byte | 0x100;
  do {
    matchByte <<= 1;
    price = (price + bitPrice((trees + matchMask + (matchByte & matchMask) + (path >> 8)) | 0, (path >> 7) & 1)) | 0;
    path <<= 1;
    matchMask &= ~(matchByte ^ path);
  } while (path < 0x10000);
  return price;
}

/**
 * Returns the price of the eight bits of `bytes[index]` as a literal, without its flag. `position` is its stream
 * position, and `distance` is the latest distance.
 * @noinline
 */
export function literalBitsPrice(
  bytes: Uint8Array,
  index: number,
  position: number,
  state: number,
  distance: number,
): number {
  const trees = literalTrees(position, bytes[index - 1]);
  if (state < Context.FirstMatchState) return literalPrice(trees, bytes[index]);
  return matchedLiteralPrice(trees, bytes[index], bytes[index - distance]);
}

/** Returns the price of the flags that select rep number `rep` (0 to 3), for a length of 2 or more. */
export function repPrice(rep: number, state: number, positionState: number): number {
  const context = flagContext(state, positionState);
  const price = onePrice(Model.IsMatch + context) + onePrice(Model.IsRep + state);
  if (rep === 0) return price + zeroPrice(Model.IsOlderRep + state) + onePrice(Model.IsLongRep + context);
  const older = price + onePrice(Model.IsOlderRep + state);
  if (rep === 1) return older + zeroPrice(Model.IsRep2Or3 + state);
  return older + onePrice(Model.IsRep2Or3 + state) + bitPrice(Model.IsRep3 + state, rep - 2);
}

/** Returns the whole price of a short rep: a single byte at the latest distance. */
export function shortRepPrice(state: number, positionState: number): number {
  const context = flagContext(state, positionState);
  return (
    onePrice(Model.IsMatch + context) +
    onePrice(Model.IsRep + state) +
    zeroPrice(Model.IsOlderRep + state) +
    zeroPrice(Model.IsLongRep + context)
  );
}

/** The price of reaching each node of the tree that `priceTree` was last called for. */
const nodePrices = new Uint16Array(2 << Length.HighBits);

/**
 * Computes the prices of the first `count` values of a bit tree, plus `base`. Each is left in its leaf,
 * `nodePrices[(1 << bits) + value]`.
 * @noinline
 */
function priceTree(tree: number, bits: number, base: number, count: number): void {
  nodePrices[1] = base;
  for (let level = 0; level < bits; level++) {
    // Only the nodes that lead to one of the first `count` leaves are visited.
    const last = (1 << level) + ((count - 1) >> (bits - level));
    for (let node = 1 << level; node <= last; node++) {
      nodePrices[2 * node] = nodePrices[node] + zeroPrice(tree + node);
      nodePrices[2 * node + 1] = nodePrices[node] + onePrice(tree + node);
    }
  }
}

/** Stores the prices of the first `count` values of a bit tree, plus `base`, from `cache[target]` on. */
function cacheTree(tree: number, bits: number, base: number, count: number, target: number): void {
  priceTree(tree, bits, base, count);
  for (let value = 0; value < count; value++) cache[target + value] = nodePrices[(1 << bits) + value];
}

/**
 * Recomputes one length coder's cached prices, for lengths up to `maxLength`. `model` is the coder's index in `Model`,
 * and `table` is its index in `PriceTable`.
 * @noinline
 */
export function refreshLengthPrices(model: number, table: number, maxLength: number): void {
  const low = zeroPrice(model + LengthModel.IsMidOrHigh);
  const mid = onePrice(model + LengthModel.IsMidOrHigh) + zeroPrice(model + LengthModel.IsHigh);
  const high = onePrice(model + LengthModel.IsMidOrHigh) + onePrice(model + LengthModel.IsHigh);
  const highCount = maxLength + 1 - Length.FirstHigh;
  if (highCount > 0) cacheTree(model + LengthModel.High, Length.HighBits, high, highCount, table + Length.FirstHigh);
  // `positionStateOf(-1)` is the highest position state.
  for (let positionState = 0; positionState <= positionStateOf(-1); positionState++) {
    const row = table + positionState * PriceTable.StateSize;
    cacheTree(
      model + LengthModel.Low + (positionState << Length.LowBits),
      Length.LowBits,
      low,
      1 << Length.LowBits,
      row + Length.Min,
    );
    cacheTree(
      model + LengthModel.Mid + (positionState << Length.MidBits),
      Length.MidBits,
      mid,
      1 << Length.MidBits,
      row + Length.FirstMid,
    );
    // All position states share the high tree, so its prices are copied from the first row.
    if (positionState > 0 && highCount > 0)
      cache.copyWithin(row + Length.FirstHigh, table + Length.FirstHigh, table + maxLength + 1);
  }
}

/** Stores the prices of all values of a footer tree, which is coded lowest bit first, from `cache[target]` on. */
function cacheFooter(tree: number, bits: number, target: number): void {
  priceTree(tree, bits, 0, 1 << bits);
  for (let value = 0; value < 1 << bits; value++)
    cache[target + value] = nodePrices[(1 << bits) + reverseBits(value, bits)];
}

/**
 * Recomputes the cached prices of the first `slotCount` slots, and of all footers.
 * @noinline
 */
export function refreshOffsetPrices(slotCount: number): void {
  for (let context = 0; context < Offset.LengthContexts; context++) {
    priceTree(Model.Slot + (context << Offset.SlotBits), Offset.SlotBits, 0, slotCount);
    for (let slot = 0; slot < slotCount; slot++) {
      const directBits = slot < Offset.FirstFarSlot ? 0 : footerBits(slot) - Offset.AlignBits;
      cache[PriceTable.Slot + slot * Offset.LengthContexts + context] =
        nodePrices[(1 << Offset.SlotBits) + slot] + directBits * Price.Bit;
    }
  }
  // The first slots have no footer.
  cache.fill(0, PriceTable.Footer, PriceTable.Footer + Offset.FirstFooterSlot);
  for (let slot = Offset.FirstFooterSlot; slot < Offset.FirstFarSlot; slot++) {
    cacheFooter(Model.NearFooter + firstOffset(slot), footerBits(slot), PriceTable.Footer + firstOffset(slot));
  }
  cacheFooter(Model.Align, Offset.AlignBits, PriceTable.Footer + Offset.FirstFar);
}

/** Returns the cached price of an offset's footer, without its direct bits, which are in the slot's price. */
export function footerPrice(offset: number): number {
  // All ones for a near offset and 0 for a far one, to select between the two indices without a branch.
  const isNear = (offset - Offset.FirstFar) >> 31;
  return cache[PriceTable.Footer + ((offset & isNear) | ((Offset.FirstFar + (offset & Offset.AlignMask)) & ~isNear))];
}
