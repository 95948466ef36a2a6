import { parseArgs } from 'node:util';
import { UsageError } from './errors.js';

/** One row of a command's table of options. */
export interface Option<Settings> {
  readonly short?: string | undefined;
  readonly long?: string | undefined;
  /** The shortest abbreviation of `long`, where shorter ones belong to another option. */
  readonly shortest?: string;
  readonly type: 'boolean' | 'string';
  /** Whether a flag may have a value too, after `=`. */
  readonly takesSettings?: boolean;
  /** `name` is the option as it was typed. */
  apply(settings: Settings, value: string, name: string): void;
}

type Apply<Settings> = Option<Settings>['apply'];

/** An option that takes no value. */
export function flag<Settings>(
  short: string | undefined,
  long: string | undefined,
  apply: Apply<Settings>,
): Option<Settings> {
  return { short, long, type: 'boolean', apply };
}

/** An option that needs a value. */
export function optionWithValue<Settings>(
  short: string | undefined,
  long: string,
  apply: Apply<Settings>,
): Option<Settings> {
  return { short, long, type: 'string', apply };
}

function isAbbreviation(text: string, { long = '', shortest = '' }: Option<never>): boolean {
  return long !== '' && long.startsWith(text) && text.startsWith(shortest);
}

/** parseArgs knows no abbreviations, so it is told of every prefix: it must know which take a value. */
function tokenize(table: Option<never>[], args: string[]) {
  const options: Record<string, { type: Option<never>['type']; short?: string }> = {};
  for (const { long = '', shortest = ' ', type } of table) {
    for (let length = shortest.length; length < long.length; length++) options[long.slice(0, length)] = { type };
  }
  for (const { short, long, type } of table) options[long ?? short ?? ''] = short ? { type, short } : { type };
  return parseArgs({ args, options, strict: false, tokens: true }).tokens;
}

function findOption<Settings>(table: Option<Settings>[], rawName: string): Option<Settings> {
  const exact = table.find(
    ({ short, long }) => (long && rawName === `--${long}`) || (short && rawName === `-${short}`),
  );
  if (exact) return exact;
  const matches = table.filter((option) => rawName.startsWith('--') && isAbbreviation(rawName.slice(2), option));
  if (matches.length === 1) return matches[0];
  if (matches.length === 0) throw new UsageError(`Unknown option '${rawName}'.`);
  const names = matches.map(({ long }) => `--${long}`).join(' or ');
  throw new UsageError(`Option '${rawName}' is ambiguous: it could be ${names}.`);
}

/**
 * Applies a command line's options in order, so that the last setting wins and `-q` silences later errors, and
 * gives its other arguments. It stops early once `isSettled`, as after `--help`.
 */
export function applyOptions<Settings>(
  table: Option<Settings>[],
  args: string[],
  settings: Settings,
  isSettled: () => boolean,
): string[] {
  const names: string[] = [];
  const steps: (() => void)[] = [];
  for (const token of tokenize(table, args)) {
    if (token.kind === 'positional') names.push(token.value);
    // parseArgs takes a dash within a bundle, as in `-9-k`, for the end of the options.
    if (token.kind === 'option-terminator' && args[token.index] !== '--')
      throw new UsageError(`Stray '-' in '${args[token.index]}'.`);
    if (token.kind !== 'option') continue;
    const { rawName, value } = token;
    const option = findOption(table, rawName);
    if (option.type === 'string' && !value) throw new UsageError(`Option '${rawName}' needs a value.`);
    if (option.type === 'boolean' && !option.takesSettings && value !== undefined)
      throw new UsageError(`Option '${rawName}' takes no value.`);
    steps.push(() => option.apply(settings, value ?? '', rawName));
  }
  for (const step of steps) if (!isSettled()) step();
  return names;
}
