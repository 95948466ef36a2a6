// Stops a reader's call at once, even while it waits for a source that never answers.
import { watchSignal } from '../pumps/async-coder.js';

/** The calls that each signal must stop. They share one listener, since Node warns of more than ten. */
const stopsBySignal = /* @__PURE__ */ new WeakMap<AbortSignal, Set<Stop>>();

function stopsOf(signal: AbortSignal): Set<Stop> {
  let stops = stopsBySignal.get(signal);
  if (!stops) {
    stopsBySignal.set(signal, (stops = new Set()));
    watchSignal(signal, (error) => stopsBySignal.get(signal)?.forEach((stop) => stop.happen(error)));
  }
  return stops;
}

/** The moment at which a call's result is no longer wanted: a signal has aborted, or the call has failed. */
export class Stop {
  hasHappened = false;
  private reject!: (error: unknown) => void;
  private readonly rejection = new Promise<never>((_, reject) => (this.reject = reject));

  /** Runs `work` with a `Stop` that any of the signals triggers, and settles as it does. */
  static async run<Result>(
    signals: (AbortSignal | undefined)[],
    work: (stop: Stop) => Promise<Result>,
  ): Promise<Result> {
    const stop = new Stop();
    stop.rejection.catch(() => {});
    const lists = signals.flatMap((signal) => (signal ? [stopsOf(signal).add(stop)] : []));
    try {
      const aborted = signals.find((signal) => signal?.aborted);
      if (aborted) watchSignal(aborted, (error) => stop.happen(error));
      return await (stop.hasHappened ? stop.rejection : work(stop));
    } catch (error) {
      stop.happen(error);
      throw error;
    } finally {
      for (const stops of lists) stops.delete(stop);
    }
  }

  happen(error: unknown): void {
    this.hasHappened = true;
    this.reject(error);
  }

  /** Settles as `value` does, or rejects as soon as the call is stopped. */
  race<Value>(value: Value | Promise<Value>): Promise<Value> {
    return Promise.race([this.rejection, value]);
  }
}
