import { applyOptions, flag, type Option, optionWithValue } from '../arguments.js';
import { CommandError, UsageError } from '../errors.js';
import { parseNumber } from '../numbers.js';

type Operation = 'repair' | 'merge' | 'split' | 'range' | 'decompress' | 'test';

/** The settings that an `lziprecover-ts` command line selects. */
export interface RecoverSettings {
  operation?: Operation;
  /** Which text to print instead of running an operation. */
  text?: 'help' | 'version';
  files: string[];
  /** The range of uncompressed data for `-D`. */
  range: { start: number; end: number };
  output?: string;
  toStdout: boolean;
  force: boolean;
  ignoresErrors: boolean;
  verbosity: number;
}

/** Returns the settings for an empty command line. */
export function defaultRecoverSettings(): RecoverSettings {
  const range = { start: 0, end: Infinity };
  return { files: [], range, toStdout: false, force: false, ignoresErrors: false, verbosity: 0 };
}

function setOperation(settings: RecoverSettings, operation: Operation): void {
  if ((settings.operation ??= operation) !== operation) throw new UsageError('Only one operation can be given.');
}

/** Parses the value of `-D`: `BEGIN`, `BEGIN-END`, `BEGIN,SIZE` or `,SIZE`. */
function parseRange(text: string, option: string): RecoverSettings['range'] {
  const [, first, separator, second] = /^([^,-]*)(?:([,-])(.*))?$/s.exec(text) ?? [];
  const start = first === '' && separator === ',' ? 0 : Number(parseNumber(first, option));
  const end = separator ? Number(parseNumber(second, option)) + (separator === ',' ? start : 0) : Infinity;
  if (start >= end) throw new CommandError(`Option '${option}' needs a range that is not empty, not '${text}'.`);
  return { start, end };
}

const OPTIONS: Option<RecoverSettings>[] = [
  flag('R', 'repair', (settings) => setOperation(settings, 'repair')),
  flag('m', 'merge', (settings) => setOperation(settings, 'merge')),
  flag('s', 'split', (settings) => setOperation(settings, 'split')),
  flag('d', 'decompress', (settings) => setOperation(settings, 'decompress')),
  flag('t', 'test', (settings) => setOperation(settings, 'test')),
  optionWithValue('D', 'range-decompress', (settings, value, name) => {
    setOperation(settings, 'range');
    settings.range = parseRange(value, name);
  }),
  flag('i', 'ignore-errors', (settings) => (settings.ignoresErrors = true)),
  flag('c', 'stdout', (settings) => (settings.toStdout = true)),
  optionWithValue('o', 'output', (settings, value) =>
    value === '-' ? (settings.toStdout = true) : (settings.output = value),
  ),
  flag('f', 'force', (settings) => (settings.force = true)),
  flag('k', 'keep', () => {}),
  flag('q', 'quiet', (settings) => (settings.verbosity = -1)),
  flag('v', 'verbose', (settings) => settings.verbosity++),
  flag('h', 'help', (settings) => (settings.text = 'help')),
  flag('V', 'version', (settings) => (settings.text = 'version')),
];

/** Fills in `settings` from a command line. Throws a CommandError if it is invalid. */
export function applyRecoverArguments(settings: RecoverSettings, args: string[]): void {
  const files = applyOptions(OPTIONS, args, settings, () => settings.text !== undefined);
  const { operation, text } = settings;
  if (text) return;
  if (!operation) throw new UsageError('An operation must be given, such as -R, -m or -cd -i.');
  if (operation === 'decompress' || operation === 'test') {
    // Standard input can be read only once.
    settings.files =
      files.length > 0 ? files.filter((name, index) => name !== '-' || index === files.indexOf('-')) : ['-'];
    return;
  }
  if (operation === 'merge' && files.length < 2) throw new UsageError('Merging needs two or more files.');
  if (operation !== 'merge' && files.length !== 1) throw new UsageError('This operation needs exactly one file.');
  settings.files = files;
}
