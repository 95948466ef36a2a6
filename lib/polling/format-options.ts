// Refuses an option that belongs to another format, where to pass over it would give other bytes or other data.
import { describeValue } from './arguments.js';
import type { Format } from './format.js';

/** The entry of the package that serves each value of the option `format`. */
const ENTRIES: Record<string, string> = {
  lzip: 'lzlib-ts',
  xz: 'lzlib-ts/xz',
  lzma: 'lzlib-ts/lzma',
  auto: 'lzlib-ts/node',
};

const LZMA_OR_XZ = "the format 'lzma' or 'xz'";
const MESSAGES = 'MessageEncoder and MessageDecoder';

/** Where each option belongs. */
const HOMES = {
  raw: LZMA_OR_XZ,
  filters: LZMA_OR_XZ,
  lc: LZMA_OR_XZ,
  lp: LZMA_OR_XZ,
  pb: LZMA_OR_XZ,
  check: "the format 'xz', without raw",
  blockSize: "the format 'xz', without raw",
  memberSize: "the format 'lzip'",
  preset: `${MESSAGES}; for one of xz's numbered presets, use level`,
  frames: MESSAGES,
  checksum: MESSAGES,
};

/** The options that a coder does not read, each with the value that holds for it anyway, or null if there is none. */
export type FixedOptions = { [Name in keyof typeof HOMES]?: string | number | boolean | null };

/** From this size on, a limit on members or blocks is never reached. */
const NO_LIMIT = 2 ** 51;

/** Whether a value asks for nothing but what holds anyway. Null, false and an empty list ask for nothing at all. */
function holdsAnyway(value: unknown, fixed: unknown): boolean {
  if (value == null || value === false || value === fixed) return true;
  if (fixed === Infinity) return Number(value) >= NO_LIMIT;
  const { length, byteLength } = value as { length?: unknown; byteLength?: unknown };
  return (length ?? byteLength) === 0;
}

/** Returns what is wrong with the first option that contradicts `fixed`, if there is one. */
export function checkFixedOptions(options: object | undefined, fixed: FixedOptions): string | undefined {
  for (const name of Object.keys(fixed) as (keyof FixedOptions)[]) {
    const value = (options as Record<string, unknown> | undefined)?.[name];
    if (!holdsAnyway(value, fixed[name])) return `${name} needs ${HOMES[name]}`;
  }
}

/** Returns what is wrong if the options for an entry with one format name another. */
export function checkFormatName(own: Format, options: object | undefined): string | undefined {
  const { format = own } = (options ?? {}) as { format?: unknown };
  if (format === own) return;
  const refusal = `format must be '${own}' in ${ENTRIES[own]}`;
  if (typeof format !== 'string') return `${refusal}, not ${describeValue(format)}`;
  if (typeof ENTRIES[format] !== 'string') return `${refusal}, not '${format}'`;
  const advice = `${refusal}; for '${format}', use the entry '${ENTRIES[format]}'`;
  return format === 'auto' ? `${advice} or 'lzlib-ts/web'` : advice;
}

/**
 * Returns what is wrong if the options ask for something that the format cannot do. A decoder accepts the options that
 * only encoders have, so that one object can serve both.
 */
export function checkFormat(own: Format, side: 'encode' | 'decode', options: object | undefined): string | undefined {
  const { raw, check } = (options ?? {}) as { raw?: unknown; check?: unknown };
  const isXzFile = own === 'xz' && raw !== true;
  const fixed: FixedOptions =
    own === 'lzip'
      ? { raw: false, filters: null, lc: 3, lp: 0, pb: 2, preset: null, frames: 'lzlib', checksum: true }
      : { preset: null, frames: null, checksum: isXzFile && check !== 'none' };
  if (side === 'encode' && own !== 'lzip') fixed.memberSize = Infinity;
  if (side === 'encode' && !isXzFile) {
    fixed.check = own === 'lzip' ? 'crc32' : 'none';
    fixed.blockSize = Infinity;
  }
  return checkFormatName(own, options) ?? checkFixedOptions(options, fixed);
}
