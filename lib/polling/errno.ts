/** lzlib's error codes, with the values that they have in C. */
export enum Errno {
  /** No error. */
  Ok,
  /** An argument or option is invalid, or the coder is closed. */
  BadArgument,
  /** An allocation failed, or a member's dictionary is over `maxDictionarySize`. */
  MemError,
  /** A call came too early. */
  SequenceError,
  /** No lzip header where one was due. After a member, this is trailing data. */
  HeaderError,
  /** The input ended inside a member. */
  UnexpectedEof,
  /** The input is damaged. */
  DataError,
  /** A bug in this library. */
  LibraryError,
}
