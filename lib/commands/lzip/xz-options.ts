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

/** Returns the option that appends the filter `id` to the filter chain, such as `--x86`. */
function filterOption(id: FilterId): Option<LzipSettings> {
  const keys: Record<string, string> = id === 'delta' ? { dist: 'distance' } : { start: 'start' };
  function apply({ xz }: LzipSettings, text: string, name: string): void {
    (xz.filters ??= []).push({ id, ...parseSuboptions(text, name, keys) });
  }
  return { long: id, shortest: SHORTEST_ABBREVIATIONS[id], type: 'boolean', allowsValue: true, apply };
}

/** Applies `--lzma1` or `--lzma2`. */
function setCodec(settings: LzipSettings, text: string, name: string): void {
  const keys = { preset: 'level', dict: 'dictionarySize', nice: 'matchLenLimit', lc: 'lc', lp: 'lp', pb: 'pb' };
  const { lc, lp, pb, ...encoderOptions } = parseSuboptions(text, name, keys);
  // Like `-0` to `-9`, a preset discards any earlier dictionary size and match length limit.
  settings.encoder = 'level' in encoderOptions ? encoderOptions : { ...settings.encoder, ...encoderOptions };
  settings.properties = { lc, lp, pb };
}

/** Returns the number of workers for a number of threads. A single thread is the main one, and needs none. */
export function workersFor(threads: number): number {
  return threads > 1 ? Math.min(threads, MAX_THREADS) : 0;
}

/** Applies `-T`, for which 0 means one thread per processor. */
function setThreads(settings: LzipSettings, text: string, name: string): void {
  settings.threads = workersFor(Number(parseXzNumber(text, name)) || availableParallelism());
}

/** Applies `--block-size`. As in xz, 0 means no limit. */
function setBlockSize({ xz }: LzipSettings, text: string, name: string): void {
  xz.blockSize = parseXzNumber(text, name) === 0n ? Infinity : parseWithin(text, name, '4Ki', '2Pi', parseXzNumber);
}

export const XZ_OPTIONS: Option<LzipSettings>[] = [
  flag('z', 'compress', (settings) => (settings.operation = 'compress')),
  { short: 'T', type: 'string', apply: setThreads },
  optionWithValue('C', 'check', ({ xz }, value) => (xz.check = value as CheckName)),
  { long: 'block-size', shortest: 'bl', type: 'string', apply: setBlockSize },
  ...(Object.keys(FILTERS) as FilterId[]).map(filterOption),
  { long: 'lzma1', shortest: 'lz', type: 'boolean', allowsValue: true, apply: setCodec },
  { long: 'lzma2', shortest: 'lz', type: 'boolean', allowsValue: true, apply: setCodec },
];
