// The numbers of the LZMA model.
// Numbers are const enums so that they compile to literals in the hot loops, those in WebAssembly too.

/** The valid dictionary sizes. */
export const enum Dictionary {
  MinBits = 12,
  MaxBits = 29,
  MinSize = 1 << MinBits,
  MaxSize = 1 << MaxBits,
}

/** Match lengths, and how their code is split into three trees. */
export const enum Length {
  Min = 2,
  LowBits = 3,
  MidBits = 3,
  HighBits = 8,
  FirstMid = Min + (1 << LowBits),
  FirstHigh = FirstMid + (1 << MidBits),
  Max = FirstHigh + (1 << HighBits) - 1,
}

/**
 * A distance is coded less one, as an "offset". A slot gives the offset's top two bits. The rest,
 * the footer, is modelled for near offsets; for far ones only its lowest bits are.
 */
export const enum Offset {
  SlotBits = 6,
  /** Slots are modelled apart for lengths 2, 3, 4 and longer. */
  LengthContexts = 4,
  FirstFooterSlot = 4,
  FirstFarSlot = 14,
  FirstFar = 1 << (FirstFarSlot >> 1),
  AlignBits = 4,
  AlignMask = (1 << AlignBits) - 1,
  /** 0xFFFFFFFF as an int32. */
  Marker = -1,
}

/** A marker is a match at `Offset.Marker`, and its length says which. */
export const enum Marker {
  End = 2,
  SyncFlush = 3,
}

/** What selects among the probabilities. */
export const enum Context {
  /** The state sums up the kinds of the last few symbols. */
  States = 12,
  /** From this state on, the last symbol was not a literal. */
  FirstMatchState = 7,
  /** lzip's properties, which are the default everywhere. */
  PositionBits = 2,
  LiteralBits = 3,
  MaxPositionBits = 4,
  /** For a literal's context and position bits together: what we write and LZMA2 allows, and what .lzma allows. */
  MaxLiteralBits = 4,
  MaxOldLiteralBits = 12,
  MaxPositionStates = 1 << MaxPositionBits,
  /** A plain tree, and one for each value of the bit that the last distance predicts. */
  LiteralTrees = 3 * 256,
}

/** A probability is the chance of a 0 bit, out of `One`. */
export const enum Probability {
  Bits = 11,
  One = 1 << Bits,
  Half = One >> 1,
  AdaptShift = 5,
  /** Adapting keeps a probability within these, and the bounds on a symbol's size depend on that. */
  Min = (1 << AdaptShift) - 1,
  Max = One - Min,
  /** `p - ((p - ZeroTarget) >> AdaptShift)` is `p + ((One - p) >> AdaptShift)`: both updates have one form. */
  ZeroTarget = One - (1 << AdaptShift) + 1,
}

/** Where the parts of one length coder lie, from its start. */
export const enum LengthModel {
  IsMidOrHigh = 0,
  IsHigh = 1,
  Low = 2,
  Mid = Low + (Context.MaxPositionStates << Length.LowBits),
  High = Mid + (Context.MaxPositionStates << Length.MidBits),
  Size = High + (1 << Length.HighBits),
}

/** Where each group lies in the one array of probabilities. A tree's root is at index 1. */
export const enum Model {
  IsMatch = 0,
  IsRep = IsMatch + Context.States * Context.MaxPositionStates,
  IsOlderRep = IsRep + Context.States,
  IsRep2Or3 = IsOlderRep + Context.States,
  IsRep3 = IsRep2Or3 + Context.States,
  IsLongRep = IsRep3 + Context.States,
  Slot = IsLongRep + Context.States * Context.MaxPositionStates,
  /** A near slot's footer tree starts here plus the slot's first offset. */
  NearFooter = Slot + (Offset.LengthContexts << Offset.SlotBits),
  Align = NearFooter + Offset.FirstFar,
  MatchLength = Align + (1 << Offset.AlignBits),
  RepLength = MatchLength + LengthModel.Size,
  Literal = RepLength + LengthModel.Size,
  MaxSize = Literal + (Context.LiteralTrees << Context.MaxLiteralBits),
  MaxOldSize = Literal + (Context.LiteralTrees << Context.MaxOldLiteralBits),
}

/** Bounds on compressed sizes. A modelled bit costs at most 6.05 bits. */
export const enum MaxBytes {
  /** A match: 22 modelled bits and 26 direct ones, and one more byte for rounding. */
  Symbol = 21,
  /** A marker: 16 modelled bits and 26 direct ones. */
  Marker = 16,
}
