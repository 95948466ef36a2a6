import type { Span } from './walk.js';
import type { AsyncSlices } from './source-async.js';

/** To fetch a gap of this size costs about as much as to ask once more. */
const NEAR = 1 << 16;
const MAX_EXTRA = 1 << 20;
/** The most that is fetched because a walk says that it will need it. */
const MAX_AHEAD = 1 << 23;
/** The least extra on the way back: with a member's header comes the trailer before it. */
const MIN_EXTRA = 32;

interface Block {
  readonly start: number;
  readonly end: number;
  bytes: Uint8Array | Promise<Uint8Array>;
}

/**
 * Turns many small reads of a source into few large ones. While the spans asked for lie near each other, each
 * fetch takes more of what lies beyond, in the direction of travel. The latest block is kept, also while it
 * is on its way, so that reads made at the same time share it.
 */
export class BlockCache {
  private block: Block | null = null;
  private extra = 0;
  private lastStart = -Infinity;
  private lastEnd = -Infinity;

  constructor(private readonly input: AsyncSlices) {}

  /** The bytes of a span: at once if they are in hand. */
  get([start, wantedEnd, ahead = 0]: Span): Uint8Array | Promise<Uint8Array> {
    const end = Math.min(wantedEnd, this.input.size);
    if (start >= end) return new Uint8Array(0);
    let { block } = this;
    if (!block || start < block.start || end > block.end) block = this.block = this.fetch(start, end, ahead);
    this.lastStart = start;
    this.lastEnd = end;
    const { bytes, start: origin } = block;
    const cut = (whole: Uint8Array) => whole.subarray(start - origin, end - origin);
    return 'then' in bytes ? bytes.then(cut) : cut(bytes);
  }

  /** Drops what is kept, and starts afresh with exact reads. */
  forget(): void {
    this.block = null;
    this.lastStart = this.lastEnd = -Infinity;
  }

  private fetch(spanStart: number, spanEnd: number, ahead: number): Block {
    const isNear = spanStart < this.lastEnd + NEAR && spanEnd > this.lastStart - NEAR;
    const extra = (this.extra = isNear ? Math.min(2 * this.extra || NEAR, MAX_EXTRA) : 0);
    const isBackward = spanStart < this.lastStart;
    const start = Math.max(spanStart - (isBackward ? extra + MIN_EXTRA : 0), 0);
    const wantedEnd = Math.max(spanEnd + (isBackward ? 0 : extra), Math.min(ahead, spanStart + MAX_AHEAD));
    const end = Math.min(wantedEnd, this.input.size);
    const fetched = Promise.resolve(this.input.slice(start, end));
    const block: Block = { start, end, bytes: fetched.then((bytes) => (block.bytes = bytes)) };
    return block;
  }
}
