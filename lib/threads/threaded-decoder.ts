import type { Format } from '../polling/format.js';
import type { CoderCallbacks } from '../pumps/async-coder.js';
import type { DecoderObserver } from '../pumps/decoder-pump.js';
import { FlushMode } from '../pumps/pump.js';
import type { AnyDecoderOptions } from '../any-format/formats.js';
import { BlockScanner } from './block-scanner.js';
import { MemberScanner } from './member-scanner.js';
import type { Pool } from './pool.js';
import type { OutputReport } from './protocol.js';
import type { Scanner } from './scanner.js';
import type { Segment } from './segment.js';
import { MAX_STREAMING_BUFFER, ThreadedCoder } from './threaded-coder.js';

/** Small members go to a job together, until they come to this much input or this much data. */
const MIN_SEGMENT_SIZE = 1 << 18;
const MIN_SEGMENT_DATA_SIZE = 1 << 20;
/** How much input to hold for each further thread, in search of a member for it. */
const LOOKAHEAD_SIZE = 16 << 20;
/** How much output a job may hold before its turn comes. */
const MAX_EARLY_OUTPUT = 32 << 20;

/** What to decompress, and how. The options have been checked. */
export interface ThreadedDecoderSettings {
  readonly format: Format | 'auto';
  readonly options: AnyDecoderOptions;
  readonly pool: Pool;
  readonly threads: number;
  readonly observer?: DecoderObserver | undefined;
}

/**
 * Decompresses on worker threads. Each segment but the first starts on a guess, and its output counts only if the
 * job before it ends exactly there, between members or blocks. Otherwise that job gets all the rest of the input, and so finds
 * just what one thread would. Input with no boundaries to be found is one segment.
 */
export class ThreadedDecoder extends ThreadedCoder {
  /** At most one of them knows the input's magic. */
  private scanners: Scanner[];
  private hasEnded = false;

  constructor(
    private readonly plan: ThreadedDecoderSettings,
    callbacks: CoderCallbacks,
  ) {
    super(plan.pool, plan.threads, callbacks);
    const { format, threads, options } = plan;
    const scanners = { lzip: [new MemberScanner()], xz: [new BlockScanner()], lzma: [] };
    this.scanners =
      threads === 1 || options.raw ? [] : format === 'auto' ? Object.values(scanners).flat() : scanners[format];
  }

  protected accept(bytes: Uint8Array): void {
    let start = 0;
    for (const scanner of this.scanners) {
      for (const { index, dataOffset, blockStart } of scanner.scan(bytes)) {
        const { last } = this;
        if (last.size + index - start < MIN_SEGMENT_SIZE && dataOffset - last.dataOffset < MIN_SEGMENT_DATA_SIZE)
          continue;
        last.add(bytes.subarray(start, index));
        start = index;
        this.startSegment(dataOffset);
        this.last.blockStart = blockStart?.();
      }
    }
    this.last.add(bytes.subarray(start));
  }

  protected flushInput(flush: FlushMode): void {
    if (flush !== FlushMode.Finish) return;
    this.hasEnded = true;
    this.last.job?.end();
  }

  protected start(segment: Segment): void {
    const { options, observer } = this.plan;
    const { offset, dataOffset, blockStart } = segment;
    const format = blockStart ? 'xz' : offset > 0 ? 'lzip' : this.plan.format;
    const plan = { kind: 'decode', format, options, dataOffset, blockStart, sendsEvents: !!observer } as const;
    const job = this.startJob(segment, plan, offset > 0 ? MAX_EARLY_OUTPUT : MAX_STREAMING_BUFFER);
    if (this.hasEnded && segment === this.last) job.end();
  }

  protected finishSegment(): void {
    const { segments } = this;
    const [first] = segments;
    if (first.job?.lastFed?.isBetweenMembers && segments[1].dataOffset === this.outputSize) {
      segments.shift();
      return first.job.close();
    }
    this.scanners = [];
    first.isWhole = false;
    for (const { job, blocks } of segments.splice(1)) {
      job?.close();
      for (const block of blocks?.all() ?? []) first.add(block);
    }
    if (this.hasEnded) first.job?.end();
  }

  protected inputLimit(): number {
    return (
      MAX_STREAMING_BUFFER + (this.scanners.some(({ isActive }) => isActive) ? LOOKAHEAD_SIZE * (this.threads - 1) : 0)
    );
  }

  protected override deliver(report: OutputReport, segment: Segment): Promise<void> | void {
    for (const event of report.events) {
      if (typeof event === 'string') this.plan.observer?.formatDetected?.(event);
      else if ('length' in event) this.plan.observer?.trailingData(event);
      else this.plan.observer?.memberDecoded(event);
    }
    return super.deliver(report, segment);
  }
}
