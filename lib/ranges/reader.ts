import { refuseOption } from '../polling/arguments.js';
import { resolveMaxOutputSize } from '../pumps/decoder-pump.js';
import { checkProgress, Meter, type ProgressOptions } from '../pumps/progress.js';
import { copyOptions } from '../pumps/copy-options.js';
import { Cursor, Fetches } from './fetch-cache.js';
import { Follower } from './read-progress.js';
import type { CommonRangeOptions, Indexing, Member } from './index-format.js';
import { checkRangeOptions, indexFor } from './functions.js';
import { checkRange, DataRange } from './data-range.js';
import { SharedReads } from './read-scheduler.js';
import { type ReaderSource, toAsyncSlices } from './source-async.js';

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
export async function openReaderAs<Index, M extends Member, Options extends CommonRangeOptions<Index>>(
  format: Indexing<Index, M, Options>,
  source: ReaderSource,
  options?: Options & ProgressOptions,
): Promise<Reader<Index>> {
  refuseOption(checkRangeOptions(format.name, options) ?? checkProgress(options));
  const settings = copyOptions(options);
  const maxOutputSize = resolveMaxOutputSize(settings);
  format.openMembers(settings).close();
  const input = await toAsyncSlices(source);
  const load = { now: 0, peak: 1 };
  const fetches = new Fetches(input, load);
  const cursor = new Cursor(fetches);
  const index = await cursor.run(indexFor(format, input.size, settings));
  cursor.close();
  /** The caller may change theirs. */
  const members = format.membersOf(index).map((member) => ({ ...member }));
  const reads = new SharedReads(fetches, load, () => format.openMembers(settings));

  return {
    index,
    async read(start, end, readOptions) {
      checkRange(start, end);
      const meter = Meter.for(readOptions) ?? Meter.for(settings);
      const range = new DataRange(members, start, end, maxOutputSize);
      range.follower = meter && new Follower(range, meter);
      const work = reads.fill(range);
      await (range.follower?.follow(work) ?? work);
      return range.bytes;
    },
  };
}
