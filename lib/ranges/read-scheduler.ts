// Schedules the concurrent reads of one random-access reader. Each read asks for a range of the uncompressed data. Here
// a member is an lzip member or an .xz block, which can be decoded only from its start. A member that several reads
// need is decoded by one of them, on behalf of all.
import { runInSlice } from '../pumps/time-slice.js';
import { Semaphore } from './semaphore.js';
import { MEMBER_READ_SIZE } from './decode-member.js';
import { type FetchCache, MAX_READ_AHEAD, MAX_SPECULATIVE_SIZE } from './fetch-cache.js';
import type { OnChunk, IndexedMember, MemberDecoder } from './index-format.js';
import { type InputCrcs, MemberPass } from './member-pass.js';
import type { DataRange } from './data-range.js';
import type { Stop } from './stop.js';
import { LruCache } from './lru-cache.js';

/** The most uncompressed data that is cached between reads. A member written by `plzip -9` just fits. */
const MAX_CACHED_DATA_SIZE = 64 << 20;
/** The limit on the combined memory of all reads that are decoding. A read that needs more than this runs alone. */
const MAX_WORKING_MEMORY = 128 << 20;

/**
 * Returns the most memory that decoding a range's members one after another can take: the fetched input, plus the
 * largest dictionary and cached data of any one member.
 */
function workingMemoryFor({ members, inputEnd }: DataRange<IndexedMember>): number {
  // A saved index may hold anything as a dictionary size, which is only used for this estimate.
  const sizeFor = ({ dataSize, dictionarySize }: IndexedMember) =>
    Math.min(typeof dictionarySize === 'number' ? dictionarySize : Infinity, dataSize) +
    (dataSize <= MAX_CACHED_DATA_SIZE ? dataSize : 0);
  const fetchedSize =
    Math.min(inputEnd - members[0].memberOffset, MAX_READ_AHEAD + MEMBER_READ_SIZE) + MAX_SPECULATIVE_SIZE;
  return fetchedSize + members.reduce((largest, member) => Math.max(largest, sizeFor(member)), 0);
}

/** Fills ranges of one file with their uncompressed data. */
export class ReadScheduler<M extends IndexedMember> {
  /** For each member, the ranges that still need it. */
  private readonly waitingRanges = new Map<M, Set<DataRange<M>>>();
  /**
   * The members being decoded. Each promise resolves to the member's data, or to undefined if decoding failed or the
   * member is too large to cache. It never rejects.
   */
  private readonly inFlight = new Map<M, Promise<Uint8Array[] | undefined>>();
  private readonly cache = new LruCache<M, Uint8Array[]>(MAX_CACHED_DATA_SIZE);
  /**
   * The members that are too large to cache and have passed their integrity checks. Each has the CRCs of its compressed
   * input, by which a later pass can trust the data without decoding to the member's end: see `MemberPass`.
   */
  private readonly verified = new Map<M, InputCrcs>();
  /**
   * The latest pass of a decoder over one of those members. A later read can resume it or, if it has reached the
   * member's end, still use its most recent data. To bound memory, either it or `cache` is kept, never both.
   */
  private pausedPass: MemberPass<M> | undefined;
  private readonly memory = new Semaphore(MAX_WORKING_MEMORY);

  constructor(
    private readonly fetchCache: FetchCache,
    private readonly createMemberDecoder: () => MemberDecoder<M>,
  ) {}

  /**
   * Fills `range.bytes`, taking each member from the cache, from another read's decoding, or by decoding it. After
   * `stop`, as after an error, the other reads that need this one's member decode it themselves.
   */
  async fill(range: DataRange<M>, stop: Stop): Promise<void> {
    const { fetchCache, waitingRanges } = this;
    fetchCache.peakReads = Math.max(fetchCache.peakReads, ++fetchCache.activeReads);
    for (const member of range.members) waitingRanges.set(member, (waitingRanges.get(member) ?? new Set()).add(range));
    let acquiredSize = 0;
    // A read that finds all its members decoded by others never needs a decoder.
    let decoder: MemberDecoder<M> | undefined;
    try {
      for (const member of range.members) {
        if (range.progress) range.progress.member = member;
        // This repeats after waiting for memory, and if another read's decoding fails or had gone too far to join.
        while (waitingRanges.get(member)?.has(range) && !stop.hasHappened) {
          const shared = this.cache.get(member) ?? this.inFlight.get(member);
          if (shared) await this.copyChunks(await shared, member, range);
          else if (acquiredSize === 0) await this.memory.acquire((acquiredSize = workingMemoryFor(range)));
          else await this.decode(member, range, (decoder ??= this.createMemberDecoder()), stop);
        }
      }
    } finally {
      for (const member of range.members) this.stopWaiting(member, range);
      decoder?.close();
      fetchCache.release(stop);
      this.memory.release(acquiredSize);
      fetchCache.activeReads--;
    }
  }

