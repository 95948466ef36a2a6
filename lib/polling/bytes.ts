import { describeNonBytes } from './arguments.js';
import { Errno } from './errno.js';
import { errorFromFailure } from './lzip-error.js';
import { isDetached, isTypedArray, sliceable, viewBytes } from './views.js';

/** Bytes in any of their standard forms. */
export type Bytes = ArrayBufferView | ArrayBufferLike;

/** Goes by the tag, since `instanceof` would refuse a buffer from another realm. */
export function isAnyBytes(value: unknown): value is Bytes {
  return ArrayBuffer.isView(value) || /^\[object (Shared)?ArrayBuffer]$/.test(Object.prototype.toString.call(value));
}

/** A view of the same bytes, or a copy where a view could not be sliced. Throws a TypeError that lists the `expected` kinds for anything else. */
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

/** Jest's jsdom and older React Native have no TextEncoder. */
function utf8(text: string): Uint8Array {
  if (typeof TextEncoder === 'function') return toBytes(new TextEncoder().encode(text));
  // With the flag `u`, the class matches only surrogates that have no partner. TextEncoder replaces those too.
  const latin1 = unescape(encodeURIComponent(text.replace(/[\ud800-\udfff]/gu, '\ufffd')));
  return Uint8Array.from(latin1, (character) => character.charCodeAt(0));
}

/** As `toBytes`, but a string is taken too, as UTF-8. */
export function textOrBytes(data: unknown, name = 'data'): Uint8Array {
  if (typeof data === 'string') return utf8(data);
  return toBytes(data, 'a string, an ArrayBuffer or a view of one', name);
}

/** Throws a TypeError if `bytes` no longer has the `size` that it had when it was handed over. */
export function checkUnchanged(bytes: Uint8Array, size: number): void {
  if (bytes.length === size) return;
  throw new TypeError('the input was transferred or resized while it was being coded; leave it alone, or pass a copy');
}

/** An array for a result. Throws a LzipError, at the input `position`, if there can be none so large. */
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

/** The bytes in all the chunks. */
export function totalSize(chunks: Uint8Array[]): number {
  return chunks.reduce((size, chunk) => size + chunk.length, 0);
}

/** Joins chunks into one array. */
export function concatBytes(chunks: Uint8Array[]): Uint8Array<ArrayBuffer> {
  const joined = allocateResult(totalSize(chunks));
  let offset = 0;
  for (const chunk of chunks) {
    joined.set(chunk, offset);
    offset += chunk.length;
  }
  return joined;
}
