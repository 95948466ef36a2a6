// Each check gives what is wrong in words, or undefined for a good value.
import { isDetached } from './views.js';

/** Names a value in a message: a number by itself, and all else by its kind. */
export function describeValue(value: unknown): string {
  const type = typeof value;
  if (type === 'number' || type === 'bigint' || value == null) return String(value);
  const kind = type === 'object' ? classOf(value) : type;
  return `${/^[aeio]/i.test(kind) ? 'an' : 'a'} ${kind}`;
}

function classOf(value: object): string {
  try {
    const tag = Object.prototype.toString.call(value).slice(8, -1);
    const name = String(tag === 'Object' ? value.constructor.name : tag);
    return isDetached(value) ? `transferred or shrunk ${name}` : name.replace(/^(Object)?$/, 'object');
  } catch {
    return 'object';
  }
}

/** What to do with each kind that is often given for bytes. */
const ADVICE: [RegExp, string][] = [
  [/Promise/, 'await it first'],
  [/Blob|File$|Response/, 'pass new Uint8Array(await it.arrayBuffer())'],
  [/ArrayBuffer|an Array/, 'pass new Uint8Array(it)'],
  [/Stream|Readable/, 'pass its chunks'],
  [/string/, 'read it as bytes, or use TextEncoder'],
];

/** As `describeValue`, for what was given in place of bytes, with what to do about it. */
export function describeNonBytes(value: unknown): string {
  const kind = describeValue(value);
  const advice = ADVICE.find(([pattern]) => pattern.test(kind));
  return advice ? `${kind}; ${advice[1]}` : kind;
}

/** Checks for an integer from `min` to `max`. Where there is no `max`, Infinity passes too. */
export function checkInteger(name: string, value: unknown, min: number, max = Infinity): string | undefined {
  if (typeof value === 'number' && Math.floor(value) === value && value >= min && value <= max) return;
  if (typeof value === 'bigint') return `${name} must be a number, not the bigint ${value}; pass Number(it)`;
  const range = max === Infinity ? `of at least ${min}` : `from ${min} to ${max}`;
  return `${name} must be an integer ${range}, not ${describeValue(value)}`;
}

/** Checks for true or false. */
export function checkBoolean(name: string, value: unknown): string | undefined {
  return typeof value === 'boolean' ? undefined : `${name} must be true or false, not ${describeValue(value)}`;
}

/** Checks for one of two or more strings. */
export function checkChoice(name: string, value: unknown, choices: string[]): string | undefined {
  if (choices.includes(value as string)) return;
  const quoted = choices.map((choice) => `'${choice}'`);
  const given = typeof value === 'string' ? `'${value}'` : describeValue(value);
  return `${name} must be ${quoted.slice(0, -1).join(', ')} or ${quoted[quoted.length - 1]}, not ${given}`;
}

/** Checks that options, where given, are an object. */
export function checkOptions(options: unknown): string | undefined {
  if (options === undefined || typeof options === 'object') return;
  return `options must be an object, not ${describeValue(options)}`;
}

/** Throws a RangeError if a check has found a problem. */
export function throwIfBadOption(problem: string | undefined): void {
  if (problem) throw new RangeError(problem);
}

/** Gives settings, or throws the words that stand in their place as a RangeError. */
export function settingsOrThrow<Settings>(settings: Settings | string): Settings {
  if (typeof settings === 'string') throw new RangeError(settings);
  return settings;
}

/** Checks that `offset` and `size` lie within `length` bytes. As in C, a negative size passes. */
export function checkSpan(length: number, offset: unknown, size: unknown): string | undefined {
  const problem = checkInteger('offset', offset, 0, length);
  if (problem || size === undefined || (Number.isInteger(size) && (size as number) < 0)) return problem;
  return checkInteger('size', size, 0, length - (offset as number));
}
