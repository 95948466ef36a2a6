// The byte that gives an LZMA model's shape, in an .lzma header and in an LZMA2 chunk: (pb * 5 + lp) * 9 + lc.
import type { Properties } from '../codec/decode/index.js';
import { Context } from '../codec/model.js';

export const enum PropertiesByte {
  /** What our encoder uses. */
  Ours = Context.PositionBits * 5 * 9 + Context.LiteralBits,
  Max = (4 * 5 + 4) * 9 + 8,
}

/** The properties in `byte`, or what is wrong with them. */
export function parseProperties(byte: number): Properties | string {
  if (byte > PropertiesByte.Max) return `bad LZMA properties byte ${byte}`;
  const literalContextBits = byte % 9;
  const literalPositionBits = Math.floor(byte / 9) % 5;
  if (literalContextBits + literalPositionBits > Context.MaxLiteralBits) {
    return `lc ${literalContextBits} with lp ${literalPositionBits} is not supported: their sum must be 4 or less`;
  }
  return { literalContextBits, literalPositionBits, positionBits: Math.floor(byte / (9 * 5)) };
}
