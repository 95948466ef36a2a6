import { describeNonBytes } from './arguments.js';
import { isDetached, isTypedArray, viewBytes } from './views.js';

/** Bytes in any of their standard forms. */
export type Bytes = ArrayBufferView | ArrayBufferLike;

/** Goes by the tag, since `instanceof` would refuse a buffer from another realm. */
export function isAnyBytes(value: unknown): value is Bytes {
  return ArrayBuffer.isView(value) || /^\[object (Shared)?ArrayBuffer]$/.test(Object.prototype.toString.call(value));
}

/** A view of the same bytes. Throws a TypeError that lists the `expected` kinds for anything else. */
export function toBytes(data: unknown, expected = 'an ArrayBuffer or a view of one', name = 'data'): Uint8Array {
  if (!isAnyBytes(data) || isDetached(data)) {
    throw new TypeError(`${name} must be ${expected}, not ${describeNonBytes(data)}`);
  }
  if (isTypedArray(data)) return viewBytes(data);
  try {
    const view = ArrayBuffer.isView(data) ? data : new DataView(data);
    return new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
  } catch {
    throw new TypeError(`${name} has been transferred or shrunk; its bytes are gone, so transfer a copy`);
  }
}

/** As `toBytes`, but a string is taken too, as UTF-8. */
export function textOrBytes(data: unknown, name = 'data'): Uint8Array {
  if (typeof data === 'string') return new TextEncoder().encode(data);
  return toBytes(data, 'a string, an ArrayBuffer or a view of one', name);
}

/** Throws a TypeError if `bytes` no longer has the `size` that it had when it was handed over. */
export function checkUnchanged(bytes: Uint8Array, size: number): void {
  if (bytes.length === size) return;
  throw new TypeError('the input was transferred or resized while it was being coded; leave it alone, or pass a copy');
}

/** Joins chunks into one array. */
export function join(chunks: Uint8Array[]): Uint8Array<ArrayBuffer> {
  const joined = new Uint8Array(chunks.reduce((size, chunk) => size + chunk.length, 0));
  let offset = 0;
  for (const chunk of chunks) {
    joined.set(chunk, offset);
    offset += chunk.length;
  }
  return joined;
}
