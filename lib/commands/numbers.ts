// Parses the numbers in option values, and formats those in messages.
import { CommandError } from './errors.js';

/** Captures the hex, octal or decimal digits, which may be separated by underscores, and then the suffix. */
const NUMBER = /^\+?(0x[\da-f](?:_?[\da-f])*|0(?:_?[0-7])*|[1-9](?:_?\d)*)(.*)$/is;
const MULTIPLIER = /^(?:(k|Ki|[MGTPEZYRQ]i?)?B?)$/;
/** The SI prefixes in order: the one at index n stands for 1000, or 1024, to the power of n + 1. */
const UNIT_PREFIXES = 'KMGTPEZYRQ';

/**
 * Parses a decimal, hex or octal number with an optional multiplier, such as `0x10`, `1_000k` or `8MiB`. Throws a
 * CommandError that names `option` if it is malformed.
 */
export function parseNumber(text: string, option: string): bigint {
  const [, digits, suffix] = NUMBER.exec(text) ?? [];
  if (digits === undefined) throw new CommandError(`Option '${option}' needs a number, not '${text}'.`);
  const multiplier = MULTIPLIER.exec(suffix);
  if (!multiplier)
    throw new CommandError(`Bad multiplier '${suffix}' in option '${option}'; use k, Ki, M, Mi, G, Gi and so on.`);
  const value = BigInt(digits.replaceAll('_', '').replace(/^0(?=\d)/, '0o'));
  const prefix = multiplier[1];
  if (!prefix) return value;
  return value * (prefix.endsWith('i') ? 1024n : 1000n) ** BigInt(UNIT_PREFIXES.indexOf(prefix[0].toUpperCase()) + 1);
}

/**
 * Parses a number like `parseNumber`, for an option that comes from xz. There k, M and G are powers of 1024, in upper
 * or lower case, with or without an `i`.
 */
export function parseXzNumber(text: string, option: string): bigint {
  const [, digits, suffix] = NUMBER.exec(text) ?? [];
  const [, prefix] = /^([kmgKMGTPEZYRQ])i?B?$/.exec(suffix ?? '') ?? [];
  return parseNumber(prefix ? `${digits}${prefix.toUpperCase()}i` : text, option);
}

/**
 * Parses a number, and throws a CommandError unless it is from `min` to `max`. The limits are strings such as `'4Ki'`,
 * so that the error message can quote them.
 */
export function parseWithin(text: string, option: string, min: string, max: string, parse = parseNumber): number {
  const value = parse(text, option);
  if (value < parseNumber(min, option) || value > parseNumber(max, option)) {
    throw new CommandError(`Option '${option}' must be from ${min} to ${max}, not '${text}'.`);
  }
  return Number(value);
}

/** Returns `value` in upper-case hex, with at least `digits` digits. */
export function hex(value: number, digits: number): string {
  return value.toString(16).toUpperCase().padStart(digits, '0');
}
