// A server gives the same preset to thousands of coders. They share one copy of it, and all that is computed from it.
import { toInputBytes } from '../polling/bytes.js';
import { parsePreset, type Preset } from './preset.js';

/** A larger preset is probably a file, for a delta, and may well be used only once. */
export const MAX_SMALL_PRESET = 1 << 17;
/** A caller may try one preset with any number of dictionary sizes, so only the latest results are kept. */
const MAX_RESULTS = 16;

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

/** Returns the result of `compute`, which is called only if the preset has none under `key`. */
export function computeOnce<Result>({ results }: SharedPreset, key: string, compute: () => Result): Result {
  if (!results.has(key)) results.set(key, compute());
  if (results.size > MAX_RESULTS) results.delete(results.keys().next().value!);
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
  if (first.length !== second.length) return false;
  for (let index = 0; index < first.length; index++) if (first[index] !== second[index]) return false;
  return true;
}
