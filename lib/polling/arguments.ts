// Checks of arguments and options. Each `check` function returns an error message, or undefined for a valid value, so
// that checks can be chained with `??`.
import { isDetached } from './views.js';

/** Describes a value for an error message: a number, null or undefined as itself, and anything else by its type. */
export function describeValue(value: unknown): string {
  const type = typeof value;
  if (type === 'number' || type === 'bigint' || value == null) return String(value);
  const kind = type === 'object' ? className(value) : type;
  return `${/^[aeio]/i.test(kind) ? 'an' : 'a'} ${kind}`;
}

/** Returns the name of an object's class, or 'object' if it is a plain object or inspecting it throws. */
function className(value: object): string {
  try {
    // Takes "Tag" out of "[object Tag]".
    const tag = Object.prototype.toString.call(value).slice(8, -1);
    const name = String(tag === 'Object' ? value.constructor.name : tag);
    return isDetached(value) ? `transferred or shrunk ${name}` : name.replace(/^(Object)?$/, 'object');
  } catch {
    return 'object';
  }
}

/** Advice for each type that is often passed in place of bytes. The patterns test the result of `describeValue`. */
const ADVICE: [RegExp, string][] = [
  [/Promise/, 'await it first'],
  [/Blob|File$|Response/, 'pass new Uint8Array(await it.arrayBuffer())'],
  [/ArrayBuffer/, 'pass new Uint8Array(it)'],
  [/an Array/, 'join its chunks or numbers in one Uint8Array'],
  [/Stream|Readable/, 'pass its chunks'],
  [/string/, 'read it as bytes, or use TextEncoder'],
];

/** Describes a value that was passed in place of bytes, and adds advice on how to convert it if there is any. */
export function describeNonBytes(value: unknown): string {
  const kind = describeValue(value);
  const advice = ADVICE.find(([pattern]) => pattern.test(kind));
  return advice ? `${kind}; ${advice[1]}` : kind;
}

/** Checks for an integer from `min` to `max`, inclusive. If there is no `max`, Infinity is valid too. */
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
  const actual = typeof value === 'string' ? `'${value}'` : describeValue(value);
  return `${name} must be ${quoted.slice(0, -1).join(', ')} or ${quoted[quoted.length - 1]}, not ${actual}`;
}

/** Checks that `options` is an object, null or undefined. */
export function checkOptions(options: unknown): string | undefined {
  if (options === undefined || typeof options === 'object') return;
  return `options must be an object, not ${describeValue(options)}`;
}

/** Throws a RangeError with the message `problem`, if a check has returned one. */
export function throwIfBadOption(problem: string | undefined): void {
  if (problem) throw new RangeError(problem);
}

/** Returns `settings`, or throws a RangeError if it is an error message instead. */
export function settingsOrThrow<Settings>(settings: Settings | string): Settings {
  if (typeof settings === 'string') throw new RangeError(settings);
  return settings;
}

/** Checks that `offset` and `size` lie within `length` bytes. As in C lzlib, a negative size is not an error. */
export function checkSpan(length: number, offset: unknown, size: unknown): string | undefined {
  const problem = checkInteger('offset', offset, 0, length);
  if (problem || size === undefined || (Number.isInteger(size) && (size as number) < 0)) return problem;
  return checkInteger('size', size, 0, length - (offset as number));
}
