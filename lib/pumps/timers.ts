// Scheduling that works on every host, and under a test runner's fake timers. Those fire only when the test advances
// them, but zlib's work continues regardless, and so must this library's.

/**
 * Returns whether a scheduling function is a fake. Jest's and Vitest's have a `clock`, and Jest's legacy ones a `mock`.
 */
export function isFake(schedule: object): boolean {
  return 'clock' in schedule || 'mock' in schedule;
}

type Schedule = (callback: () => void) => unknown;

/**
 * The scheduling APIs that have thrown. The edge runtime of Next.js defines `setImmediate` and `MessageChannel`, but
 * they only throw an error that says they are unsupported.
 */
const unusableApis = /* @__PURE__ */ new Set<unknown>();

/**
 * Calls `schedule`, which uses `api`. Returns false if the host lacks that API or if it throws. An API that has thrown
 * is not tried again, since the host may log each attempt.
 */
function trySchedule(api: unknown, schedule: () => unknown): boolean {
  try {
    if (typeof api !== 'function' || unusableApis.has(api)) return false;
    schedule();
    return true;
  } catch {
    unusableApis.add(api);
    return false;
  }
}

/** Returns false under fake timers, and in an AudioWorklet, which has no timers. */
export function hasRealTimeout(): boolean {
  return typeof setTimeout === 'function' && !isFake(setTimeout);
}

function afterMessage(callback: () => void): void {
  const { port1, port2 } = new MessageChannel();
  port1.onmessage = () => (port1.close(), callback());
  port2.postMessage(null);
}

/**
 * Calls `callback` once timers, I/O and rendering have had a turn. It uses the first of these that works:
 * `setImmediate`, a `MessageChannel`, `setTimeout`, a microtask. If `isClockStopped` on a host with no `setImmediate`,
 * it prefers `setTimeout`, which adds a delay but lets the clock advance.
 */
export function afterEventLoopTurn(isClockStopped: boolean, callback: () => void): void {
  const { setImmediate } = globalThis as { setImmediate?: Schedule };
  const hasImmediate = typeof setImmediate === 'function';
  // The fakes of Node's own test runner have no marker property, but their function names differ from the real ones.
  const isRealImmediate = hasImmediate && !isFake(setImmediate) && setImmediate.name === 'setImmediate';
  if (isRealImmediate && trySchedule(setImmediate, () => setImmediate(callback))) return;
  const hasTimeout = hasRealTimeout();
  const needsTimeout = isClockStopped && hasTimeout && !hasImmediate;
  if (!needsTimeout && trySchedule(globalThis.MessageChannel, () => afterMessage(callback))) return;
  if (hasTimeout) setTimeout(callback, 0);
  else void Promise.resolve().then(callback);
}
