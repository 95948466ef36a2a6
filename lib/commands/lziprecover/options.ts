import { COMMON_OPTIONS, type CommonSettings, flag, inputNames, type Option, optionWithValue } from '../arguments.js';
import { CommandError, UsageError } from '../errors.js';
import { parseNumber } from '../numbers.js';

type Operation = 'repair' | 'merge' | 'split' | 'range' | 'decompress' | 'test';

/** The settings that an `lziprecover-ts` command line selects. */
export interface RecoverSettings extends CommonSettings {
  operation?: Operation;
  /** The range of uncompressed data for `-D`. */
  range: { start: number; end: number };
  ignoresErrors?: boolean;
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

export const RECOVER_OPTIONS: Option<RecoverSettings>[] = [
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
  flag('k', 'keep', () => {}),
  flag('v', 'verbose', (settings) => settings.verbosity++),
  ...COMMON_OPTIONS,
];

/** Adds the input names to `settings`, and returns its operation. Throws a UsageError if the two conflict. */
export function completeRecoverSettings(settings: RecoverSettings, names: string[]): Operation {
  const { operation } = settings;
  if (!operation) throw new UsageError('An operation must be given, such as -R, -m or -cd -i.');
  if (operation === 'merge' && names.length < 2) throw new UsageError('Merging needs two or more files.');
  const takesOneFile = operation === 'repair' || operation === 'split' || operation === 'range';
  if (takesOneFile && names.length !== 1) throw new UsageError('This operation needs exactly one file.');
  settings.files = operation === 'merge' ? names : inputNames(names);
  return operation;
}
