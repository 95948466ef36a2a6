import { type Bytes, isAnyBytes } from '../polling/bytes.js';
import { checkCount, hasMethod, isSizedSource, sourceError, toRandomAccess } from './source.js';

/** Compressed data that can be read in any order and may answer later, such as a URL that serves ranges. */
export interface AsyncRandomAccessSource {
  /** The size in bytes. */
  readonly size: number;
  /**
   * Stores the bytes from `position` on in `buffer`, and gives their count. It need not fill the buffer.
   * It may be called again before it has answered.
   */
  read(buffer: Uint8Array, position: number): number | Promise<number>;
}

/** What is used of a `Blob` or a `File`. */
interface BlobLike {
  readonly size: number;
  slice(start: number, end: number): BlobLike;
  arrayBuffer(): Promise<ArrayBuffer>;
}

/** What is used of Node's `FileHandle`. */
interface FileHandleLike {
  stat(): Promise<{ size: number }>;
  read(buffer: Uint8Array, offset: number, length: number, position: number): Promise<{ bytesRead: number }>;
}

/** All that `openReader` can read. */
export type ReaderSource = Bytes | BlobLike | FileHandleLike | AsyncRandomAccessSource;

/** Input that can be read in any order, later. */
export interface AsyncRandomAccessInput {
  readonly size: number;
  /** All the bytes from `start` to `end`, which is at most `size`. */
  slice(start: number, end: number): Uint8Array | Promise<Uint8Array>;
}

/** One way to read every kind of source. Rejects with a TypeError for anything else. */
export async function toAsyncRandomAccess(source: ReaderSource): Promise<AsyncRandomAccessInput> {
  if (isAnyBytes(source)) return toRandomAccess(source);
  const sized = await toSizedSource(source);
  return {
    size: sized.size,
    async slice(start, end) {
      const bytes = new Uint8Array(end - start);
      for (let filled = 0; filled < bytes.length;) {
        const count = await sized.read(bytes.subarray(filled), start + filled);
        filled += checkCount(count, bytes.length - filled, start + filled);
      }
      return bytes;
    },
  };
}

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
