/** Waits a moment before a retry after EAGAIN, as on a descriptor that another process has made non-blocking. */
export function pause(): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, 1));
}

/** Lets the event loop poll once, so that any pending signal is handled. */
export function handleSignals(): Promise<void> {
  // An immediate that is set during the poll phase runs before the next poll, so a second one is needed.
  return new Promise((resolve) => setImmediate(() => setImmediate(resolve)));
}
