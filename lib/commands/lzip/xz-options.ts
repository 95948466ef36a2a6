// The options that xz has and lzip lacks. Some set `shortest`, so that abbreviations of lzip's options, such as `--de`
// for `--decompress`, do not become ambiguous.
import { availableParallelism } from 'node:os';
import { MAX_THREADS } from '../../calls/options.js';
import type { CheckName } from '../../xz/check-kinds.js';
import { type FilterId, FILTERS } from '../../filters/catalog.js';
import { flag, type Option, optionWithValue } from '../arguments.js';
import { UsageError } from '../errors.js';
import { parseWithin, parseXzNumber } from '../numbers.js';
import type { LzipSettings } from './settings.js';

const SHORTEST_ABBREVIATIONS: Partial<Record<FilterId, string>> = { sparc: 'sp', riscv: 'ri', delta: 'del' };

/** Parses `key=number,...` into an object. `keys` maps each accepted key to its property name in the result. */
function parseSuboptions(text: string, option: string, keys: Record<string, string>): Record<string, number> {
  const pairs = text.split(',').filter(Boolean);
  return Object.fromEntries(
    pairs.map((pair) => {
      const [key, value] = pair.split('=');
      if (value !== undefined && Object.hasOwn(keys, key)) return [keys[key], Number(parseXzNumber(value, option))];
      throw new UsageError(`Option '${option}' takes ${Object.keys(keys).join('=N, ')}=N, not '${pair}'.`);
    }),
  );
}

/** Returns a long option that may be followed by `=key=number,...`. */
function flagWithSuboptions(
  long: string,
  shortest: string | undefined,
  apply: Option<LzipSettings>['apply'],
): Option<LzipSettings> {
  return { ...flag(undefined, long, apply), allowsValue: true, ...(shortest && { shortest }) };
}

/** Returns the option that appends the filter `id` to the filter chain, such as `--x86`. */
function filterOption(id: FilterId): Option<LzipSettings> {
  return flagWithSuboptions(id, SHORTEST_ABBREVIATIONS[id], ({ xz }, text, name) => {
    (xz.filters ??= []).push({
      id,
      ...parseSuboptions(text, name, id === 'delta' ? { dist: 'distance' } : { start: 'start' }),
    });
  });
}

/** Returns the option `--lzma1` or `--lzma2`. */
function codecOption(long: string): Option<LzipSettings> {
  return flagWithSuboptions(long, 'lz', (settings, text, name) => {
    const keys = { preset: 'level', dict: 'dictionarySize', nice: 'matchLenLimit', lc: 'lc', lp: 'lp', pb: 'pb' };
    const { lc, lp, pb, ...encoderOptions } = parseSuboptions(text, name, keys);
    // Like `-0` to `-9`, a preset discards any earlier dictionary size and match length limit.
    settings.encoder = 'level' in encoderOptions ? encoderOptions : { ...settings.encoder, ...encoderOptions };
    settings.properties = { lc, lp, pb };
  });
}

/** Returns the number of workers for `-T`. A value of 0 means one per processor, and a single thread needs none. */
function parseXzThreads(text: string, name: string): number {
  const count = Math.min(Number(parseXzNumber(text, name)) || availableParallelism(), MAX_THREADS);
  return count > 1 ? count : 0;
}

/** Parses the value of `--block-size`. As in xz, 0 means no limit. */
function parseBlockSize(text: string, name: string): number {
  return parseXzNumber(text, name) === 0n ? Infinity : parseWithin(text, name, '4Ki', '2Pi', parseXzNumber);
}

export const XZ_OPTIONS: Option<LzipSettings>[] = [
  flag('z', 'compress', (settings) => (settings.operation = 'compress')),
  { short: 'T', type: 'string', apply: (settings, value, name) => (settings.threads = parseXzThreads(value, name)) },
  optionWithValue('C', 'check', ({ xz }, value) => (xz.check = value as CheckName)),
  {
    ...optionWithValue(undefined, 'block-size', ({ xz }, value, name) => (xz.blockSize = parseBlockSize(value, name))),
    shortest: 'bl',
  },
  ...(Object.keys(FILTERS) as FilterId[]).map(filterOption),
  ...['lzma1', 'lzma2'].map(codecOption),
];
