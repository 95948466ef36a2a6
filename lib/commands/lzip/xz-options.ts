// The options that xz has and lzip lacks. None takes over an abbreviation that had a meaning.
import { availableParallelism } from 'node:os';
import { MAX_THREADS } from '../../calls/options.js';
import type { CheckName } from '../../xz/check-kinds.js';
import { type FilterId, FILTERS } from '../../filters/catalog.js';
import { flag, type Option, optionWithValue } from '../arguments.js';
import { UsageError } from '../errors.js';
import { parseWithin, parseXzNumber } from '../numbers.js';
import type { LzipSettings } from './options.js';

const SHORTEST: Partial<Record<FilterId, string>> = { sparc: 'sp', riscv: 'ri', delta: 'del' };

/** Reads `key=number,…` into an object, whose names `keys` gives. */
function parseSettings(text: string, option: string, keys: Record<string, string>): Record<string, number> {
  const pairs = text.split(',').filter(Boolean);
  return Object.fromEntries(
    pairs.map((pair) => {
      const [key, value] = pair.split('=');
      if (value !== undefined && Object.hasOwn(keys, key)) return [keys[key], Number(parseXzNumber(value, option))];
      throw new UsageError(`Option '${option}' takes ${Object.keys(keys).join('=N, ')}=N, not '${pair}'.`);
    }),
  );
}

function withSettings(
  long: string,
  shortest: string | undefined,
  apply: Option<LzipSettings>['apply'],
): Option<LzipSettings> {
  return { ...flag(undefined, long, apply), takesSettings: true, ...(shortest && { shortest }) };
}

function filterOption(id: FilterId): Option<LzipSettings> {
  return withSettings(id, SHORTEST[id], ({ xz }, text, name) => {
    (xz.filters ??= []).push({
      id,
      ...parseSettings(text, name, id === 'delta' ? { dist: 'distance' } : { start: 'start' }),
    });
  });
}

function codecOption(long: string): Option<LzipSettings> {
  return withSettings(long, 'lz', (settings, text, name) => {
    const keys = { preset: 'level', dict: 'dictionarySize', nice: 'matchLenLimit', lc: 'lc', lp: 'lp', pb: 'pb' };
    const { lc, lp, pb, ...effort } = parseSettings(text, name, keys);
    settings.encoder = 'level' in effort ? effort : { ...settings.encoder, ...effort };
    settings.properties = { lc, lp, pb };
  });
}

function parseThreads(text: string, name: string): number {
  const count = Math.min(Number(parseXzNumber(text, name)) || availableParallelism(), MAX_THREADS);
  return count > 1 ? count : 0;
}

/** As in xz, 0 means no limit. */
function parseBlockSize(text: string, name: string): number {
  return parseXzNumber(text, name) === 0n ? Infinity : parseWithin(text, name, '4Ki', '2Pi', parseXzNumber);
}

export const XZ_OPTIONS: Option<LzipSettings>[] = [
  flag('z', 'compress', (settings) => (settings.operation = 'compress')),
  { short: 'T', type: 'string', apply: (settings, value, name) => (settings.threads = parseThreads(value, name)) },
  optionWithValue('C', 'check', ({ xz }, value) => (xz.check = value as CheckName)),
  {
    ...optionWithValue(undefined, 'block-size', ({ xz }, value, name) => (xz.blockSize = parseBlockSize(value, name))),
    shortest: 'bl',
  },
  ...(Object.keys(FILTERS) as FilterId[]).map(filterOption),
  ...['lzma1', 'lzma2'].map(codecOption),
];
