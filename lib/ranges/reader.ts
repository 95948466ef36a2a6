import { throwIfBadOption } from '../polling/arguments.js';
import { resolveMaxOutputSize } from '../pumps/decoder-pump.js';
import { checkProgressOption, ProgressReporter, type ProgressOptions } from '../pumps/progress.js';
import { copyOptions } from '../pumps/copy-options.js';
import { FetchHandle, FetchCache } from './fetch-cache.js';
import { ReadProgress } from './read-progress.js';
import type { CommonRangeOptions, IndexFormat, IndexedMember } from './index-format.js';
import { checkRangeOptions, loadIndex } from './functions.js';
import { checkRange, DataRange } from './data-range.js';
import { ReadScheduler } from './read-scheduler.js';
import { type ReaderSource, toAsyncRandomAccess } from './source-async.js';

/** Provides random access to the uncompressed data of a file. It holds nothing that needs closing. */
export interface Reader<Index> {
  /** The file's index. Save it and pass it as the `index` option to avoid reading it again the next time. */
  readonly index: Index;
  /**
   * Decompresses a part of the file. Any number of reads may run concurrently.
   * @param start - The position of the first byte, in the uncompressed data.
   * @param end - The position after the last byte. It may lie beyond the end of the data.
   * @param options - An `onProgress` here replaces the reader's own for this read. Its final totals are the compressed
   * size of the members that hold the range, and the size of the range.
   * @returns A promise of the bytes from `start` up to `end`, or up to the end of the data.
   * @throws Rejects with the errors that `decompressRange` throws.
   */
  read(start: number, end: number, options?: ProgressOptions): Promise<Uint8Array<ArrayBuffer>>;
}

/** Implements `openReader` for `format`: loads the index of `source`, and resolves to a reader. */
export async function openReaderWith<Index, M extends IndexedMember, Options extends CommonRangeOptions<Index>>(
  format: IndexFormat<Index, M, Options>,
  source: ReaderSource,
  options?: Options & ProgressOptions,
): Promise<Reader<Index>> {
  throwIfBadOption(checkRangeOptions(format.name, options) ?? checkProgressOption(options));
  const settings = copyOptions(options);
  const maxOutputSize = resolveMaxOutputSize(settings);
  // Create a decoder only to validate its options before anything is read.
  format.createMemberDecoder(settings).close();
  const input = await toAsyncRandomAccess(source);
  const readCounts = { active: 0, peak: 1 };
  const fetchCache = new FetchCache(input, readCounts);
  const fetchHandle = new FetchHandle(fetchCache);
  const index = await fetchHandle.run(loadIndex(format, input.size, settings));
  fetchHandle.close();
  // Copy the members, because the caller can modify those in `index`.
  const members = format.membersOf(index).map((member) => ({ ...member }));
  const scheduler = new ReadScheduler(fetchCache, readCounts, () => format.createMemberDecoder(settings));

  return {
    index,
    async read(start, end, readOptions) {
      checkRange(start, end);
      const progressReporter = ProgressReporter.for(readOptions) ?? ProgressReporter.for(settings);
      const range = new DataRange(members, start, end, maxOutputSize);
      range.progress = progressReporter && new ReadProgress(range, progressReporter);
      const work = scheduler.fill(range);
      await (range.progress?.track(work) ?? work);
      return range.bytes;
    },
  };
}
