/** lzlib's error codes, with the values that they have in C. */
export enum Errno {
  /** No error. */
  Ok,
  /** An argument or option is invalid, or the coder is closed. */
  BadArgument,
  /** An allocation failed, or a member's dictionary is larger than `maxDictionarySize`. */
  MemError,
  /** A call was made out of order, such as `restartMember` before the member has been read out. */
  SequenceError,
  /** A header was expected, but not found. After a complete member, this means that there is trailing data. */
  HeaderError,
  /** The input ended inside a member. */
  UnexpectedEof,
  /** The input is corrupt. */
  DataError,
  /** An internal error occurred, which is a bug in this library. */
  LibraryError,
}
