/** The byte address at which each area of a kernel's memory starts. */
export const enum Address {
  /** The registers, followed by the probabilities. */
  Model = 0,
  Input = 32 << 10,
  Crc32Table = 48 << 10,
  Crc64Table = 64 << 10,
  /** The running CRC-64. It is passed through memory because a JavaScript number cannot hold it. */
  Crc64 = 96 << 10,
  /** The window's storage, which takes up the rest of the memory. */
  Window = 128 << 10,
}
