import type { RandomAccessInput } from './io-task.js';
import { describeValue } from '../polling/arguments.js';
import { type Bytes, isAnyBytes, toBytes } from '../polling/bytes.js';
import { Errno } from '../polling/errno.js';
import { errorAt } from '../polling/lzip-error.js';

/** Compressed data that can be read in any order, such as an open file. */
export interface RandomAccessSource {
  /** The size in bytes. */
  readonly size: number;
  /** Reads the bytes at `position` into `buffer`, and returns their count. It need not fill the buffer. */
  read(buffer: Uint8Array, position: number): number;
}

const ASYNC_ADVICE = 'use openReader, or read it into bytes first';

/**
 * Returns whether `value` has a method of this name. Sources are recognized by their methods rather than with
 * `instanceof`, so that objects from any realm are accepted.
 */
export function hasMethod<Kind>(value: unknown, name: keyof Kind): value is Kind {
  return typeof (value as Kind | undefined)?.[name] === 'function';
}

/** Returns whether `value` has a valid `size` and a `read` method, which may be synchronous or asynchronous. */
export function isSizedSource(value: unknown): value is RandomAccessSource {
  return hasMethod<RandomAccessSource>(value, 'read') && Number.isSafeInteger(value.size) && value.size >= 0;
}

/** Describes an unsupported source for an error message, with advice on what to pass instead. */
function describeBadSource(source: unknown): string {
  const has = (name: string) => hasMethod<Record<string, unknown>>(source, name);
  if (typeof source === 'string' || (typeof URL === 'function' && source instanceof URL))
    return 'a name: open the file or fetch it first';
  if (has('then')) return 'a Promise: await it first';
  if (has('arrayBuffer')) {
    return has('slice') ? `a Blob: ${ASYNC_ADVICE}` : 'a Response: pass the result of its arrayBuffer()';
  }
  if (has('stat')) return `a FileHandle: ${ASYNC_ADVICE}`;
  if (has('pipe') || has('getReader')) return 'a stream, which has no random access: read it into bytes first';
  return has('read')
    ? `one whose size is ${describeValue((source as RandomAccessSource).size)}`
    : describeValue(source);
}

/**
 * Returns the error for an unsupported source. `kinds` lists what is accepted besides objects with `size` and `read`.
 */
export function sourceError(source: unknown, kinds = 'bytes'): TypeError {
  return new TypeError(`source must be ${kinds}, or have a size and a read method, not ${describeBadSource(source)}`);
}

/**
 * Validates and returns the `count` that a source's `read` returned when asked for `requested` bytes at `position`.
 * Throws a TypeError if it is invalid, and a LzipError if it is 0.
 */
export function checkReadCount(count: number, requested: number, position: number): number {
  if (!Number.isInteger(count) || count < 0 || count > requested) {
    throw new TypeError(`source.read must give the count of bytes that it stored, not ${describeValue(count)}`);
  }
  if (count === 0) throw errorAt('the source ends before its stated size', Errno.UnexpectedEof, position);
  return count;
}

/** Wraps bytes or a synchronous source in one common interface. Throws a TypeError for any other value. */
export function toRandomAccess(source: Bytes | RandomAccessSource): RandomAccessInput {
  if (isAnyBytes(source)) {
    const bytes = toBytes(source);
    return { size: bytes.length, slice: (start, end) => bytes.subarray(start, end) };
  }
  if (!isSizedSource(source)) throw sourceError(source);
  const { size } = source;
  return { size, slice: (start, end) => readFully(source, start, Math.min(end, size)) };
}

/** Returns the bytes from `start` up to `end`, calling `source.read` as many times as necessary. */
function readFully(source: RandomAccessSource, start: number, end: number): Uint8Array {
  const bytes = new Uint8Array(Math.max(end - start, 0));
  for (let filled = 0; filled < bytes.length;) {
    const count: unknown = source.read(bytes.subarray(filled), start + filled);
    if (hasMethod<Promise<number>>(count, 'then')) {
      // Nothing awaits this promise, so ignore its rejection, which would otherwise end the process.
      count.then(null, () => {});
      throw new TypeError(`source.read gave a Promise: ${ASYNC_ADVICE}`);
    }
    filled += checkReadCount(count as number, bytes.length - filled, start + filled);
  }
  return bytes;
}
