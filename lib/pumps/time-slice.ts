// All asynchronous coding on a thread shares one time slice between turns of the event loop, first come, first served.
import { afterEventLoopTurn } from './timers.js';

const SLICE_MILLISECONDS = 8;
/** Where the clock stands still during computation, this many steps make a slice. A step is about a millisecond. */
const STEPS_PER_SLICE = 12;
/** What any piece of work costs, however little it does. */
const LEAST_STEP = 1 / 256;

let sliceNumber = 0;
let sliceStart = 0;
let lastTime = 0;
let stepsSinceClockMoved = 0;
const waiting: (() => void)[] = [];
/** The line of `waitOnOwnTimers`: tickets that are issued but not served wait, or have been given up. */
let issuedTickets = 0;
let servedTickets = 0;

/** Counts some steps of work, and gives whether the event loop is now due a turn. */
export function isSliceOver(steps = 0): boolean {
  const now = Date.now();
  stepsSinceClockMoved = now === lastTime ? stepsSinceClockMoved + steps + LEAST_STEP : 0;
  lastTime = now;
  return Math.abs(now - sliceStart) >= SLICE_MILLISECONDS || stepsSinceClockMoved >= STEPS_PER_SLICE;
}

/**
 * Runs `work` within the slice: at once if there is time and nobody waits. It should end once `isSliceOver`.
 * It runs as the caller's own continuation, and so in the caller's asynchronous context.
 */
export async function runInSlice<Result>(work: () => Result): Promise<Result> {
  if (waiting.length === 0 && !isSliceOver()) return work();
  if ('WebSocketPair' in globalThis) return waitOnOwnTimers().then(work);
  await new Promise<void>((resolve) => {
    waiting.push(resolve);
    requestSlice();
  });
  try {
    return work();
  } finally {
    if (!isSliceOver()) waiting.shift()?.();
    else if (waiting.length > 0) requestSlice();
  }
}

function startSlice(): void {
  sliceNumber++;
  sliceStart = lastTime = Date.now();
  stepsSinceClockMoved = 0;
}

/** Each who waits makes a request, so that one which is lost holds up nobody who comes later. */
function requestSlice(): void {
  const requestedIn = sliceNumber;
  afterEventLoopTurn(stepsSinceClockMoved >= STEPS_PER_SLICE, () => {
    if (requestedIn !== sliceNumber) return;
    startSlice();
    waiting.shift()?.();
  });
}

/**
 * workerd, known by its `WebSocketPair`, ends a request that waits on another, and drops the timers of one that has
 * ended. So there each who waits sleeps a millisecond for each place in the line, and goes on if no slice began
 * meanwhile. Other timers thus run between any two slices, and a place that was given up costs a millisecond.
 */
async function waitOnOwnTimers(): Promise<void> {
  const ticket = ++issuedTickets;
  for (let sleptIn = -1; sleptIn !== sliceNumber;) {
    sleptIn = sliceNumber;
    await new Promise((resolve) => setTimeout(resolve, Math.max(ticket - servedTickets, 1)));
  }
  servedTickets = Math.max(servedTickets, ticket);
  startSlice();
}
