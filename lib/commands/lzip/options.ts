import { LZ_max_dictionary_bits, LZ_min_dictionary_bits, type Trailing } from '../../index.js';
import { resolveXzOptions } from '../../xz/encoder-settings.js';
import { COMMON_OPTIONS, flag, inputNames, type Option, optionWithValue } from '../arguments.js';
import { UsageError } from '../errors.js';
import { parseNumber, parseWithin } from '../numbers.js';
import type { LzipSettings } from './settings.js';
import { workersFor, XZ_OPTIONS } from './xz-options.js';

/** Returns the option for `-d`, `-l` or `-t`, which exclude each other. */
function operationFlag(short: string, long: LzipSettings['operation']): Option<LzipSettings> {
  return flag(short, long, (settings) => {
    if (settings.operation !== 'compress' && settings.operation !== long)
      throw new UsageError('Only one of -d, -l and -t can be given.');
    settings.operation = long;
  });
}

const LEVEL_NAMES: Record<number, string> = { 0: 'fast', 9: 'best' };

export const LZIP_OPTIONS: Option<LzipSettings>[] = [
  ...Array.from({ length: 10 }, (_, level) =>
    flag<LzipSettings>(String(level), LEVEL_NAMES[level], (settings) => (settings.encoder = { level })),
  ),
  operationFlag('d', 'decompress'),
  operationFlag('l', 'list'),
  operationFlag('t', 'test'),
  ...COMMON_OPTIONS,
  flag('a', 'trailing-error', (settings) => (settings.trailingError = true)),
  flag('F', 'recompress', (settings) => (settings.recompress = true)),
  flag('k', 'keep', (settings) => (settings.keep = true)),
  flag('v', 'verbose', (settings) => settings.verbosity++),
  flag(undefined, 'loose-trailing', (settings) => (settings.looseTrailing = true)),
  flag(undefined, 'legacy', (settings) => (settings.legacy = true)),
  optionWithValue('b', 'member-size', (settings, value, name) => {
    settings.memberSize = parseWithin(value, name, '100k', '2Pi');
  }),
  optionWithValue('S', 'volume-size', (settings, value, name) => {
    settings.volumeSize = parseWithin(value, name, '100k', '4Ei');
  }),
  optionWithValue('m', 'match-length', ({ encoder }, value, name) => {
    encoder.matchLenLimit = parseWithin(value, name, '5', '273');
  }),
  optionWithValue('s', 'dictionary-size', ({ encoder }, value, name) => {
    encoder.dictionarySize = parseDictionarySize(value, name);
  }),
  optionWithValue('n', 'threads', (settings, value, name) => (settings.threads = parseThreads(value, name))),
  optionWithValue('B', 'data-size', (settings, value, name) => {
    settings.pieceSize = parseWithin(value, name, '8Ki', '1Gi');
  }),
  { long: 'format', shortest: 'form', type: 'string', apply: setFormat },
  ...XZ_OPTIONS,
];

function setFormat(settings: LzipSettings, text: string, name: string): void {
  if (text !== 'lzip' && text !== 'xz' && text !== 'lzma' && text !== 'auto')
    throw new UsageError(`Option '${name}' must be lzip, xz, lzma or auto, not '${text}'.`);
  settings.format = text;
  settings.hasFormat = true;
}

/** Returns the number of workers for `-n`. lzip accepts any value for it, so one that is not a number means 0. */
function parseThreads(text: string, name: string): number {
  try {
    return workersFor(Number(parseNumber(text, name)));
  } catch {
    return 0;
  }
}

/** Throws a UsageError for an option that does not work with the chosen format, or with another option. */
function checkCombination(settings: LzipSettings): void {
  const { operation, format, memberSize, volumeSize, pieceSize, files, output, xz } = settings;
  const isLzip = format === 'lzip' || format === 'auto';
  if (operation === 'list' && format === 'lzma') throw new UsageError('Only lzip and xz files can be listed.');
  // An .xz file names its filters, so the options can be ignored when decoding one. An .lzma file does not, so ignoring
  // them would produce wrong data.
  if (format === 'lzma' && xz.filters)
    throw new UsageError('The filters need --format=xz: an .lzma file cannot name them.');
  if (operation !== 'compress') return;
  if (!isLzip && Math.min(memberSize, volumeSize) < Infinity)
    throw new UsageError('-b and -S are only for the lzip format.');
  if (format === 'lzma' && output && files.length > 1)
    throw new UsageError('An .lzma file holds one stream, so only one input can go to it; use lzip or xz.');
  if (pieceSize && format === 'lzma') throw new UsageError('The lzma format has no pieces for -B to size.');
  if (pieceSize && volumeSize < Infinity) throw new UsageError('-B cannot be used with -S.');
}

/** Throws a UsageError if the options that come from xz do not suit the format, or have invalid values. */
function checkXzOptions({ format, encoder, properties, xz }: LzipSettings): void {
  if (format !== 'xz' && Object.keys(xz).length > 0)
    throw new UsageError('--check, --block-size and the filters need --format=xz.');
  if (format !== 'xz' && format !== 'lzma' && Object.keys(properties).length > 0)
    throw new UsageError('--lzma1 and --lzma2 need --format=xz or --format=lzma.');
  const problem = resolveXzOptions({ ...encoder, ...properties, ...xz });
  if (typeof problem === 'string') throw new UsageError(`Bad option: ${problem}.`);
}

/** Parses the value of `-s`: a size in bytes, or 12 to 29 for that power of two. */
function parseDictionarySize(text: string, name: string): number {
  const bits = Number(parseNumber(text, name));
  const isExponent = bits >= LZ_min_dictionary_bits() && bits <= LZ_max_dictionary_bits();
  return isExponent ? 2 ** bits : parseWithin(text, name, '4Ki', '512Mi');
}

/** Returns the settings for an empty command line. */
export function defaultLzipSettings(): LzipSettings {
  return {
    operation: 'compress',
    files: [],
    encoder: {},
    properties: {},
    xz: {},
    format: 'lzip',
    threads: 0,
    memberSize: Infinity,
    volumeSize: Infinity,
    verbosity: 0,
  };
}

/** Returns the decoder's `trailing` option that corresponds to `-a` and `--loose-trailing`. */
export function trailingRule({ trailingError, looseTrailing }: LzipSettings): Trailing {
  return trailingError ? 'error' : looseTrailing ? 'loose' : 'ignore';
}

/** Adds the input names to `settings`, and what follows from its options. Throws a UsageError if they conflict. */
export function completeLzipSettings(settings: LzipSettings, names: string[]): void {
  settings.files = inputNames(names);
  if (settings.toStdout) settings.output = '-';
  if (settings.toStdout || settings.operation !== 'compress') settings.volumeSize = Infinity;
  if (settings.operation === 'list' && !settings.hasFormat) settings.format = 'auto';
  if (settings.operation === 'compress' && settings.pieceSize) settings.threads ||= 1;
  checkCombination(settings);
  if (settings.operation === 'compress') checkXzOptions(settings);
  if (settings.volumeSize < Infinity && settings.output && names.length > 1) {
    throw new UsageError('Only one file can be compressed with both -o and -S.');
  }
}
