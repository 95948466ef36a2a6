// Turns the many small read requests of a reader's I/O tasks into a few large reads of the source, called fetches,
// which the tasks share.
import { runInSlice, isSliceOver } from '../pumps/time-slice.js';
import type { Stop } from './stop.js';
import { LruCache } from './lru-cache.js';
import type { AsyncRandomAccessInput } from './source-async.js';
import { PAUSE, type ReadRequest, type IoTask } from './io-task.js';

/** Requests within this distance count as near: fetching the gap costs about as much as one more fetch. */
const NEAR_DISTANCE = 1 << 16;
/** The most bytes that are fetched speculatively, beyond those requested. */
export const MAX_SPECULATIVE_SIZE = 1 << 20;
/** The most bytes that are fetched because a request's `readAheadEnd` says that they will be needed. */
export const MAX_READ_AHEAD = 1 << 23;
/** The fewest extra bytes fetched when moving backward, so that a member's header comes with the trailer before it. */
const MIN_BACKWARD_EXTRA = 32;
/** Limits on the total size and the number of fetches that are cached for later reads. */
const MAX_CACHED_SIZE = 16 << 20;
const MAX_CACHED_COUNT = 256;

/** One read of the source, from `start` up to `end`. `bytes` is a promise until the read completes. */
interface Fetch {
  readonly start: number;
  readonly end: number;
  /** The number of consecutive bytes, up to `end`, that this fetch and earlier ones have read. */
  readonly streak: number;
  bytes: Uint8Array | Promise<Uint8Array>;
}

/**
 * Runs I/O tasks on one source. It fetches their bytes with read-ahead, and caches them for later requests. Each call
 * of the reader is known by its `Stop`.
 */
export class FetchCache {
  /** The number of reads in progress. The amount of read-ahead depends on it. */
  activeReads = 0;
  /** The highest value that `activeReads` has had, and at least 1. The amount of caching depends on it. */
  peakReads = 1;
  /** The fetch that each call used last. It stays available even if other reads evict it from `cache`. */
  private readonly pinned = new Map<Stop, Fetch>();
  private readonly cache = new LruCache<Fetch, Fetch>(MAX_CACHED_SIZE);
  /** The number of speculative bytes chosen for the previous fetch. */
  private lastExtra = 0;
  /** This and `lastEnd` are the bounds of the previous request. */
  private lastStart = -Infinity;
  private lastEnd = -Infinity;

  constructor(private readonly input: AsyncRandomAccessInput) {}

  /** Runs an I/O task to completion within the shared time slices, and resolves to its result. */
  async run<Result>(task: IoTask<Result>, stop: Stop): Promise<Result> {
    let bytes = new Uint8Array(0) as Uint8Array | Promise<Uint8Array>;
    // Resumes the task until it is done. Returns null if it must first wait for a fetch or for the next time slice.
    const advance = (): { result: Result } | null => {
      for (;;) {
        const step = task.next(bytes as Uint8Array);
        if (step.done) return { result: step.value };
        bytes = this.get(stop, step.value);
        // A `PAUSE` follows a step of decoding, so it counts as one step of work toward the time slice.
        if ('then' in bytes || isSliceOver(step.value === PAUSE ? 1 : 0)) return null;
      }
    };
    try {
      for (;;) {
        const outcome = await runInSlice(advance);
        if (outcome) return outcome.result;
        bytes = await stop.race(bytes);
      }
    } catch (error) {
      task.return(undefined as Result);
      // The source may have returned wrong bytes only this once, so nothing that it gave is kept.
      for (const fetch of this.cache.keys()) this.cache.delete(fetch);
      this.lastStart = this.lastEnd = -Infinity;
      throw error;
    }
  }

  /** Unpins the fetch that a call used last. */
  release(stop: Stop): void {
    this.pinned.delete(stop);
  }

  /** Returns the requested bytes: directly if they have already been fetched, and otherwise as a promise. */
  private get(stop: Stop, [start, unclampedEnd, readAheadEnd = 0]: ReadRequest): Uint8Array | Promise<Uint8Array> {
    const end = Math.min(unclampedEnd, this.input.size);
    if (start >= end) return new Uint8Array(0);
    const covers = (fetch: Fetch | undefined) => fetch && start >= fetch.start && end <= fetch.end;
    const current = this.pinned.get(stop);
    const existing = covers(current) ? current : [...this.pinned.values(), ...this.cache.keys()].find(covers);
    const fetch = existing ?? this.startFetch(start, end, readAheadEnd);
    if (fetch !== current) this.pin(stop, fetch);
    this.lastStart = start;
    this.lastEnd = end;
    const requestedPart = (fetched: Uint8Array) => fetched.subarray(start - fetch.start, end - fetch.start);
    if (!('then' in fetch.bytes)) return requestedPart(fetch.bytes);
    // If an existing fetch fails, repeat the request. It may have failed for a reason that applies only to the caller
    // that started it, such as missing credentials.
    return fetch.bytes.then(requestedPart, existing && (() => this.get(stop, [start, end, readAheadEnd])));
  }

  /**
   * Pins `fetch` for a call, and makes it the newest entry in the cache. The cache holds one fetch if reads have never
   * overlapped, and otherwise about two for each concurrent read.
   */
  private pin(stop: Stop, fetch: Fetch): void {
    this.pinned.set(stop, fetch);
    this.cache.set(fetch, fetch, fetch.end - fetch.start, Math.min(2 * this.peakReads - 1, MAX_CACHED_COUNT));
  }

  /**
   * Starts and returns a fetch that covers a request, plus some speculative bytes.
   * While at most one read is active and its requests are near each other, each fetch doubles the extra bytes, in the
   * direction in which the requests are moving. Otherwise they are limited to the length of the sequential streak that
   * the request continues, because concurrent reads may evict them unused.
   */
  private startFetch(requestStart: number, requestEnd: number, readAheadEnd: number): Fetch {
    const isAlone = this.activeReads <= 1;
    const isNear =
      isAlone && requestStart < this.lastEnd + NEAR_DISTANCE && requestEnd > this.lastStart - NEAR_DISTANCE;
    const isBackward = isAlone && requestStart < this.lastStart;
    const streak =
      [...this.cache.keys()].find(({ start, end }) => requestStart >= start && requestStart <= end)?.streak ?? 0;
    const wantedExtra = isNear ? Math.max(2 * this.lastExtra, NEAR_DISTANCE) : streak;
    const extra = (this.lastExtra = Math.min(wantedExtra, MAX_SPECULATIVE_SIZE));
    const start = Math.max(requestStart - (isBackward ? extra + MIN_BACKWARD_EXTRA : 0), 0);
    const speculativeEnd = requestEnd + (isBackward ? 0 : extra);
    const announcedEnd = Math.min(readAheadEnd, requestStart + MAX_READ_AHEAD);
    const end = Math.min(Math.max(speculativeEnd, announcedEnd), this.input.size);
    const bytes = Promise.resolve(this.input.slice(start, end)).then(
      (fetched) => (fetch.bytes = fetched),
      (error: unknown) => {
        this.cache.delete(fetch);
        for (const [stop, pinnedFetch] of this.pinned) if (pinnedFetch === fetch) this.pinned.delete(stop);
        throw error;
      },
    );
    const fetch: Fetch = { start, end, streak: streak + end - requestStart, bytes };
    return fetch;
  }
}
