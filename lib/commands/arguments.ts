// Parses a command line against a table of options, allowing abbreviated long options as lzip does.
import { parseArgs } from 'node:util';
import { UsageError } from './errors.js';

/** The settings that both commands have. */
export interface CommonSettings {
  /** Which text to print instead of running an operation. */
  text?: 'help' | 'version';
  /** The input names. `-` is standard input. */
  files: string[];
  /** The one file for all output. */
  output?: string;
  toStdout?: boolean;
  force?: boolean;
  /** From -1, for no messages at all, upward. */
  verbosity: number;
}

/** One row of a command's table of options. */
export interface Option<Settings> {
  readonly short?: string | undefined;
  readonly long?: string | undefined;
  /** The shortest accepted abbreviation of `long`. Set it where shorter ones belong to another option. */
  readonly shortest?: string | undefined;
  /** `'boolean'` for a flag, and `'string'` for an option that needs a value. */
  readonly type: 'boolean' | 'string';
  /** Whether a flag accepts an optional value after `=`, as in `--delta=dist=4`. */
  readonly allowsValue?: boolean;
  /** Records the option in `settings`. `value` is empty if there is none, and `name` is the option as it was typed. */
  apply(settings: Settings, value: string, name: string): void;
}

type Apply<Settings> = Option<Settings>['apply'];

/** Returns an option that takes no value. */
export function flag<Settings>(
  short: string | undefined,
  long: string | undefined,
  apply: Apply<Settings>,
): Option<Settings> {
  return { short, long, type: 'boolean', apply };
}

/** Returns an option that needs a value. */
export function optionWithValue<Settings>(short: string, long: string, apply: Apply<Settings>): Option<Settings> {
  return { short, long, type: 'string', apply };
}

/** The options that mean the same in both commands. */
export const COMMON_OPTIONS: Option<CommonSettings>[] = [
  flag('h', 'help', (settings) => (settings.text = 'help')),
  flag('V', 'version', (settings) => (settings.text = 'version')),
  flag('c', 'stdout', (settings) => (settings.toStdout = true)),
  flag('f', 'force', (settings) => (settings.force = true)),
  flag('q', 'quiet', (settings) => (settings.verbosity = -1)),
  optionWithValue('o', 'output', (settings, value) =>
    value === '-' ? (settings.toStdout = true) : (settings.output = value),
  ),
];

function isAbbreviation(text: string, { long = '', shortest = '' }: Option<never>): boolean {
  return long !== '' && long.startsWith(text) && text.startsWith(shortest);
}

/**
 * Splits the arguments into tokens. `parseArgs` does not support abbreviations, but must know which options take a
 * value, so every abbreviation is declared to it as an option.
 */
function tokenize(table: Option<never>[], args: string[]) {
  const options: Record<string, { type: Option<never>['type']; short?: string }> = {};
  // Only the length of `shortest` is used, so the default allows abbreviations of one character.
  for (const { long = '', shortest = ' ', type } of table) {
    for (let length = shortest.length; length < long.length; length++) options[long.slice(0, length)] = { type };
  }
  for (const { short, long, type } of table) options[long ?? short ?? ''] = short ? { type, short } : { type };
  return parseArgs({ args, options, strict: false, tokens: true }).tokens;
}

/** Returns the option that `rawName` names or abbreviates. Throws a UsageError if it is unknown or ambiguous. */
function findOption<Settings>(table: Option<Settings>[], rawName: string): Option<Settings> {
  const exact = table.find(
    ({ short, long }) => (long && rawName === `--${long}`) || (short && rawName === `-${short}`),
  );
  if (exact) return exact;
  const matches = table.filter((option) => rawName.startsWith('--') && isAbbreviation(rawName.slice(2), option));
  if (matches.length === 1) return matches[0];
  if (matches.length === 0) throw new UsageError(`Unknown option '${rawName}'.`);
  const candidates = matches.map(({ long }) => `--${long}`).join(' or ');
  throw new UsageError(`Option '${rawName}' is ambiguous: it could be ${candidates}.`);
}

/**
 * Applies a command line's options to `settings`, and returns the positional arguments. The options are applied in
 * order, so that the last setting wins and `-q` silences later errors. Those after `--help` or `--version` are
 * skipped.
 */
export function applyOptions<Settings extends CommonSettings>(
  table: Option<Settings>[],
  args: string[],
  settings: Settings,
): string[] {
  const positionals: string[] = [];
  const actions: (() => void)[] = [];
  for (const token of tokenize(table, args)) {
    if (token.kind === 'positional') positionals.push(token.value);
    // `parseArgs` mistakes a dash within a group of short options, as in `-9-k`, for the `--` that ends the options.
    if (token.kind === 'option-terminator' && args[token.index] !== '--')
      throw new UsageError(`Stray '-' in '${args[token.index]}'.`);
    if (token.kind !== 'option') continue;
    const { rawName, value } = token;
    const option = findOption(table, rawName);
    if (option.type === 'string' && !value) throw new UsageError(`Option '${rawName}' needs a value.`);
    if (option.type === 'boolean' && !option.allowsValue && value !== undefined)
      throw new UsageError(`Option '${rawName}' takes no value.`);
    actions.push(() => option.apply(settings, value ?? '', rawName));
  }
  for (const action of actions) if (!settings.text) action();
  return positionals;
}

/** Returns the inputs to read for these arguments. Standard input is the default, and can be read only once. */
export function inputNames(names: string[]): string[] {
  const firstDash = names.indexOf('-');
  return names.length > 0 ? names.filter((name, index) => name !== '-' || index === firstDash) : ['-'];
}
