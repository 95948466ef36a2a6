// The properties byte, which holds LZMA's lc, lp and pb in an .lzma header or an LZMA2 chunk: (pb * 5 + lp) * 9 + lc.
import { Context, LZIP_PROPERTIES, type Properties } from '../codec/model.js';
import { checkInteger } from '../polling/arguments.js';

export const enum PropertiesByte {
  /** lc 3, lp 0 and pb 2. */
  Default = Context.PositionBits * 5 * 9 + Context.LiteralBits,
  /** lc 8, lp 4 and pb 4. */
  Max = (4 * 5 + 4) * 9 + 8,
}

/** The parameters of the LZMA model. For encoding, `lc + lp` must be at most 4, which is the most that xz reads. */
export interface PropertyOptions {
  /** Literal context bits: how many high bits of the previous byte a literal's coding depends on. The default is 3. */
  lc?: number | undefined;
  /**
   * Literal position bits: how many low bits of the position a literal's coding depends on, up to 4. The default is 0.
   */
  lp?: number | undefined;
  /** Position bits: how many low bits of the position the rest of the coding depends on, up to 4. The default is 2. */
  pb?: number | undefined;
}

/**
 * Validates the options, with `maxLiteralBits` as the limit on `lc + lp`. Returns the properties, or an error message.
 */
export function resolveProperties(options: PropertyOptions | undefined, maxLiteralBits: number): Properties | string {
  const { lc = LZIP_PROPERTIES.lc, lp = LZIP_PROPERTIES.lp, pb = LZIP_PROPERTIES.pb } = options ?? {};
  const problem =
    checkInteger('lc', lc, 0, Math.min(maxLiteralBits, 8)) ??
    checkInteger('lp', lp, 0, 4) ??
    checkInteger('pb', pb, 0, Context.MaxPositionBits);
  if (problem) return problem;
  return lc + lp > maxLiteralBits ? `lc + lp must be ${maxLiteralBits} or less, not ${lc} + ${lp}` : { lc, lp, pb };
}

export function encodeProperties({ lc, lp, pb }: Properties): number {
  return (pb * 5 + lp) * 9 + lc;
}

/** Unpacks a properties byte, which must be at most `PropertiesByte.Max`. */
export function decodeProperties(byte: number): Properties {
  return { lc: byte % 9, lp: Math.floor(byte / 9) % 5, pb: Math.floor(byte / (9 * 5)) };
}

/** Returns the properties in `byte`, or an error message if LZMA2 does not allow them. */
export function parseLzma2Properties(byte: number): Properties | string {
  if (byte > PropertiesByte.Max) return `bad LZMA properties byte ${byte}`;
  const { lc, lp, pb } = decodeProperties(byte);
  return lc + lp > Context.MaxLiteralBits
    ? `lc ${lc} with lp ${lp} is not supported: their sum must be 4 or less`
    : { lc, lp, pb };
}
