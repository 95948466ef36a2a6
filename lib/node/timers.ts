// Scheduling that keeps working under a test runner's fake timers, and under jsdom, whose global timers are a
// browser's.
import timers from 'node:timers';
import { isFake } from '../pumps/timers.js';

/**
 * Runs `action` on the next tick, outside any promise, so that an exception from a user's listener is an uncaught
 * exception and not a rejection. If `process.nextTick` is a fake, it falls back to a promise.
 */
export function nextTick(action: () => void): void {
  // eslint-disable-next-line @typescript-eslint/unbound-method -- It is only looked at.
  if (isFake(process.nextTick)) void Promise.resolve().then(action);
  else process.nextTick(action);
}

/** Runs `action` after a delay, without keeping the process alive. Returns a function that cancels the timer. */
export function startTimer(milliseconds: number, action: () => void): () => void {
  const { setTimeout, clearTimeout } = timers;
  // The fakes of Node's own test runner have no marker property, but their function names differ from the real ones.
  if (isFake(setTimeout) || setTimeout.name !== 'setTimeout') {
    const signal = AbortSignal.timeout(milliseconds);
    signal.addEventListener('abort', action);
    return () => signal.removeEventListener('abort', action);
  }
  const timer = setTimeout(action, milliseconds).unref();
  return () => clearTimeout(timer);
}