  /** Records that `range` no longer needs `member`. */
  private stopWaiting(member: M, range: DataRange<M>): void {
    const ranges = this.waitingRanges.get(member);
    if (ranges?.delete(range) && ranges.size === 0) this.waitingRanges.delete(member);
  }

  /** Copies a member's decoded chunks into `range`, if there are any and the range still needs them. */
  private async copyChunks(chunks: Uint8Array[] | undefined, member: M, range: DataRange<M>): Promise<void> {
    if (!chunks || !this.waitingRanges.get(member)?.has(range)) return;
    this.stopWaiting(member, range);
    let position = member.dataOffset;
    for (const chunk of chunks) {
      if (position < range.end && position + chunk.length > range.start)
        await runInSlice(() => range.copyFrom(chunk, position));
      position += chunk.length;
    }
  }

  /**
   * Decodes a member for the range `owner`. It also fills every other range that starts waiting for the member before
   * decoding passes the start of that range.
   */
  private async decode(member: M, owner: DataRange<M>, decoder: MemberDecoder<M>, stop: Stop): Promise<void> {
    const chunks: Uint8Array[] | undefined = member.dataSize <= MAX_CACHED_DATA_SIZE ? [] : undefined;
    const served = new Set([owner]);
    let servedEnd = owner.end;
    const onChunk: OnChunk = (chunk, position, inputPosition) => {
      chunks?.push(chunk);
      for (const range of this.waitingRanges.get(member) ?? []) {
        if (position <= Math.max(range.start, member.dataOffset)) {
          served.add(range);
          servedEnd = Math.max(servedEnd, range.end);
        }
        if (served.has(range)) range.copyFrom(chunk, position);
        range.progress?.update(member, inputPosition, position + chunk.length);
      }
    };
    let resolveInFlight!: (chunks?: Uint8Array[]) => void;
    this.inFlight.set(member, new Promise((resolve) => (resolveInFlight = resolve)));
    try {
      if (chunks) {
        await this.fetchCache.run(decoder.decode(member, owner.inputEnd, onChunk), stop);
        this.cacheMember(member, chunks);
      } else {
        await this.decodeLarge(member, stop, onChunk, owner.start, () => servedEnd);
      }
      for (const range of served) this.stopWaiting(member, range);
      resolveInFlight(chunks);
    } finally {
      this.inFlight.delete(member);
      resolveInFlight();
    }
  }

  /**
   * Caches a member's data if a read ends in that member, since the next read is most likely to begin there.
   * `peakReads` is the most reads that have ever run at once. So the cache holds one member if reads have never
   * overlapped, and otherwise about two for each concurrent read.
   */
  private cacheMember(member: M, chunks: Uint8Array[]): void {
    const endsHere = ({ members }: DataRange<M>) => members[members.length - 1] === member;
    if (![...(this.waitingRanges.get(member) ?? [])].some(endsHere)) return;
    this.setPausedPass(undefined);
    this.cache.set(member, chunks, member.dataSize, 2 * this.fetchCache.peakReads - 1);
  }

  /**
   * Decodes the data from `start` up to `getEnd()` in a member that is too large to cache. The first pass continues to
   * the member's end, to verify its check. Later passes pause at `getEnd()`, so that a read further on can resume
   * there.
   */
  private async decodeLarge(
    member: M,
    stop: Stop,
    onChunk: OnChunk,
    start: number,
    getEnd: () => number,
  ): Promise<void> {
    const inputCrcs = this.verified.get(member);
    const dataEnd = member.dataOffset + member.dataSize;
    const getPassEnd = () => (inputCrcs && getEnd() < dataEnd ? getEnd() : Infinity);
    let pass = this.pausedPass;
    if (pass?.member === member && pass.start <= Math.max(start, member.dataOffset)) this.pausedPass = undefined;
    else pass = new MemberPass(member, this.createMemberDecoder(), inputCrcs);
    // If this pass fails, the next one must verify the whole member again.
    this.verified.delete(member);
    try {
      await this.fetchCache.run(pass.advance(onChunk, getPassEnd), stop);
      this.verified.set(member, pass.inputCrcs);
      this.setPausedPass(pass);
    } finally {
      if (pass !== this.pausedPass) pass.close();
    }
  }

  /** Closes the paused pass, if there is one, and replaces it with `pass`. Storing a pass empties the cache. */
  private setPausedPass(pass: MemberPass<M> | undefined): void {
    this.pausedPass?.close();
    this.pausedPass = pass;
    if (pass) for (const member of this.cache.keys()) this.cache.delete(member);
  }
}
