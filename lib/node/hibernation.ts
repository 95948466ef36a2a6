// The option `hibernateAfter`. All streams share one queue and one timer, neither of which keeps a stream alive.
import { AsyncResource } from 'node:async_hooks';
import type { WatchActivity } from '../calls/message-plans.js';
import { PriorityQueue } from '../codec/priority-queue.js';
import { describeValue } from '../polling/arguments.js';
import { SLICE_MILLISECONDS } from '../pumps/time-slice.js';
import { accessCoder, hibernateInSteps } from '../states/index.js';
import { startTimer } from './timers.js';

/** The option that makes an idle connection cheap. The two message streams of `lzlib-ts/node` accept it. */
export interface HibernationOptions {
  /**
   * The milliseconds with no message after which the stream compresses its state, and frees the rest of its memory. The
   * next message wakes it, and the peer cannot tell. Off by default.
   */
  hibernateAfter?: number | undefined;
}

/** What is known of one stream. Times are those of `now`. */
interface Watch {
  readonly coder: WeakRef<Parameters<WatchActivity>[0]>;
  readonly delay: number;
  lastActive: number;
  /** Its place in the queue, or null if it is not there. Later activity leaves it there, which saves time. */
  dueTime: number | null;
}

/** A longer timer would fire at once. */
const MAX_TIMER_DELAY = 2 ** 31 - 1;

const queue = /* @__PURE__ */ new PriorityQueue<Watch>();
/** The work on the stream that was last taken from the queue, if it has steps left. */
let currentSteps: Iterator<void> | null = null;
let timer: { readonly dueTime: number; readonly cancel: () => void } | null = null;
/** A timer holds on to the asynchronous context that started it, so it must not be started in a stream's. */
const ownContext = /* @__PURE__ */ new AsyncResource('lzlib-ts');

/** Returns the time in milliseconds, from a steady clock that a test runner's fake timers leave alone. */
const now = () => 1000 * process.uptime();

/** Returns what makes a stream obey `hibernateAfter`, if that is set. Throws a RangeError if it is invalid. */
export function watchForIdleness(options?: HibernationOptions): WatchActivity | undefined {
  const delay = options?.hibernateAfter ?? Infinity;
  if (typeof delay !== 'number' || !(delay >= 0))
    throw new RangeError(`hibernateAfter must be a number of at least 0, not ${describeValue(delay)}`);
  if (delay === Infinity) return;
  return (coder) => {
    const watch = { coder: new WeakRef(coder), delay, lastActive: 0, dueTime: null };
    markActive(watch);
    return () => markActive(watch);
  };
}

function markActive(watch: Watch): void {
  watch.lastActive = now();
  if (watch.dueTime !== null) return;
  enqueue(watch);
  setTimer(watch.lastActive + watch.delay);
}

function enqueue(watch: Watch): void {
  watch.dueTime = watch.lastActive + watch.delay;
  queue.push(watch, -watch.dueTime);
}

/** Makes the timer fire no later than `dueTime`. */
function setTimer(dueTime: number): void {
  if (timer && timer.dueTime <= dueTime) return;
  timer?.cancel();
  const delay = Math.min(Math.max(Math.ceil(dueTime - now()), 1), MAX_TIMER_DELAY);
  timer = { dueTime, cancel: ownContext.runInAsyncScope(startTimer, null, delay, onTimer) };
}

/**
 * Works for one time slice. It does not queue for the slice that coding shares: that would keep the process alive, and
 * hibernation would fall behind just when the process is busy, and memory matters most.
 */
function onTimer(): void {
  timer = null;
  const sliceEnd = now() + SLICE_MILLISECONDS;
  while (takeStep() && now() < sliceEnd);
  const dueTime = currentSteps ? 0 : queue.peek()?.dueTime;
  if (dueTime != null) setTimer(dueTime);
}

/** Takes one step of the work that is due. Returns false if there is none. */
function takeStep(): boolean {
  if (!currentSteps) {
    if ((queue.peek()?.dueTime ?? Infinity) > now()) return false;
    currentSteps = hibernateIfIdle(queue.pop()!);
  }
  if (currentSteps.next().done) currentSteps = null;
  return true;
}

/** Makes a stream hibernate, unless it is active before that is done. Activity puts it in the queue again. */
function* hibernateIfIdle(watch: Watch): Generator<void, void, void> {
  if (watch.lastActive + watch.delay > now()) return enqueue(watch);
  watch.dueTime = null;
  const coder = watch.coder.deref();
  const access = coder && accessCoder(coder);
  if (!access || access.savePoint) return;
  const steps = hibernateInSteps(access);
  try {
    while (watch.dueTime === null && coder.activeEngine() && !steps.next().done) yield;
  } catch {
    // Memory ran out before anything was freed, so the stream can go on as it is.
  }
}
