// Turns the many small reads of a reader's walks into few large fetches, which they share.
import { runInSlice, isSliceOver } from '../pumps/time-slice.js';
import { LruCache } from './lru-cache.js';
import type { AsyncRandomAccessInput } from './source-async.js';
import { PAUSE, type ReadRequest, type IoTask } from './io-task.js';

/** To fetch a gap of this size costs about as much as to ask once more. */
const NEAR = 1 << 16;
/** The most that is fetched on a guess. */
export const MAX_EXTRA = 1 << 20;
/** The most that is fetched because a walk says that it will need it. */
export const MAX_AHEAD = 1 << 23;
/** The least extra on the way back: with a member's header comes the trailer before it. */
const MIN_EXTRA = 32;
/** Limits on the fetches that are kept for later reads. */
const MAX_KEPT_SIZE = 16 << 20;
const MAX_KEPT_COUNT = 256;

interface Fetch {
  readonly start: number;
  readonly end: number;
  /** How many bytes in a row have been fetched, up to `end`. */
  readonly streak: number;
  bytes: Uint8Array | Promise<Uint8Array>;
}

/** How busy a reader is. */
export interface ReaderLoad {
  /** The reads that are under way. */
  now: number;
  /** The most that there have been. */
  peak: number;
}

/** The fetches of one source. */
export class FetchCache {
  /** Each cursor's own, which nobody else can take from it. */
  private readonly held = new Map<Cursor, Fetch>();
  private readonly kept = new LruCache<Fetch, Fetch>(MAX_KEPT_SIZE);
  private extra = 0;
  private lastStart = -Infinity;
  private lastEnd = -Infinity;

  constructor(
    private readonly input: AsyncRandomAccessInput,
    private readonly load: ReaderLoad,
  ) {}

  /** The bytes of a span: at once if they are in hand. */
  get(cursor: Cursor, [start, wantedEnd, ahead = 0]: ReadRequest): Uint8Array | Promise<Uint8Array> {
    const end = Math.min(wantedEnd, this.input.size);
    if (start >= end) return new Uint8Array(0);
    const holds = (fetch: Fetch | undefined) => fetch && start >= fetch.start && end <= fetch.end;
    const own = this.held.get(cursor);
    const shared = holds(own) ? own : [...this.held.values(), ...this.kept.keys()].find(holds);
    const fetch = shared ?? this.fetch(start, end, ahead);
    if (fetch !== own) this.hold(cursor, fetch);
    this.lastStart = start;
    this.lastEnd = end;
    const cut = (whole: Uint8Array) => whole.subarray(start - fetch.start, end - fetch.start);
    if (!('then' in fetch.bytes)) return cut(fetch.bytes);
    // Another caller's failure, as for want of credentials, need not be this one's.
    return fetch.bytes.then(cut, shared && (() => this.get(cursor, [start, end, ahead])));
  }

  release(cursor: Cursor): void {
    this.held.delete(cursor);
  }

  /** Drops all that is in hand, since the source may have given wrong bytes just this once. */
  forget(): void {
    for (const fetch of this.kept.keys()) this.kept.delete(fetch);
    this.lastStart = this.lastEnd = -Infinity;
  }

  private hold(cursor: Cursor, fetch: Fetch): void {
    this.held.set(cursor, fetch);
    this.kept.set(fetch, fetch, fetch.end - fetch.start, Math.min(2 * this.load.peak - 1, MAX_KEPT_COUNT));
  }

  /**
   * While a lone read's spans lie near each other, each fetch takes more of what lies beyond, in the direction of
   * travel. Among other reads a guess may be dropped unused, so it is no larger than the streak that it continues.
   */
  private fetch(spanStart: number, spanEnd: number, ahead: number): Fetch {
    const isAlone = this.load.now <= 1;
    const isNear = isAlone && spanStart < this.lastEnd + NEAR && spanEnd > this.lastStart - NEAR;
    const isBackward = isAlone && spanStart < this.lastStart;
    const streak = [...this.kept.keys()].find(({ start, end }) => spanStart >= start && spanStart <= end)?.streak ?? 0;
    const extra = (this.extra = Math.min(isNear ? Math.max(2 * this.extra, NEAR) : streak, MAX_EXTRA));
    const start = Math.max(spanStart - (isBackward ? extra + MIN_EXTRA : 0), 0);
    const wantedEnd = Math.max(spanEnd + (isBackward ? 0 : extra), Math.min(ahead, spanStart + MAX_AHEAD));
    const end = Math.min(wantedEnd, this.input.size);
    const bytes = Promise.resolve(this.input.slice(start, end)).then(
      (fetched) => (fetch.bytes = fetched),
      (error: unknown) => {
        this.kept.delete(fetch);
        for (const [cursor, held] of this.held) if (held === fetch) this.held.delete(cursor);
        throw error;
      },
    );
    const fetch: Fetch = { start, end, streak: streak + end - spanStart, bytes };
    return fetch;
  }
}

/** One caller's place in the source. */
export class Cursor {
  constructor(private readonly fetches: FetchCache) {}

  /** Takes a walk to its end, within the shared time slices. */
  async run<Result>(task: IoTask<Result>): Promise<Result> {
    let bytes = new Uint8Array(0) as Uint8Array | Promise<Uint8Array>;
    const advance = (): { result: Result } | null => {
      for (;;) {
        const step = task.next(bytes as Uint8Array);
        if (step.done) return { result: step.value };
        bytes = this.fetches.get(this, step.value);
        if ('then' in bytes || isSliceOver(step.value === PAUSE ? 1 : 0)) return null;
      }
    };
    try {
      for (;;) {
        const ended = await runInSlice(advance);
        if (ended) return ended.result;
        bytes = await bytes;
      }
    } catch (error) {
      this.fetches.forget();
      throw error;
    }
  }

  close(): void {
    this.fetches.release(this);
  }
}
