// Rejects options that belong to another format, in the cases where ignoring them would produce different compressed
// bytes or different data than the caller asked for.
import { describeValue } from './arguments.js';
import type { Format } from './format.js';

/** The package entry point that supports each value of the option `format`. */
const ENTRIES: Record<string, string> = {
  lzip: 'lzlib-ts',
  xz: 'lzlib-ts/xz',
  lzma: 'lzlib-ts/lzma',
  auto: 'lzlib-ts/node',
};

const LZMA_OR_XZ = "the format 'lzma' or 'xz'";
const FRAMES = 'MessageEncoder and MessageDecoder';
const MESSAGES = `${FRAMES}, or a message stream`;

/** What each option requires, in the words that follow "needs" in the error message. */
const REQUIREMENTS = {
  raw: LZMA_OR_XZ,
  filters: LZMA_OR_XZ,
  lc: LZMA_OR_XZ,
  lp: LZMA_OR_XZ,
  pb: LZMA_OR_XZ,
  check: "the format 'xz', without raw",
  blockSize: "the format 'xz', without raw",
  memberSize: "the format 'lzip'",
  preset: `${MESSAGES}; for one of xz's numbered presets, use level`,
  frames: FRAMES,
  independent: FRAMES,
  singleMember: 'a Decoder, or a function or stream that decompresses',
  checksum: MESSAGES,
};

/**
 * The options that a coder does not support. Each maps to the value that describes what the coder does anyway, which is
 * therefore accepted, or to null if there is no such value.
 */
export type FixedOptions = { [Name in keyof typeof REQUIREMENTS]?: string | number | boolean | null };

/** A member or block size limit of this much (2 PiB) or more is never reached, and counts as no limit. */
const NO_LIMIT = 2 ** 51;

/**
 * Returns whether `value` asks only for what the coder does anyway, which is `fixed`. Undefined, null, false and
 * anything of length 0 ask for nothing, and always pass.
 */
function isRedundant(value: unknown, fixed: unknown): boolean {
  if (value == null || value === false || value === fixed) return true;
  if (fixed === Infinity) return Number(value) >= NO_LIMIT;
  const { length, byteLength } = value as { length?: unknown; byteLength?: unknown };
  return (length ?? byteLength) === 0;
}

/** Returns an error message for the first option that contradicts `fixed`, or undefined if none does. */
export function checkFixedOptions(options: object | undefined, fixed: FixedOptions): string | undefined {
  for (const name of Object.keys(fixed) as (keyof FixedOptions)[]) {
    const value = (options as Record<string, unknown> | undefined)?.[name];
    if (!isRedundant(value, fixed[name])) return `${name} needs ${REQUIREMENTS[name]}`;
  }
}

/** Returns an error message if the option `format` names another format than the one that the entry point has. */
export function checkFormatName(formatInUse: Format, options: object | undefined): string | undefined {
  const { format = formatInUse } = (options ?? {}) as { format?: unknown };
  if (format === formatInUse) return;
  const problem = `format must be '${formatInUse}' in ${ENTRIES[formatInUse]}`;
  if (typeof format !== 'string') return `${problem}, not ${describeValue(format)}`;
  if (typeof ENTRIES[format] !== 'string') return `${problem}, not '${format}'`;
  const advice = `${problem}; for '${format}', use the entry '${ENTRIES[format]}'`;
  return format === 'auto' ? `${advice} or 'lzlib-ts/web'` : advice;
}

/**
 * Returns an error message if the options ask for something that the format cannot do. A decoder accepts the options
 * that only encoders have, so that one options object can serve both.
 */
export function checkFormat(
  formatInUse: Format,
  side: 'encode' | 'decode',
  options: object | undefined,
): string | undefined {
  const { raw, check } = (options ?? {}) as { raw?: unknown; check?: unknown };
  const isXzFile = formatInUse === 'xz' && raw !== true;
  const fixed: FixedOptions =
    formatInUse === 'lzip'
      ? { raw: false, filters: null, lc: 3, lp: 0, pb: 2, preset: null, frames: 'lzlib', checksum: true }
      : { preset: null, frames: null, checksum: isXzFile && check !== 'none' };
  fixed.independent = false;
  if (side === 'encode' && formatInUse !== 'lzip') fixed.memberSize = Infinity;
  if (side === 'encode' && !isXzFile) {
    fixed.check = formatInUse === 'lzip' ? 'crc32' : 'none';
    fixed.blockSize = Infinity;
  }
  return checkFormatName(formatInUse, options) ?? checkFixedOptions(options, fixed);
}
