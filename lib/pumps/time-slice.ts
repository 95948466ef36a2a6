// Keeps asynchronous coding from blocking the event loop. All such work on a thread shares one time slice. When the
// slice is used up, callers queue, and continue in order of arrival after the event loop has had a turn.
import { afterEventLoopTurn, hasRealTimeout } from './timers.js';

export const SLICE_MILLISECONDS = 4;
/**
 * Some hosts freeze the clock while code runs. There a slice ends after this many steps, of about a millisecond each.
 */
const STEPS_PER_SLICE = 12;
/** The fraction of a step that every call of `isSliceOver` adds, so that even tiny amounts of work use up a slice. */
const MIN_STEP_COST = 1 / 256;

let sliceNumber = 0;
let sliceStart = 0;
let lastTime = 0;
let stepsSinceClockMoved = 0;
/** The callers of `runInSlice` that wait for time in a slice, oldest first. Each function resumes one. */
const waiting: (() => void)[] = [];
/** The queue of `waitOnOwnTimers`. A ticket that is issued but not served is either waiting or has been abandoned. */
let issuedTickets = 0;
let servedTickets = 0;

/** Counts `steps` of work, and returns whether the slice is used up, so that the event loop needs a turn. */
export function isSliceOver(steps = 0): boolean {
  const now = Date.now();
  stepsSinceClockMoved = now === lastTime ? stepsSinceClockMoved + steps + MIN_STEP_COST : 0;
  lastTime = now;
  return Math.abs(now - sliceStart) >= SLICE_MILLISECONDS || stepsSinceClockMoved >= STEPS_PER_SLICE;
}

/** The result of `idleTime` when `hasTimeNow` last found the slice used up. */
let lastIdleTime: number | undefined;

/** Returns how long the event loop has waited for events in all, if the host says so, as Node does. */
function idleTime(): number | undefined {
  return (globalThis as { performance?: { nodeTiming?: { idleTime?: number } } }).performance?.nodeTiming?.idleTime;
}

/**
 * Returns whether work may run at once. It may go ahead of the callers that wait, so that a message passes through a
 * chain of streams in one turn. If the event loop has been idle, it has had its turn, so a new slice starts with no
 * wait.
 */
export function hasTimeNow(): boolean {
  if (!isSliceOver()) return true;
  if (waiting.length > 0) return false;
  const previous = lastIdleTime;
  lastIdleTime = idleTime();
  if (lastIdleTime === previous) return false;
  startSlice();
  return true;
}

/**
 * Runs `work` within a time slice, and returns its result. It runs at once if there is time left and no other caller is
 * waiting. `work` should return as soon as `isSliceOver` is true. It runs as a continuation of the caller, and so in
 * the caller's asynchronous context.
 */
export async function runInSlice<Result>(work: () => Result): Promise<Result> {
  if (waiting.length === 0 && !isSliceOver()) return work();
  if ((globalThis as { WebSocketPair?: unknown }).WebSocketPair && hasRealTimeout())
    return waitOnOwnTimers().then(work);
  await new Promise<void>((resolve) => {
    waiting.push(resolve);
    requestSlice();
  });
  try {
    return work();
  } finally {
    // The next caller gets the rest of this slice, or else the next slice.
    if (!isSliceOver()) waiting.shift()?.();
    else if (waiting.length > 0) requestSlice();
  }
}

function startSlice(): void {
  sliceNumber++;
  sliceStart = lastTime = Date.now();
  stepsSinceClockMoved = 0;
}

/**
 * Starts a new slice after a turn of the event loop, and resumes the first waiting caller. Every caller that waits
 * makes its own request, so a request that is lost, as to a fake timer, does not block later callers. Only the first
 * request to fire in each slice has any effect.
 */
function requestSlice(): void {
  const sliceAtRequest = sliceNumber;
  afterEventLoopTurn(stepsSinceClockMoved >= STEPS_PER_SLICE, () => {
    if (sliceAtRequest !== sliceNumber) return;
    startSlice();
    waiting.shift()?.();
  });
}

/**
 * Waits for a new slice on workerd, which is recognized by its `WebSocketPair`. workerd cancels a request that waits on
 * another request, and drops the timers of a request that has ended, so callers cannot resume each other.
 *
 * Instead, each caller sleeps one millisecond for each place that it has in the queue. It continues if no slice began
 * in the meantime, and otherwise sleeps again. Other timers therefore run between any two slices, and an abandoned
 * place costs only a millisecond.
 */
async function waitOnOwnTimers(): Promise<void> {
  const ticket = ++issuedTickets;
  for (let sliceAtSleep = -1; sliceAtSleep !== sliceNumber;) {
    sliceAtSleep = sliceNumber;
    await new Promise((resolve) => setTimeout(resolve, Math.max(ticket - servedTickets, 1)));
  }
  servedTickets = Math.max(servedTickets, ticket);
  startSlice();
}
