// Converts the data that callers pass to the functions and streams into Uint8Arrays, and allocates their results.
import { describeNonBytes } from './arguments.js';
import { Errno } from './errno.js';
import { errorFromFailure } from './lzip-error.js';
import { isDetached, isTypedArray, sliceable, viewBytes } from './views.js';

/** Binary data: an ArrayBuffer, a SharedArrayBuffer, or any view of one. */
export type Bytes = ArrayBufferView | ArrayBufferLike;

/**
 * Returns whether `value` is a buffer or a view. It tests the string tag, because `instanceof` would reject a buffer
 * from another realm.
 */
export function isAnyBytes(value: unknown): value is Bytes {
  return ArrayBuffer.isView(value) || /^\[object (Shared)?ArrayBuffer]$/.test(Object.prototype.toString.call(value));
}

/**
 * Returns a Uint8Array view of the same bytes, or a copy if a view could not be sliced (see `canSlice`). Throws a
 * TypeError if `data` is not bytes, or is detached. The message calls it `name`, and lists the `expected` kinds.
 */
export function toBytes(data: unknown, expected = 'an ArrayBuffer or a view of one', name = 'data'): Uint8Array {
  if (!isAnyBytes(data) || isDetached(data)) {
    throw new TypeError(`${name} must be ${expected}, not ${describeNonBytes(data)}`);
  }
  if (isTypedArray(data)) return sliceable(viewBytes(data));
  try {
    const view = ArrayBuffer.isView(data) ? data : new DataView(data);
    return sliceable(new Uint8Array(view.buffer, view.byteOffset, view.byteLength));
  } catch {
    throw new TypeError(`${name} has been transferred or shrunk; its bytes are gone, so transfer a copy`);
  }
}

/** Returns `text` as UTF-8. It has a fallback because Jest's jsdom and older React Native have no TextEncoder. */
function encodeUtf8(text: string): Uint8Array {
  if (typeof TextEncoder === 'function') return toBytes(new TextEncoder().encode(text));
  // With the flag `u`, the class matches only unpaired surrogates. They become U+FFFD, as with TextEncoder.
  const latin1 = unescape(encodeURIComponent(text.replace(/[\ud800-\udfff]/gu, '\ufffd')));
  return Uint8Array.from(latin1, (character) => character.charCodeAt(0));
}

/** Does the same as `toBytes`, but also accepts a string, which it encodes as UTF-8. */
export function toInputBytes(data: unknown, name = 'data'): Uint8Array {
  if (typeof data === 'string') return encodeUtf8(data);
  return toBytes(data, 'a string, an ArrayBuffer or a view of one', name);
}

/** Throws a TypeError if `bytes` no longer has the `size` that it had when the caller passed it in. */
export function checkUnchanged(bytes: Uint8Array, size: number): void {
  if (bytes.length === size) return;
  throw new TypeError('the input was transferred or resized while it was being coded; leave it alone, or pass a copy');
}

/** Allocates an array for a result. If that fails, throws a LzipError with the input position `position`. */
export function allocateResult(size: number, position = 0): Uint8Array<ArrayBuffer> {
  try {
    return new Uint8Array(size);
  } catch {
    throw errorFromFailure(
      { errno: Errno.MemError, cause: `not enough memory for one array of ${size} bytes` },
      position,
    );
  }
}

/** Returns the total number of bytes in the chunks. */
export function totalSize(chunks: Uint8Array[]): number {
  return chunks.reduce((size, chunk) => size + chunk.length, 0);
}

/** Returns a new array that holds the chunks one after another. */
export function concatBytes(chunks: Uint8Array[]): Uint8Array<ArrayBuffer> {
  const joined = allocateResult(totalSize(chunks));
  let offset = 0;
  for (const chunk of chunks) {
    joined.set(chunk, offset);
    offset += chunk.length;
  }
  return joined;
}
