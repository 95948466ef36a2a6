import { throwIfBadOption } from '../polling/arguments.js';
import { resolveMaxOutputSize } from '../pumps/decoder-pump.js';
import { checkProgress, ProgressReporter, type ProgressOptions } from '../pumps/progress.js';
import { copyOptions } from '../pumps/copy-options.js';
import { Cursor, FetchCache } from './fetch-cache.js';
import { ReadProgress } from './read-progress.js';
import type { CommonRangeOptions, IndexFormat, IndexedMember } from './index-format.js';
import { checkRangeOptions, loadIndex } from './functions.js';
import { checkRange, DataRange } from './data-range.js';
import { ReadScheduler } from './read-scheduler.js';
import { type ReaderSource, toAsyncRandomAccess } from './source-async.js';

/** Random access to the data of a compressed file. It holds nothing that needs closing. */
export interface Reader<Index> {
  /** The file's index. Save it, and pass it as the `index` option to skip this work the next time. */
  readonly index: Index;
  /**
   * Gives the uncompressed bytes from `start` up to `end`, or up to the end of the data if that comes first.
   * Any number of reads may be under way at once. It rejects as `decompressRange` throws.
   * `onProgress` follows this read, in place of the reader's own. Its totals are the members' size and the range's.
   */
  read(start: number, end: number, options?: ProgressOptions): Promise<Uint8Array<ArrayBuffer>>;
}

/** Every format's `openReader`. */
export async function openReaderWith<Index, M extends IndexedMember, Options extends CommonRangeOptions<Index>>(
  format: IndexFormat<Index, M, Options>,
  source: ReaderSource,
  options?: Options & ProgressOptions,
): Promise<Reader<Index>> {
  throwIfBadOption(checkRangeOptions(format.name, options) ?? checkProgress(options));
  const settings = copyOptions(options);
  const maxOutputSize = resolveMaxOutputSize(settings);
  format.createMemberDecoder(settings).close();
  const input = await toAsyncRandomAccess(source);
  const load = { now: 0, peak: 1 };
  const fetches = new FetchCache(input, load);
  const cursor = new Cursor(fetches);
  const index = await cursor.run(loadIndex(format, input.size, settings));
  cursor.close();
  /** The caller may change theirs. */
  const members = format.membersOf(index).map((member) => ({ ...member }));
  const reads = new ReadScheduler(fetches, load, () => format.createMemberDecoder(settings));

  return {
    index,
    async read(start, end, readOptions) {
      checkRange(start, end);
      const progressReporter = ProgressReporter.for(readOptions) ?? ProgressReporter.for(settings);
      const range = new DataRange(members, start, end, maxOutputSize);
      range.progress = progressReporter && new ReadProgress(range, progressReporter);
      const work = reads.fill(range);
      await (range.progress?.track(work) ?? work);
      return range.bytes;
    },
  };
}
