// A test runner's fake timers fire only when the test says so. zlib's work goes on regardless, and so must ours.

/** Whether a scheduling function is a fake: Jest's and Vitest's have a `clock`, and Jest's legacy ones a `mock`. */
export function isFake(schedule: object): boolean {
  return 'clock' in schedule || 'mock' in schedule;
}

type Schedule = (callback: () => void) => unknown;

/** Those that have thrown. Next.js's edge runtime has `setImmediate` and `MessageChannel` only to say that it lacks them. */
const unusable = /* @__PURE__ */ new Set<unknown>();

/** Schedules through `schedule`, and returns false if the host refuses. It is asked only once, since it may log each refusal. */
function tryWith(facility: unknown, schedule: () => unknown): boolean {
  try {
    if (typeof facility !== 'function' || unusable.has(facility)) return false;
    schedule();
    return true;
  } catch {
    unusable.add(facility);
    return false;
  }
}

function afterMessage(callback: () => void): void {
  const { port1, port2 } = new MessageChannel();
  port1.onmessage = () => (port1.close(), callback());
  port2.postMessage(null);
}

/** Calls back once timers, input and rendering have had a turn. A timeout adds a delay, but lets a stopped clock move. */
export function afterEventLoopTurn(isClockStopped: boolean, callback: () => void): void {
  const { setImmediate } = globalThis as { setImmediate?: Schedule };
  const hasImmediate = typeof setImmediate === 'function';
  // Node's own runner leaves no mark on its fakes, but they have other names.
  const isRealImmediate = hasImmediate && !isFake(setImmediate) && setImmediate.name === 'setImmediate';
  if (isRealImmediate && tryWith(setImmediate, () => setImmediate(callback))) return;
  const hasTimeout = !isFake(setTimeout);
  const needsTimeout = isClockStopped && hasTimeout && !hasImmediate;
  if (!needsTimeout && tryWith(globalThis.MessageChannel, () => afterMessage(callback))) return;
  if (hasTimeout) setTimeout(callback, 0);
  else void Promise.resolve().then(callback);
}
