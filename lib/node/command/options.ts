import { parseArgs } from 'node:util';
import { type EncoderOptions, LZ_max_dictionary_bits, LZ_min_dictionary_bits } from '../../index.js';
import { CommandError } from './failure.js';
import { parseNumber, parseWithin } from './numbers.js';

/** What a command line asks for. */
export interface Settings {
  operation: 'compress' | 'decompress' | 'test' | 'list' | 'help' | 'version';
  /** `-` is standard input, and stands at most once. */
  files: string[];
  /** One file for all output, or `-` for standard output. */
  output?: string;
  encoder: Pick<EncoderOptions, 'level' | 'dictionarySize' | 'matchLenLimit'>;
  memberSize: number;
  volumeSize: number;
  /** From -1, for no messages at all, to 4. */
  verbosity: number;
  toStdout?: boolean;
  force?: boolean;
  keep?: boolean;
  recompress?: boolean;
  trailingError?: boolean;
  looseTrailing?: boolean;
  legacy?: boolean;
}

interface Option {
  readonly short?: string | undefined;
  readonly long?: string | undefined;
  readonly type: 'boolean' | 'string';
  apply(settings: Settings, value: string, name: string): void;
}

const flag = (short: string | undefined, long: string | undefined, apply: Option['apply']): Option => ({
  short,
  long,
  type: 'boolean',
  apply,
});
const valued = (short: string, long: string, apply: Option['apply']): Option => ({
  short,
  long,
  type: 'string',
  apply,
});

function operation(short: string, long: Settings['operation']): Option {
  return flag(short, long, (settings) => {
    if (settings.operation !== 'compress' && settings.operation !== long)
      throw usageError('Only one of -d, -l and -t can be given.');
    settings.operation = long;
  });
}

const LEVEL_NAMES: Record<number, string> = { 0: 'fast', 9: 'best' };

const OPTIONS: Option[] = [
  ...Array.from({ length: 10 }, (_, level) =>
    flag(String(level), LEVEL_NAMES[level], (settings) => (settings.encoder = { level })),
  ),
  operation('d', 'decompress'),
  operation('l', 'list'),
  operation('t', 'test'),
  flag('h', 'help', (settings) => (settings.operation = 'help')),
  flag('V', 'version', (settings) => (settings.operation = 'version')),
  flag('a', 'trailing-error', (settings) => (settings.trailingError = true)),
  flag('c', 'stdout', (settings) => (settings.toStdout = true)),
  flag('f', 'force', (settings) => (settings.force = true)),
  flag('F', 'recompress', (settings) => (settings.recompress = true)),
  flag('k', 'keep', (settings) => (settings.keep = true)),
  flag('q', 'quiet', (settings) => (settings.verbosity = -1)),
  flag('v', 'verbose', (settings) => (settings.verbosity = Math.min(settings.verbosity + 1, 4))),
  flag(undefined, 'loose-trailing', (settings) => (settings.looseTrailing = true)),
  flag(undefined, 'legacy', (settings) => (settings.legacy = true)),
  valued(
    'b',
    'member-size',
    (settings, value, name) => (settings.memberSize = parseWithin(value, name, '100k', '2Pi')),
  ),
  valued(
    'S',
    'volume-size',
    (settings, value, name) => (settings.volumeSize = parseWithin(value, name, '100k', '4Ei')),
  ),
  valued(
    'm',
    'match-length',
    ({ encoder }, value, name) => (encoder.matchLenLimit = parseWithin(value, name, '5', '273')),
  ),
  valued(
    's',
    'dictionary-size',
    ({ encoder }, value, name) => (encoder.dictionarySize = parseDictionarySize(value, name)),
  ),
  valued('n', 'threads', () => {}),
  valued('o', 'output', (settings, value) => (value === '-' ? (settings.toStdout = true) : (settings.output = value))),
];

function usageError(message: string): CommandError {
  return new CommandError(`${message}\nTry 'lzip-ts --help' for more information.`);
}

function parseDictionarySize(text: string, name: string): number {
  const bits = Number(parseNumber(text, name));
  const isPower = bits >= LZ_min_dictionary_bits() && bits <= LZ_max_dictionary_bits();
  return isPower ? 2 ** bits : parseWithin(text, name, '4Ki', '512Mi');
}

/** parseArgs knows no abbreviations, so it is told of every prefix: it must know which take a value. */
function tokenize(args: string[]) {
  const options: Record<string, { type: Option['type']; short?: string }> = {};
  for (const { short, long = '', type } of OPTIONS) {
    for (let length = 1; length <= long.length; length++) options[long.slice(0, length)] = { type };
    if (short) options[long || short] = { type, short };
  }
  return parseArgs({ args, options, strict: false, tokens: true }).tokens;
}

function findOption(rawName: string): Option {
  const isLong = rawName.startsWith('--');
  const matches = OPTIONS.filter(({ short, long }) =>
    isLong ? long?.startsWith(rawName.slice(2)) : short === rawName.slice(1),
  );
  if (matches.length === 1) return matches[0];
  if (matches.length === 0) throw usageError(`Unknown option '${rawName}'.`);
  throw usageError(
    `Option '${rawName}' is ambiguous: it could be ${matches.map(({ long }) => `--${long}`).join(' or ')}.`,
  );
}

/** The settings of an empty command line. */
export function defaultSettings(): Settings {
  return { operation: 'compress', files: [], encoder: {}, memberSize: Infinity, volumeSize: Infinity, verbosity: 0 };
}

/** Applies a command line in order, so that the last setting wins and `-q` silences later errors. */
export function applyArguments(settings: Settings, args: string[]): void {
  const { files } = settings;
  const steps: (() => void)[] = [];
  let namedCount = 0;
  for (const token of tokenize(args)) {
    if (token.kind === 'positional') {
      namedCount++;
      if (token.value !== '-' || !files.includes('-')) files.push(token.value);
    }
    // parseArgs takes a dash within a bundle, as in `-9-k`, for the end of the options.
    if (token.kind === 'option-terminator' && args[token.index] !== '--')
      throw usageError(`Stray '-' in '${args[token.index]}'.`);
    if (token.kind !== 'option') continue;
    const { rawName, value } = token;
    const option = findOption(rawName);
    if (option.type === 'string' && !value) throw usageError(`Option '${rawName}' needs a value.`);
    if (option.type === 'boolean' && value !== undefined) throw usageError(`Option '${rawName}' takes no value.`);
    steps.push(() => option.apply(settings, value ?? '', rawName));
  }
  for (const step of steps) {
    step();
    if (settings.operation === 'help' || settings.operation === 'version') return;
  }
  if (files.length === 0) files.push('-');
  if (settings.toStdout) settings.output = '-';
  if (settings.toStdout || settings.operation !== 'compress') settings.volumeSize = Infinity;
  if (settings.volumeSize < Infinity && settings.output && namedCount > 1) {
    throw usageError('Only one file can be compressed with both -o and -S.');
  }
}
