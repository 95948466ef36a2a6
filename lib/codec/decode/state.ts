// What the symbol loop in JavaScript and the one in WebAssembly share. A decoder's model is its registers, and then
// its probabilities, so it can pass from one to the other between any two symbols.

/** The decoder's int32 state. `Range` and `Code` are unsigned values, with `Code < Range` unless the input is damaged. */
export const enum DecoderRegister {
  Range,
  Code,
  /** The index of the next input byte. */
  Input,
  State,
  /** The four latest offsets, newest first. */
  Rep0,
  Rep1,
  Rep2,
  Rep3,
  /** The properties: see `storeProperties`. */
  PositionMask,
  LiteralMask,
  LiteralShift,
  /** The window position of the latest symbol. */
  SymbolStart,
  /** The window position that a kernel has come to. */
  Position,
  Count,
}

/** Why decoding stopped. */
export const enum StopReason {
  /** It reached a limit that it was given. */
  Limit,
  NeedInput,
  EndMarker,
  FlushMarker,
  UnknownMarker,
  BeyondDictionary,
  BeyondData,
  NonzeroFirstByte,
  /** From `endRun`: the range coder's code is 0, as after a run that was ended in full. */
  CleanEnd,
  UncleanEnd,
}

/** The symbol loop reads from a copy of at most this much input. A cut-off symbol reads past its end. */
export const enum InputCopy {
  Size = 1 << 13,
}
