// A caller's bytes may be of a subclass, whose constructor, methods and getters can do anything, or of another realm.

const PLAIN = Uint8Array.prototype;

/** A typed array's true property, whatever its class says. */
function intrinsic<Key extends keyof Uint8Array>(view: unknown, key: Key): Uint8Array[Key] {
  return Reflect.get(PLAIN, key, view);
}

/** Node's `Buffer` is the one subclass that is known to behave. */
const BUFFER = /* @__PURE__ */ (() => (globalThis as { Buffer?: { prototype: unknown } }).Buffer?.prototype)();

/** A view of the same bytes that is safe to call methods on, or null unless `value` is a usable Uint8Array. */
export function asPlainBytes(value: unknown): Uint8Array | null {
  if (!ArrayBuffer.isView(value)) return null;
  const prototype: unknown = Object.getPrototypeOf(value);
  if ((prototype === PLAIN || prototype === BUFFER) && (value as Uint8Array).length > 0) return value as Uint8Array;
  return intrinsic(value, Symbol.toStringTag) === 'Uint8Array' && !isDetached(value) ? viewBytes(value) : null;
}

/** As `asPlainBytes`, for bytes that are only read. The result can be sliced, and so may be a copy. */
export function asPlainInput(value: unknown): Uint8Array | null {
  const bytes = asPlainBytes(value);
  return bytes && sliceable(bytes);
}

/**
 * Whether `slice` and `subarray` work on a plain view. In the content script of a Firefox extension, both throw for a view
 * of the page's memory, since they may not read its `constructor`. Such a view can be indexed, and can be the source of a
 * `set`, but not its target.
 */
export function canSlice(bytes: Uint8Array): boolean {
  try {
    bytes.slice(0, 0);
    return true;
  } catch {
    return false;
  }
}

/** Copies `count` bytes of a plain view, whether or not it can be sliced. */
export function copyOf(bytes: Uint8Array, offset: number, count: number): Uint8Array<ArrayBuffer> {
  const copy = new Uint8Array(count);
  copy.set(new Uint8Array(bytes.buffer, bytes.byteOffset + offset, count));
  return copy;
}

/** Returns the plain view itself if it can be sliced, and otherwise a copy. */
export function sliceable<View extends Uint8Array>(bytes: View): View | Uint8Array<ArrayBuffer> {
  return canSlice(bytes) ? bytes : copyOf(bytes, 0, bytes.length);
}

/** A plain view of any typed array's bytes. */
export function viewBytes(view: unknown): Uint8Array {
  return new Uint8Array(intrinsic(view, 'buffer'), intrinsic(view, 'byteOffset'), intrinsic(view, 'byteLength'));
}

/** Whether `value` is a typed array whose memory has been transferred, or has shrunk from under it. */
export function isDetached(value: unknown): boolean {
  try {
    if (isTypedArray(value)) PLAIN.keys.call(value);
    return false;
  } catch {
    return true;
  }
}

/** Whether `value` is a typed array of any kind, from any realm. */
export function isTypedArray(value: unknown): boolean {
  return intrinsic(value, Symbol.toStringTag) !== undefined;
}
