/** Where things lie in a kernel's memory. */
export const enum Address {
  Model = 0,
  Input = 32 << 10,
  Crc32Table = 48 << 10,
  Crc64Table = 64 << 10,
  /** The CRC-64 so far, which JavaScript cannot pass as a number. */
  Crc64 = 96 << 10,
  Window = 128 << 10,
}
