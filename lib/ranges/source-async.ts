import { type Bytes, isAnyBytes } from '../polling/bytes.js';
import { checkReadCount, hasMethod, isSizedSource, sourceError, toRandomAccess } from './source.js';

/** Compressed data that can be read in any order and asynchronously, such as a URL that serves range requests. */
export interface AsyncRandomAccessSource {
  /** The size in bytes. */
  readonly size: number;
  /**
   * Reads the bytes at `position` into `buffer`, and returns or resolves to their count. It need not fill the buffer.
   * It may be called again before an earlier call has completed.
   */
  read(buffer: Uint8Array, position: number): number | Promise<number>;
}

/** The members of a `Blob` or a `File` that a reader uses. */
interface BlobLike {
  readonly size: number;
  slice(start: number, end: number): BlobLike;
  arrayBuffer(): Promise<ArrayBuffer>;
}

/** The members of Node's `FileHandle` that a reader uses. */
interface FileHandleLike {
  stat(): Promise<{ size: number }>;
  read(buffer: Uint8Array, offset: number, length: number, position: number): Promise<{ bytesRead: number }>;
}

/** Any source that `openReader` accepts. */
export type ReaderSource = Bytes | BlobLike | FileHandleLike | AsyncRandomAccessSource;

/** Input that can be read in any order, possibly asynchronously. */
export interface AsyncRandomAccessInput {
  readonly size: number;
  /** Returns or resolves to all the bytes from `start` up to `end`, which must not exceed `size`. */
  slice(start: number, end: number): Uint8Array | Promise<Uint8Array>;
}

/** Wraps any `ReaderSource` in one common interface. Rejects with a TypeError for any other value. */
export async function toAsyncRandomAccess(source: ReaderSource): Promise<AsyncRandomAccessInput> {
  if (isAnyBytes(source)) return toRandomAccess(source);
  const sizedSource = await toSizedSource(source);
  return {
    size: sizedSource.size,
    async slice(start, end) {
      const bytes = new Uint8Array(end - start);
      for (let filled = 0; filled < bytes.length;) {
        const count = await sizedSource.read(bytes.subarray(filled), start + filled);
        filled += checkReadCount(count, bytes.length - filled, start + filled);
      }
      return bytes;
    },
  };
}

/** Adapts a `Blob` or a `FileHandle` to an object with `size` and `read`. Such an object is returned unchanged. */
async function toSizedSource(source: unknown): Promise<AsyncRandomAccessSource> {
  if (isSizedSource(source)) return source;
  if (hasMethod<BlobLike>(source, 'arrayBuffer') && hasMethod<BlobLike>(source, 'slice')) {
    return {
      size: source.size,
      async read(buffer, position) {
        const bytes = new Uint8Array(await source.slice(position, position + buffer.length).arrayBuffer());
        buffer.set(bytes);
        return bytes.length;
      },
    };
  }
  if (!hasMethod<FileHandleLike>(source, 'stat')) throw sourceError(source, 'bytes, a Blob or a FileHandle');
  return {
    size: (await source.stat()).size,
    read: async (buffer, position) => (await source.read(buffer, 0, buffer.length, position)).bytesRead,
  };
}
