import type { Format } from '../polling/format.js';
import type { DecoderObserver } from '../pumps/observed-pump.js';
import { FlushMode } from '../pumps/pump.js';
import type { AnyDecoderOptions } from '../any-format/formats.js';
import { BlockScanner } from './block-scanner.js';
import { decoderJobs } from './decoder-jobs.js';
import { MAX_STREAMING_BUFFER, type ThreadSettings } from './job.js';
import { MemberScanner } from './member-scanner.js';
import type { OutputReport } from './protocol.js';
import type { Scanner } from './scanner.js';
import type { Segment } from './segment.js';
import { ThreadedCoder } from './threaded-coder.js';

/** Small members are grouped into one segment, until it has this much input or this much decompressed data. */
const MIN_SEGMENT_SIZE = 1 << 18;
const MIN_SEGMENT_DATA_SIZE = 1 << 20;
/** How much input to buffer for each thread after the first, in order to find a member or block for it to decode. */
const LOOKAHEAD_SIZE = 16 << 20;
/** How much output the job of a later segment may buffer, while it waits for the earlier segments to be delivered. */
const MAX_EARLY_OUTPUT = 32 << 20;

/** What to decompress, and how. The options have already been validated. */
interface ThreadedDecoderSettings extends ThreadSettings {
  readonly format: Format | 'auto';
  readonly options: AnyDecoderOptions;
  readonly observer?: DecoderObserver | undefined;
}

/** Returns a scanner for each format that the input may have, of those that can be divided. */
function scannersFor({ format, options }: ThreadedDecoderSettings): Scanner[] {
  if (options.raw || format === 'lzma') return [];
  const scanners = { lzip: new MemberScanner(), xz: new BlockScanner() };
  return format === 'auto' ? Object.values(scanners) : [scanners[format]];
}

/**
 * Decompresses on worker threads. A `Scanner` guesses where members or blocks begin, and each segment after the first
 * starts at such a guess. Its output is used only if the job before it ends exactly there, between members or blocks.
 * Otherwise that earlier job gets all the rest of the input, and so produces the same data and errors as a single
 * thread would. Input in which no boundaries are found is one segment.
 */
export class ThreadedDecoder extends ThreadedCoder<ThreadedDecoderSettings> {
  protected readonly runner = decoderJobs;
  /** At most one of these recognizes the magic number and stays active. */
  private scanners = this.threads > 1 ? scannersFor(this.settings) : [];
  private hasEnded = false;

  protected addInput(bytes: Uint8Array): void {
    let start = 0;
    for (const scanner of this.scanners) {
      for (const { index, dataOffset, blockStart } of scanner.scan(bytes)) {
        const { last } = this;
        const hasEnoughInput = last.size + index - start >= MIN_SEGMENT_SIZE;
        const hasEnoughData = dataOffset - last.dataOffset >= MIN_SEGMENT_DATA_SIZE;
        if (!hasEnoughInput && !hasEnoughData) continue;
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

  protected startJobIfReady(segment: Segment): void {
    const { options, observer } = this.settings;
    const { offset, dataOffset, blockStart } = segment;
    // Only the first job may have to detect the format. A later segment was found by the scanner for .xz or for lzip.
    const scannedFormat = blockStart ? 'xz' : 'lzip';
    const format = offset > 0 ? scannedFormat : this.settings.format;
    const spec = { kind: 'decoder', format, options, dataOffset, blockStart, sendsEvents: !!observer } as const;
    const job = this.startJob(segment, spec, offset > 0 ? MAX_EARLY_OUTPUT : MAX_STREAMING_BUFFER);
    // Only the last segment's job is ended. The others must be able to go on if their boundary turns out to be false.
    if (this.hasEnded && segment === this.last) job.end();
  }

  /**
   * Verifies the boundary after the first segment: its job must have stopped between members or blocks, and the output
   * so far must have the size that the next segment's job was told.
   */
  protected finishSegment(): void {
    const { segments } = this;
    const [first] = segments;
    if (first.job?.lastFed?.isBetweenMembers && segments[1].dataOffset === this.outputSize) {
      segments.shift();
      return first.job.close();
    }
    // The boundary was false. All later jobs are discarded, and their input goes to the first job, as will all new
    // input.
    this.scanners = [];
    first.isComplete = false;
    for (const { job, retainedInput } of segments.splice(1)) {
      job?.close();
      for (const chunk of retainedInput?.all() ?? []) first.add(chunk);
    }
    if (this.hasEnded) first.job?.end();
  }

  protected inputLimit(): number {
    const isScanning = this.scanners.some(({ isActive }) => isActive);
    return MAX_STREAMING_BUFFER + (isScanning ? LOOKAHEAD_SIZE * (this.threads - 1) : 0);
  }

  /** Replays the events that the worker recorded to the observer, on the calling thread, and then sends the output. */
  protected override deliver(report: OutputReport, segment: Segment): Promise<void> | void {
    for (const event of report.events) {
      if (typeof event === 'string') this.settings.observer?.formatDetected?.(event);
      else if ('length' in event) this.settings.observer?.trailingData(event);
      else this.settings.observer?.memberDecoded(event);
    }
    return super.deliver(report, segment);
  }
}
