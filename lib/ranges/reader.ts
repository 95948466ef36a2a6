import { settingsOrThrow, throwIfBadOption } from '../polling/arguments.js';
import { CallKind, checkRefusals } from '../polling/option-table.js';
import { type OutputLimitOptions, resolveOutputLimit } from '../polling/output-limit.js';
import { checkProgressOption, reporterFor } from '../pumps/progress.js';
import { type AsyncOptions, resolveSignal } from '../pumps/stream-options.js';
import { copyOptions } from '../pumps/copy-options.js';
import { FetchCache } from './fetch-cache.js';
import { ReadProgress } from './read-progress.js';
import type { AnyIndex, CommonRangeOptions, IndexFormat } from './index-format.js';
import { loadIndex } from './functions.js';
import { checkRange, DataRange } from './data-range.js';
import { ReadScheduler } from './read-scheduler.js';
import { Stop } from './stop.js';
import { type ReaderSource, toAsyncRandomAccess } from './source-async.js';

/** Provides random access to the uncompressed data of a file. It holds nothing that needs closing. */
export interface Reader<Index> {
  /** The file's index. Save it and pass it as the `index` option to avoid reading it again the next time. */
  readonly index: Index;
  /**
   * Decompresses a part of the file. Any number of reads may run concurrently.
   * @param start - The position of the first byte, in the uncompressed data.
   * @param end - The position after the last byte. It may lie beyond the end of the data.
   * @param options - A `signal` or an output limit here holds beside the reader's own. An `onProgress` replaces the reader's own.
   * Its final totals are the compressed size of the members that hold the range, and the size of the range.
   * @returns A promise of the bytes from `start` up to `end`, or up to the end of the data.
   * @throws Rejects with the errors that `decompressRange` throws, and with an AbortError if a `signal` is aborted.
   */
  read(start: number, end: number, options?: AsyncOptions & OutputLimitOptions): Promise<Uint8Array<ArrayBuffer>>;
}

/** Implements `openReader` for `format`: loads the index of `source`, and resolves to a reader. */
export async function openReaderWith<Index extends AnyIndex, Options extends CommonRangeOptions<Index>>(
  format: IndexFormat<Index, Options>,
  source: ReaderSource,
  options?: Options & AsyncOptions,
): Promise<Reader<Index>> {
  throwIfBadOption(checkRefusals(CallKind.OpenReader, format.name, options) ?? checkProgressOption(options));
  const settings = copyOptions(options);
  const outputLimit = settingsOrThrow(resolveOutputLimit(settings));
  const signal = resolveSignal(settings);
  // Create a decoder only to validate its options before anything is read.
  format.createMemberDecoder(settings).close();
  const input = await Stop.run([signal], (stop) => stop.race(toAsyncRandomAccess(source)));
  const fetchCache = new FetchCache(input);
  const index = await Stop.run([signal], (stop) =>
    fetchCache.run(loadIndex(format, input.size, settings), stop).finally(() => fetchCache.release(stop)),
  );
  // Copy the members, because the caller can modify those in `index`.
  const members = index.members.map((member) => ({ ...member }));
  const scheduler = new ReadScheduler(fetchCache, () => format.createMemberDecoder(settings));

  return {
    index,
    async read(start, end, readOptions) {
      checkRange(start, end);
      const progressReporter = reporterFor(readOptions) ?? reporterFor(settings);
      const ownLimit = settingsOrThrow(resolveOutputLimit(readOptions));
      const range = new DataRange(members, start, end, ownLimit.size < outputLimit.size ? ownLimit : outputLimit);
      range.progress = progressReporter && new ReadProgress(range, progressReporter);
      await Stop.run([signal, resolveSignal(readOptions)], (stop) => {
        const work = stop.race(scheduler.fill(range, stop));
        return range.progress?.track(work) ?? work;
      });
      return range.bytes;
    },
  };
}
