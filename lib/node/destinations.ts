import type { Readable, Writable } from 'node:stream';
import { startTimer } from './timers.js';

/** The pause between looks doubles up to this. By then, a cork that only batches writes has come out. */
const MAX_PAUSE_MILLISECONDS = 64;

/** What to do for each stream that waits, should the process run out of all other work. */
const lastResorts = new Set<() => void>();
const giveUpAll = () => lastResorts.forEach((giveUp) => giveUp());

/**
 * The streams that a source is piped to. An error destroys the source, and `pipeline` then destroys its destination
 * with all that it has queued. So the error waits for them, unless they will never write it.
 */
export class Destinations {
  private readonly streams = new Set<Writable>();
  private cancelTimer = () => {};
  private pause = 1;

  /** `report` emits the source's error. */
  constructor(
    private readonly source: Readable,
    private readonly report: () => void,
  ) {}

  add(destination: NodeJS.WritableStream): void {
    for (const stream of this.streams) if (hasFailed(stream)) this.streams.delete(stream);
    this.streams.add(destination as Writable);
  }

  /** Forgets one destination, or all. One that has failed stays, since it tells that nobody will read on. */
  remove(destination?: NodeJS.WritableStream): void {
    if (!destination) this.streams.clear();
    else if (!hasFailed(destination as Writable)) this.streams.delete(destination as Writable);
  }

  /**
   * Reports the error once the output before it has arrived. It polls, since a Writable has no event for having
   * written all, and an empty write as a probe would reach the user's code.
   */
  readonly reportOnceWritten = (): void => {
    if (this.source.destroyed || this.hasAllArrived()) return this.finish();
    if (this.streams.size === 0) return this.stopPolling();
    this.cancelTimer();
    this.cancelTimer = startTimer(this.pause, this.lookAgain);
    if (lastResorts.size === 0) process.on('beforeExit', giveUpAll);
    lastResorts.add(this.finish);
  };

  private readonly lookAgain = (): void => {
    this.pause = Math.min(2 * this.pause, MAX_PAUSE_MILLISECONDS);
    this.reportOnceWritten();
  };

  private readonly finish = (): void => {
    this.stopPolling();
    this.report();
  };

  private stopPolling(): void {
    this.cancelTimer();
    if (lastResorts.delete(this.finish) && lastResorts.size === 0) process.off('beforeExit', giveUpAll);
  }

  private hasAllArrived(): boolean {
    const { source, streams } = this;
    const isStuck = (stream: Writable) =>
      hasFailed(stream) || (stream.writableCorked > 0 && this.pause === MAX_PAUSE_MILLISECONDS);
    const working = [...streams].filter((stream) => !isStuck(stream));
    if (source.readableLength === 0) return working.every((stream) => !stream.writableLength);
    return streams.size > 0 && working.length === 0 && !source.readableFlowing && !source.listenerCount('readable');
  }
}

function hasFailed(stream: Writable): boolean {
  return stream.destroyed || !!stream.errored;
}
