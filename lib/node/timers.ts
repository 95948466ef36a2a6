// Scheduling that keeps working under a test runner's fake timers, and under jsdom, whose global timers are a
// browser's.
/// <reference lib="es2024.sharedmemory" />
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
    // No test runner fakes the time limit of this wait, which nothing else ends.
    const cell = new Int32Array(new SharedArrayBuffer(4));
    let isCancelled = false;
    void Promise.resolve(Atomics.waitAsync(cell, 0, 0, milliseconds).value).then(() => isCancelled || nextTick(action));
    return () => void (isCancelled = true);
  }
  const timer = setTimeout(action, milliseconds).unref();
  return () => clearTimeout(timer);
}
