import type { LzipIndex, LzipMember } from '../lzip/member-index.js';
import { PAUSE, type Walk } from './walk.js';
import { resolveMaxOutputSize } from '../pumps/decoder-pump.js';
import { NO_BYTES } from '../pumps/pump.js';
import { indexFor, type RangeOptions, requireOptions } from '../lzip/ranges.js';
import { checkRange, createMemberPump, cut, decodeRun, joinParts, membersFor } from './decoding.js';
import { BlockCache } from './fetches.js';
import { type ReaderSource, toAsyncSlices } from './source-async.js';
import { inTurn, isSliceOver } from '../pumps/time-slice.js';

/** Random access to the data of a lzip file. It holds nothing that needs closing. */
export interface LzipReader {
  /** The file's index. Save it, and pass it as the `index` option to skip this work the next time. */
  readonly index: LzipIndex;
  /**
   * Gives the uncompressed bytes from `start` up to `end`, or up to the end of the data if that comes first.
   * Any number of reads may be under way at once. It rejects as `decompressRange` throws.
   */
  read(start: number, end: number): Promise<Uint8Array<ArrayBuffer>>;
}

/** The most data that is kept from one read to the next: a member of `plzip -9` just fits. */
const MAX_KEPT_SIZE = 64 << 20;

/** Takes a walk to its end, within the shared time slices. */
async function runPaced<Result>(walk: Walk<Result>, blocks: BlockCache): Promise<Result> {
  let bytes = NO_BYTES as Uint8Array | Promise<Uint8Array>;
  const advance = (): { result: Result } | null => {
    for (;;) {
      const step = walk.next(bytes as Uint8Array);
      if (step.done) return { result: step.value };
      bytes = blocks.get(step.value);
      if ('then' in bytes || isSliceOver(step.value === PAUSE ? 1 : 0)) return null;
    }
  };
  try {
    for (;;) {
      const ended = await inTurn(advance);
      if (ended) return ended.result;
      bytes = await bytes;
    }
  } catch (error) {
    // The source may have failed, or given wrong bytes, just this once.
    blocks.forget();
    throw error;
  }
}

/**
 * Opens a lzip file for reading ranges of its data, with the event loop left free.
 * @throws Rejects with TypeError for a bad source, RangeError for a bad option, LzipError for damage to the
 * structure, and with whatever the source throws.
 */
export async function openReader(source: ReaderSource, options?: RangeOptions): Promise<LzipReader> {
  requireOptions(options);
  const settings = { ...options };
  const maxOutputSize = resolveMaxOutputSize(settings);
  createMemberPump(settings).close();
  const input = await toAsyncSlices(source);
  const blocks = new BlockCache(input);
  const index = await runPaced(indexFor(input.size, settings), blocks);
  /** The caller may change theirs. */
  const ownIndex = { ...index, members: index.members.map((member) => ({ ...member })) };
  /** The last member of the latest run. Its chunks are null if that run failed. */
  let kept: { member: LzipMember; chunks: Promise<Uint8Array[] | null> } | undefined;

  function* decode(run: LzipMember[], start: number, end: number): Walk<Uint8Array[]> {
    const pump = createMemberPump(settings);
    try {
      return yield* decodeRun(pump, run, start, end);
    } finally {
      pump.close();
    }
  }

  async function decodeAndKeep(run: LzipMember[], start: number, end: number): Promise<Uint8Array[]> {
    const member = run[run.length - 1];
    if (member.dataSize > MAX_KEPT_SIZE) return runPaced(decode(run, start, end), blocks);
    const origin = Math.min(Math.max(start, run[0].dataOffset), member.dataOffset);
    const decoded = runPaced(decode(run, origin, Infinity), blocks);
    const chunks = decoded.then(
      (parts) => cut(parts, origin, member.dataOffset, Infinity),
      () => null,
    );
    kept = { member, chunks };
    return cut(await decoded, origin, start, end);
  }

  async function partsOf(run: LzipMember[], start: number, end: number): Promise<Uint8Array[]> {
    if (run.length === 0) return [];
    const [first] = run;
    const chunks = kept?.member === first && (await kept.chunks);
    if (!chunks) return decodeAndKeep(run, start, end);
    return cut(chunks, first.dataOffset, start, end).concat(await partsOf(run.slice(1), start, end));
  }

  return {
    index,
    async read(start, end) {
      checkRange(start, end);
      const parts = await partsOf(membersFor(ownIndex, start, end, maxOutputSize), start, end);
      return runPaced(joinParts(parts), blocks);
    },
  };
}
