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

/** Where each cached table lies in `cachedPrices`. */
export const enum PriceTable {
  /** For each slot, a price for each length context, direct bits included. */
  Slot = 0,
  /** Indexed by a near offset, or by `Offset.FirstFar` plus a far one's lowest bits. */
  Footer = Slot + (Offset.LengthContexts << Offset.SlotBits),
  /** Two rows indexed by length, and then the same for each further position state. */
  MatchLength = Footer + Offset.FirstFar + (1 << Offset.AlignBits),
  RepLength = MatchLength + Length.Max + 1,
  StateSize = 2 * (Length.Max + 1),
}

/** How much of the workspace the prices take, with `pb` bits of position. */
export function priceStateSize(pb: number): number {
  return 2 * (PriceTable.MatchLength + (PriceTable.StateSize << pb));
}

const workspace = new Workspace(priceStateSize(Context.MaxPositionBits));
const cache = new Uint16Array(workspace.live.buffer);
export { cache as cachedPrices, workspace as priceWorkspace };

/** The price of a bit that has the given chance. */
const PRICES = new Uint16Array(Probability.One);
for (let chance = 1; chance < Probability.One; chance++)
  PRICES[chance] = Math.round(Math.log2(Probability.One / chance) * Price.Bit);

export function zeroPrice(index: number): number {
  return PRICES[probabilities[index]];
}

export function onePrice(index: number): number {
  return PRICES[Probability.One - probabilities[index]];
}

function bitPrice(index: number, bit: number): number {
  return PRICES[(probabilities[index] ^ (0 - bit)) & (Probability.One - 1)];
}

/** The price of a literal's eight bits, after another literal. */
function literalPrice(trees: number, byte: number): number {
  let price = 0;
  for (let node = byte | 0x100; node > 1; node >>= 1)
    price = (price + bitPrice((trees + (node >> 1)) | 0, node & 1)) | 0;
  return price;
}

/** The price of a literal's eight bits, after a match whose distance predicts `matchByte`. */
function matchedLiteralPrice(trees: number, byte: number, matchByte: number): number {
  let price = 0;
  let agreeing = 0x100;
  let path = byte | 0x100;
  do {
    matchByte <<= 1;
    price = (price + bitPrice((trees + agreeing + (matchByte & agreeing) + (path >> 8)) | 0, (path >> 7) & 1)) | 0;
    path <<= 1;
    agreeing &= ~(matchByte ^ path);
  } while (path < 0x10000);
  return price;
}

/** The price of the eight bits of `bytes[index]` as a literal at a stream position, when the latest distance is `distance`. */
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

/** The price of the flags that announce a rep of two bytes or more at recent distance number `rep`. */
export function repPrice(rep: number, state: number, positionState: number): number {
  const context = flagContext(state, positionState);
  const price = onePrice(Model.IsMatch + context) + onePrice(Model.IsRep + state);
  if (rep === 0) return price + zeroPrice(Model.IsOlderRep + state) + onePrice(Model.IsLongRep + context);
  const older = price + onePrice(Model.IsOlderRep + state);
  if (rep === 1) return older + zeroPrice(Model.IsRep2Or3 + state);
  return older + onePrice(Model.IsRep2Or3 + state) + bitPrice(Model.IsRep3 + state, rep - 2);
}

/** The whole price of a short rep. */
export function shortRepPrice(state: number, positionState: number): number {
  const context = flagContext(state, positionState);
  return (
    onePrice(Model.IsMatch + context) +
    onePrice(Model.IsRep + state) +
    zeroPrice(Model.IsOlderRep + state) +
    zeroPrice(Model.IsLongRep + context)
  );
}

const nodePrices = new Uint16Array(2 << Length.HighBits);

/** Prices the first `count` values of a tree, each from `base` up, into `nodePrices[(1 << bits) + value]`. */
function priceTree(tree: number, bits: number, base: number, count: number): void {
  nodePrices[1] = base;
  for (let level = 0; level < bits; level++) {
    const last = (1 << level) + ((count - 1) >> (bits - level));
    for (let node = 1 << level; node <= last; node++) {
      nodePrices[2 * node] = nodePrices[node] + zeroPrice(tree + node);
      nodePrices[2 * node + 1] = nodePrices[node] + onePrice(tree + node);
    }
  }
}

function cacheTree(tree: number, bits: number, base: number, count: number, target: number): void {
  priceTree(tree, bits, base, count);
  for (let value = 0; value < count; value++) cache[target + value] = nodePrices[(1 << bits) + value];
}

/** Brings one length coder's prices up to date, for lengths up to `maxLength`. */
export function refreshLengthPrices(model: number, table: number, maxLength: number): void {
  const low = zeroPrice(model + LengthModel.IsMidOrHigh);
  const mid = onePrice(model + LengthModel.IsMidOrHigh) + zeroPrice(model + LengthModel.IsHigh);
  const high = onePrice(model + LengthModel.IsMidOrHigh) + onePrice(model + LengthModel.IsHigh);
  const highCount = maxLength + 1 - Length.FirstHigh;
  if (highCount > 0) cacheTree(model + LengthModel.High, Length.HighBits, high, highCount, table + Length.FirstHigh);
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
    if (positionState > 0 && highCount > 0)
      cache.copyWithin(row + Length.FirstHigh, table + Length.FirstHigh, table + maxLength + 1);
  }
}

function cacheFooter(tree: number, bits: number, target: number): void {
  priceTree(tree, bits, 0, 1 << bits);
  for (let value = 0; value < 1 << bits; value++)
    cache[target + value] = nodePrices[(1 << bits) + reverseBits(value, bits)];
}

/** Brings the prices of offsets up to date, for the first `slotCount` slots. */
export function refreshOffsetPrices(slotCount: number): void {
  for (let context = 0; context < Offset.LengthContexts; context++) {
    priceTree(Model.Slot + (context << Offset.SlotBits), Offset.SlotBits, 0, slotCount);
    for (let slot = 0; slot < slotCount; slot++) {
      const directBits = slot < Offset.FirstFarSlot ? 0 : footerBits(slot) - Offset.AlignBits;
      cache[PriceTable.Slot + slot * Offset.LengthContexts + context] =
        nodePrices[(1 << Offset.SlotBits) + slot] + directBits * Price.Bit;
    }
  }
  for (let slot = Offset.FirstFooterSlot; slot < Offset.FirstFarSlot; slot++) {
    cacheFooter(Model.NearFooter + firstOffset(slot), footerBits(slot), PriceTable.Footer + firstOffset(slot));
  }
  cacheFooter(Model.Align, Offset.AlignBits, PriceTable.Footer + Offset.FirstFar);
}

/** The cached price of the bits that follow an offset's slot, but for the direct ones. */
export function footerPrice(offset: number): number {
  const isNear = (offset - Offset.FirstFar) >> 31;
  return cache[PriceTable.Footer + ((offset & isNear) | ((Offset.FirstFar + (offset & Offset.AlignMask)) & ~isNear))];
}
