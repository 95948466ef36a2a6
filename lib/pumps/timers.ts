// A test runner's fake timers fire only when the test says so. zlib's work goes on regardless, and so must ours.

/** Whether a scheduling function is a fake: Jest's and Vitest's have a `clock`, and Jest's legacy ones a `mock`. */
export function isFake(schedule: object): boolean {
  return 'clock' in schedule || 'mock' in schedule;
}

/** Calls back once timers, input and rendering have had a turn. A timeout adds a delay, but lets a stopped clock move. */
export function afterTurn(isClockStopped: boolean, callback: () => void): void {
  const hasImmediate = typeof setImmediate === 'function';
  // Node's own runner leaves no mark on its fakes, but they have other names.
  if (hasImmediate && !isFake(setImmediate) && setImmediate.name === 'setImmediate') return void setImmediate(callback);
  const hasTimeout = !isFake(setTimeout);
  if (typeof MessageChannel === 'function' && !(isClockStopped && hasTimeout && !hasImmediate)) {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => (port1.close(), callback());
    port2.postMessage(null);
  } else if (hasTimeout) {
    setTimeout(callback);
  } else {
    void Promise.resolve().then(callback);
  }
}
