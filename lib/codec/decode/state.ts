// What the two forms of the symbol loop share. Both lay out a model as its registers followed by its probabilities, so
// a decoder can switch between JavaScript and WebAssembly between any two symbols.

/**
 * The indices of the decoder's int32 variables. `Range` and `Code` hold unsigned values, and the code is less than the
 * range unless the input is corrupt.
 */
export const enum DecoderRegister {
  Range,
  Code,
  /** The index of the next input byte. */
  Input,
  /** LZMA's state, from 0 to 11, which records the kinds of the last few symbols. */
  State,
  /** The four reps, newest first. Each is stored as an offset: the match distance less one. */
  Rep0,
  Rep1,
  Rep2,
  Rep3,
  /** The properties pb, lp and lc, as the masks and the shift that `storeProperties` derives from them. */
  PositionMask,
  LiteralMask,
  LiteralShift,
  /** The window position at which the latest symbol started. */
  SymbolStart,
  Count,
}

/** Why decoding stopped. */
export const enum StopReason {
  /** The input limit or the output limit was reached, and decoding can continue. */
  Limit,
  NeedInput,
  EndMarker,
  FlushMarker,
  /** A marker's length is neither that of an end marker nor that of a sync flush marker. */
  UnknownMarker,
  /** A match distance is larger than the dictionary size. */
  BeyondDictionary,
  /** A match distance reaches back before the start of the data. */
  BeyondData,
  /** The first byte of a run is not 0. */
  NonzeroFirstByte,
  /** Returned by `endRun` if the range decoder's code is 0, as it is after a run that the encoder flushed in full. */
  CleanEnd,
  /** Returned by `endRun` if the code is not 0. */
  UncleanEnd,
}

/** The symbol loop reads from a copy of at most this many input bytes. A truncated symbol reads past its end. */
export const enum InputCopy {
  Size = 1 << 13,
}
