// The byte that gives an LZMA model's shape, in an .lzma header and in an LZMA2 chunk: (pb * 5 + lp) * 9 + lc.
import { Context, LZIP_PROPERTIES, type Properties } from '../codec/model.js';
import { checkInteger } from '../polling/arguments.js';

export const enum PropertiesByte {
  /** lc 3, lp 0 and pb 2. */
  Usual = Context.PositionBits * 5 * 9 + Context.LiteralBits,
  Max = (4 * 5 + 4) * 9 + 8,
}

/** The shape of an LZMA model. To write, `lc + lp` may be 4 at most, which is what xz reads. */
export interface PropertyOptions {
  /** How many of the previous byte's top bits a literal depends on. 3 by default. */
  lc?: number | undefined;
  /** How many of the position's low bits a literal depends on: up to 4. 0 by default. */
  lp?: number | undefined;
  /** How many of the position's low bits all else depends on: up to 4. 2 by default. */
  pb?: number | undefined;
}

/** The properties that the options ask for, or what is wrong with them. */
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

/** `byte` is at most `PropertiesByte.Max`. */
export function decodeProperties(byte: number): Properties {
  return { lc: byte % 9, lp: Math.floor(byte / 9) % 5, pb: Math.floor(byte / (9 * 5)) };
}

/** The properties in `byte`, or why LZMA2 does not allow them. */
export function parseLzma2Properties(byte: number): Properties | string {
  if (byte > PropertiesByte.Max) return `bad LZMA properties byte ${byte}`;
  const { lc, lp, pb } = decodeProperties(byte);
  return lc + lp > Context.MaxLiteralBits
    ? `lc ${lc} with lp ${lp} is not supported: their sum must be 4 or less`
    : { lc, lp, pb };
}
