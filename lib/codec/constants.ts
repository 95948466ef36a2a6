// The constants of the LZMA model, and the layout of its probabilities.
// They are const enums so that they compile to literals in the hot loops, including those in WebAssembly.

/** The valid dictionary sizes. */
export const enum Dictionary {
  MinBits = 12,
  MaxBits = 29,
  MinSize = 1 << MinBits,
  MaxSize = 1 << MaxBits,
}

/** Match lengths. A length is coded in one of three bit trees: low (2 to 9), mid (10 to 17) or high (18 to 273). */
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
 * A distance is coded less one, as an "offset". First comes the offset's slot, which holds the position of its highest
 * set bit and the value of the next bit. The remaining bits are the "footer". A near offset's whole footer is modelled.
 * Of a far offset's footer, only the lowest `AlignBits` are modelled, and the rest are direct bits.
 */
export const enum Offset {
  SlotBits = 6,
  /** There is a separate slot tree for each of the lengths 2, 3 and 4, and one for all longer lengths. */
  LengthContexts = 4,
  /** A slot below this one has no footer: it is the offset itself. */
  FirstFooterSlot = 4,
  FirstFarSlot = 14,
  /** The smallest far offset, 128. */
  FirstFar = 1 << (FirstFarSlot >> 1),
  AlignBits = 4,
  AlignMask = (1 << AlignBits) - 1,
  /** The offset of a marker: 0xFFFFFFFF as an int32. */
  Marker = -1,
}

/** A marker is coded as a match at `Offset.Marker`. These are the match lengths that identify each kind. */
export const enum Marker {
  End = 2,
  SyncFlush = 3,
}

/** The sizes of the contexts that select which probability codes a bit. */
export const enum Context {
  /** The number of states. The state summarizes the kinds of the last few symbols. */
  States = 12,
  /** In this state and all higher ones, the last symbol was not a literal. */
  FirstMatchState = 7,
  /** lzip's `pb` and `lc`, which are the defaults in every format. */
  PositionBits = 2,
  LiteralBits = 3,
  MaxPositionBits = 4,
  /** The largest `lc + lp` that LZMA2 allows, and that the encoder writes in any format. */
  MaxLiteralBits = 4,
  /** The largest `lc + lp` that the .lzma format allows. */
  MaxLzma1LiteralBits = 12,
  MaxPositionStates = 1 << MaxPositionBits,
  /**
   * The number of probabilities in one literal context, which has three trees: a plain one, and one for each value of
   * the corresponding bit in the match byte (the byte at the latest distance).
   */
  LiteralTrees = 3 * 256,
}

/** A probability estimates how likely a bit is to be 0, as a fraction of `One`. */
export const enum Probability {
  Bits = 11,
  One = 1 << Bits,
  Half = One >> 1,
  /** After each bit, its probability moves by 1/2^AdaptShift of the way toward 0 or `One`. */
  AdaptShift = 5,
  /** Adaptation keeps a probability between `Min` and `Max`. The bounds in `MaxBytes` depend on that. */
  Min = (1 << AdaptShift) - 1,
  Max = One - Min,
  /**
   * Lets one branch-free formula, `p - ((p - target) >> AdaptShift)`, update a probability after either bit. The target
   * is 0 after a 1 bit. After a 0 bit it is this value, which yields the usual `p + ((One - p) >> AdaptShift)`.
   */
  ZeroTarget = One - (1 << AdaptShift) + 1,
}

/**
 * The layout of one length coder's probabilities, relative to `Model.MatchLength` or `Model.RepLength`. There is a low
 * and a mid tree for each position state, and a single high tree.
 */
export const enum LengthModel {
  IsMidOrHigh = 0,
  IsHigh = 1,
  Low = 2,
  Mid = Low + (Context.MaxPositionStates << Length.LowBits),
  High = Mid + (Context.MaxPositionStates << Length.MidBits),
  Size = High + (1 << Length.HighBits),
}

/**
 * The index at which each group starts in the single array of probabilities. Within a bit tree, the root is at index 1
 * and the children of node n are at 2n and 2n + 1.
 */
export const enum Model {
  IsMatch = 0,
  IsRep = IsMatch + Context.States * Context.MaxPositionStates,
  /** This flag and the next three are liblzma's `is_rep0`, `is_rep1`, `is_rep2` and `is_rep0_long`. */
  IsOlderRep = IsRep + Context.States,
  IsRep2Or3 = IsOlderRep + Context.States,
  IsRep3 = IsRep2Or3 + Context.States,
  IsLongRep = IsRep3 + Context.States,
  Slot = IsLongRep + Context.States * Context.MaxPositionStates,
  /** The footer tree of a near slot starts at this index plus the slot's first offset. */
  NearFooter = Slot + (Offset.LengthContexts << Offset.SlotBits),
  Align = NearFooter + Offset.FirstFar,
  MatchLength = Align + (1 << Offset.AlignBits),
  RepLength = MatchLength + LengthModel.Size,
  Literal = RepLength + LengthModel.Size,
  MaxSize = Literal + (Context.LiteralTrees << Context.MaxLiteralBits),
  MaxLzma1Size = Literal + (Context.LiteralTrees << Context.MaxLzma1LiteralBits),
}

/** Upper bounds on compressed sizes, in bytes. A modelled bit costs at most 6.05 bits. */
export const enum MaxBytes {
  /** The largest symbol is a match, with 22 modelled bits and 26 direct ones. One more byte allows for rounding. */
  Symbol = 21,
  /** A marker has 16 modelled bits and 26 direct ones. */
  Marker = 16,
}
