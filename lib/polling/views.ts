// Makes a caller's typed arrays safe to use. They may come from another realm, or be of a subclass whose constructor,
// methods and getters can do anything. A "plain" view is one whose class is known: this realm's Uint8Array, or Buffer.

const UINT8_ARRAY_PROTOTYPE = Uint8Array.prototype;

/** Reads a property of a typed array through the built-in getter, ignoring any override in a subclass. */
function intrinsic<Key extends keyof Uint8Array>(view: unknown, key: Key): Uint8Array[Key] {
  return Reflect.get(UINT8_ARRAY_PROTOTYPE, key, view);
}

/** Node's `Buffer` is the only subclass that is trusted. */
const BUFFER_PROTOTYPE = /* @__PURE__ */ (() =>
  (globalThis as { Buffer?: { prototype: unknown } }).Buffer?.prototype)();

/** Returns a plain view of the same bytes, or null if `value` is not a Uint8Array or is detached. */
export function asPlainBytes(value: unknown): Uint8Array | null {
  if (!ArrayBuffer.isView(value)) return null;
  const prototype: unknown = Object.getPrototypeOf(value);
  // A detached array has length 0, so one with any bytes needs no further check.
  if ((prototype === UINT8_ARRAY_PROTOTYPE || prototype === BUFFER_PROTOTYPE) && (value as Uint8Array).length > 0)
    return value as Uint8Array;
  return intrinsic(value, Symbol.toStringTag) === 'Uint8Array' && !isDetached(value) ? viewBytes(value) : null;
}

/** Does the same as `asPlainBytes` for bytes that are only read. The result can be sliced, and so may be a copy. */
export function asPlainInput(value: unknown): Uint8Array | null {
  const bytes = asPlainBytes(value);
  return bytes && sliceable(bytes);
}

/** Whether this is a content script or a user script in Firefox. Only those have this global. */
const IS_FIREFOX_SANDBOX = 'XPCNativeWrapper' in globalThis;

/**
 * Returns whether `slice` and `subarray` work on a plain view. In the content script of a Firefox extension, both throw
 * for a view of the page's memory, because they are not allowed to read its `constructor`. Such a view can be indexed,
 * and can be the source of a `set`, but not its target.
 */
export function canSlice(bytes: Uint8Array): boolean {
  try {
    // In Firefox, reading `constructor` may work where slicing does not. A trial slice costs small messages several
    // percent of their speed, so it is made only there.
    return (IS_FIREFOX_SANDBOX ? bytes.slice(0, 0) : bytes).constructor !== null;
  } catch {
    return false;
  }
}

/** Returns a copy of `count` bytes of a plain view, whether or not it can be sliced. */
export function copyOf(bytes: Uint8Array, offset: number, count: number): Uint8Array<ArrayBuffer> {
  const copy = new Uint8Array(count);
  copy.set(new Uint8Array(bytes.buffer, bytes.byteOffset + offset, count));
  return copy;
}

/** Returns the plain view itself if it can be sliced, and otherwise a copy. */
export function sliceable<View extends Uint8Array>(bytes: View): View | Uint8Array<ArrayBuffer> {
  return canSlice(bytes) ? bytes : copyOf(bytes, 0, bytes.length);
}

/** Returns a plain view of the bytes of any typed array. */
export function viewBytes(view: unknown): Uint8Array {
  return new Uint8Array(intrinsic(view, 'buffer'), intrinsic(view, 'byteOffset'), intrinsic(view, 'byteLength'));
}

/** Returns whether `value` is a typed array whose buffer has been transferred, or has shrunk to exclude it. */
export function isDetached(value: unknown): boolean {
  try {
    // `keys` throws for such an array, and does almost no work for any other.
    if (isTypedArray(value)) UINT8_ARRAY_PROTOTYPE.keys.call(value);
    return false;
  } catch {
    return true;
  }
}

/** Returns whether `value` is a typed array of any kind, from any realm. */
export function isTypedArray(value: unknown): boolean {
  return intrinsic(value, Symbol.toStringTag) !== undefined;
}
