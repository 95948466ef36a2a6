// Scheduling that goes on under a test runner's fake timers, and in its jsdom, whose timers are a browser's.
import timers from 'node:timers';
import { isFake } from '../pumps/timers.js';

/** Runs `action` outside any promise, so that an exception in a user's listener stays an uncaught exception. */
export function nextTick(action: () => void): void {
  // eslint-disable-next-line @typescript-eslint/unbound-method -- It is only looked at.
  if (isFake(process.nextTick)) void Promise.resolve().then(action);
  else process.nextTick(action);
}

/** Runs `action` after a delay that does not keep the process alive. Gives a function that calls it off. */
export function startTimer(milliseconds: number, action: () => void): () => void {
  const { setTimeout, clearTimeout } = timers;
  // Node's own runner leaves no mark on its fakes, but they have other names.
  if (isFake(setTimeout) || setTimeout.name !== 'setTimeout') {
    const signal = AbortSignal.timeout(milliseconds);
    signal.addEventListener('abort', action);
    return () => signal.removeEventListener('abort', action);
  }
  const timer = setTimeout(action, milliseconds).unref();
  return () => clearTimeout(timer);
}
