// A server gives the same preset to thousands of coders. They share one copy of it, and all that is computed from it.
import { toInputBytes } from '../polling/bytes.js';
import { parsePreset, type Preset } from './preset.js';

/** A preset up to this size is worth some memory that may never be used again. */
export const MAX_SMALL_PRESET = 1 << 20;

/** A preset in memory of its own, which the caller cannot change. */
export interface SharedPreset extends Preset {
  /** A copy of the `preset` option. */
  readonly bytes: Uint8Array;
  /** The results of `computeOnce`. */
  readonly results: Map<string, unknown>;
}

/** The presets by the object that they were given as. Each lasts as long as that object, or a coder, does. */
const presetsByOption = /* @__PURE__ */ new WeakMap<object, SharedPreset>();
/** The latest small preset, for a caller who passes a string, or a new array each time. */
let latest: SharedPreset | undefined;

/** Returns the preset for a `preset` option. Throws a RangeError if that is not valid. */
export function sharePreset(option: unknown = ''): SharedPreset {
  const bytes = presetBytes(option);
  if (bytes.length === 0) return createPreset(bytes);
  // The caller may have changed the bytes since they were last seen.
  const known = [presetsByOption.get(option as object), latest].find((each) => each && areEqual(each.bytes, bytes));
  const preset = known ?? createPreset(bytes);
  if (typeof option === 'object') presetsByOption.set(option!, preset);
  if (bytes.length <= MAX_SMALL_PRESET) latest = preset;
  return preset;
}

/** Returns the result of `compute`, which is called only once for each preset and `key`. */
export function computeOnce<Result>({ results }: SharedPreset, key: string, compute: () => Result): Result {
  if (!results.has(key)) results.set(key, compute());
  return results.get(key) as Result;
}

function createPreset(original: Uint8Array): SharedPreset {
  const bytes = original.slice();
  return { ...parsePreset(bytes), bytes, results: new Map() };
}

/** Returns the `preset` option as bytes. Throws a RangeError, as for any bad option, unless it is bytes or a string. */
function presetBytes(preset: unknown): Uint8Array {
  try {
    return toInputBytes(preset, 'preset');
  } catch (error) {
    throw Object.assign(new RangeError((error as Error).message), { cause: error });
  }
}

function areEqual(first: Uint8Array, second: Uint8Array): boolean {
  const { length } = first;
  if (length !== second.length) return false;
  const firstView = new DataView(first.buffer, first.byteOffset);
  const secondView = new DataView(second.buffer, second.byteOffset);
  let index = 0;
  while (index + 4 <= length && firstView.getInt32(index) === secondView.getInt32(index)) index += 4;
  while (index < length && first[index] === second[index]) index++;
  return index === length;
}
