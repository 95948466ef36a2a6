import type { Readable, Writable } from 'node:stream';
import { startTimer } from './timers.js';

/**
 * The polling interval doubles up to this. A destination that was corked only to batch writes is uncorked by then, so
 * one that is still corked counts as stuck.
 */
const MAX_POLL_MILLISECONDS = 64;

/**
 * One callback for each stream whose error is waiting. The polling timers do not keep the process alive, so these
 * report the errors if it runs out of other work.
 */
const beforeExitCallbacks = new Set<() => void>();
const onBeforeExit = () => beforeExitCallbacks.forEach((callback) => callback());

/**
 * Tracks the streams that a source is piped to, and delays the source's error until they have written its output. An
 * error destroys the source, and `pipeline` then destroys the destinations, along with all that they have buffered. The
 * error does not wait for a destination that will never write its buffer.
 */
export class Destinations {
  private readonly streams = new Set<Writable>();
  private cancelTimer = () => {};
  private pollInterval = 1;

  /** `emitError` emits the source's error. */
  constructor(
    private readonly source: Readable,
    private readonly emitError: () => void,
  ) {}

  /** Adds a destination, and forgets those that have failed. */
  add(destination: NodeJS.WritableStream): void {
    for (const stream of this.streams) if (hasFailed(stream)) this.streams.delete(stream);
    this.streams.add(destination as Writable);
  }

  /**
   * Forgets one destination, or all of them. A single one that has failed is kept, because it shows that the rest of
   * the output will not be read.
   */
  remove(destination?: NodeJS.WritableStream): void {
    if (!destination) this.streams.clear();
    else if (!hasFailed(destination as Writable)) this.streams.delete(destination as Writable);
  }

  /**
   * Reports the error once the destinations have written the output that precedes it. It polls, because a Writable has
   * no event for an empty buffer, and an empty write used as a probe would reach the user's code.
   */
  readonly reportOnceWritten = (): void => {
    if (this.source.destroyed || this.isDoneWaiting()) return this.finish();
    // Output is unread and nothing is piped. The source calls this again once the output has been read.
    if (this.streams.size === 0) return this.stopPolling();
    this.cancelTimer();
    this.cancelTimer = startTimer(this.pollInterval, this.pollAgain);
    if (beforeExitCallbacks.size === 0) process.on('beforeExit', onBeforeExit);
    beforeExitCallbacks.add(this.finish);
  };

  private readonly pollAgain = (): void => {
    this.pollInterval = Math.min(2 * this.pollInterval, MAX_POLL_MILLISECONDS);
    this.reportOnceWritten();
  };

  private readonly finish = (): void => {
    this.stopPolling();
    this.emitError();
  };

  private stopPolling(): void {
    this.cancelTimer();
    const wasWaiting = beforeExitCallbacks.delete(this.finish);
    if (wasWaiting && beforeExitCallbacks.size === 0) process.off('beforeExit', onBeforeExit);
  }

  /**
   * Returns whether there is nothing left to wait for. Either the source is empty, and so is every destination that is
   * not stuck; or all the destinations are stuck, and nothing else is reading the source.
   */
  private isDoneWaiting(): boolean {
    const { source, streams } = this;
    const isStuck = (stream: Writable) =>
      hasFailed(stream) || (stream.writableCorked > 0 && this.pollInterval === MAX_POLL_MILLISECONDS);
    const working = [...streams].filter((stream) => !isStuck(stream));
    if (source.readableLength === 0) return working.every((stream) => !stream.writableLength);
    const areAllStuck = streams.size > 0 && working.length === 0;
    const hasOtherReader = source.readableFlowing || source.listenerCount('readable') > 0;
    return areAllStuck && !hasOtherReader;
  }
}

function hasFailed(stream: Writable): boolean {
  return stream.destroyed || !!stream.errored;
}
