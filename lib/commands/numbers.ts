import { CommandError } from './errors.js';

const NUMBER = /^\+?(0x[\da-f](?:_?[\da-f])*|0(?:_?[0-7])*|[1-9](?:_?\d)*)(.*)$/is;
const MULTIPLIER = /^(?:(k|Ki|[MGTPEZYRQ]i?)?B?)$/;
const PREFIXES = 'KMGTPEZYRQ';

/** Reads a decimal, hex or octal number with an optional multiplier, such as `0x10`, `1_000k` or `8MiB`. */
export function parseNumber(text: string, option: string): bigint {
  const [, digits, suffix] = NUMBER.exec(text) ?? [];
  if (digits === undefined) throw new CommandError(`Option '${option}' needs a number, not '${text}'.`);
  const multiplier = MULTIPLIER.exec(suffix);
  if (!multiplier)
    throw new CommandError(`Bad multiplier '${suffix}' in option '${option}'; use k, Ki, M, Mi, G, Gi and so on.`);
  const value = BigInt(digits.replaceAll('_', '').replace(/^0(?=\d)/, '0o'));
  const prefix = multiplier[1];
  if (!prefix) return value;
  return value * (prefix.endsWith('i') ? 1024n : 1000n) ** BigInt(PREFIXES.indexOf(prefix[0].toUpperCase()) + 1);
}

/** As `parseNumber`, for one of xz's own options. There k, M and G are powers of 1024, in either case, with or without i. */
export function parseXzNumber(text: string, option: string): bigint {
  const [, digits, suffix] = NUMBER.exec(text) ?? [];
  const [, prefix] = /^([kmgKMGTPEZYRQ])i?B?$/.exec(suffix ?? '') ?? [];
  return parseNumber(prefix ? `${digits}${prefix.toUpperCase()}i` : text, option);
}

/** Reads a number that must lie from `min` to `max`, which are written in the same way. */
export function parseWithin(text: string, option: string, min: string, max: string, parse = parseNumber): number {
  const value = parse(text, option);
  if (value < parseNumber(min, option) || value > parseNumber(max, option)) {
    throw new CommandError(`Option '${option}' must be from ${min} to ${max}, not '${text}'.`);
  }
  return Number(value);
}
