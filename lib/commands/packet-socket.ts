// Reads a standard input that is a packet socket (SOCK_SEQPACKET or SOCK_DGRAM), which Node's streams treat as empty.

/**
 * The buffer size for reading a socket. A read drops the part of a packet that does not fit, so this is larger than any
 * packet that a system sends. Pages that are never touched cost no memory.
 */
export const PACKET_BUFFER_SIZE = 16 << 20;

/**
 * A script that copies its standard input to its standard output. On an error, it prints the message and exits with 1.
 * Its `Atomics.wait` sleeps for a millisecond before a call is retried.
 */
const RELAY_PROGRAM = `
  const { readSync, writeSync } = require('node:fs');
  const buffer = new Uint8Array(${PACKET_BUFFER_SIZE});
  function whenReady(call) {
    for (;;) {
      try {
        return call();
      } catch (error) {
        if (error.code !== 'EAGAIN') writeSync(2, error.message), process.exit(1);
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
      }
    }
  }
  for (let size; (size = whenReady(() => readSync(0, buffer))) > 0; ) {
    for (let done = 0; done < size; ) done += whenReady(() => writeSync(1, buffer, done, size - done));
  }`;

/**
 * Yields the data from standard input without blocking the event loop. Node can only read such a socket with a blocking
 * call, and cannot exit while one of its threads is in one, so a child process does the reading.
 */
export async function* readPackets(): AsyncGenerator<Uint8Array> {
  const { spawn } = await import('node:child_process');
  // `detached` gives the child its own process group. Otherwise Ctrl-C would kill it, and look like a read error.
  const relay = spawn(process.execPath, ['-e', RELAY_PROGRAM], { stdio: [0, 'pipe', 'pipe'], detached: true });
  let errorMessage = '';
  relay.stderr?.on('data', (text: Buffer) => (errorMessage += String(text)));
  relay.on('error', (error) => (errorMessage = error.message));
  const status = new Promise<number | null>((resolve) => relay.on('close', resolve));
  const kill = () => relay.kill();
  process.on('exit', kill);
  try {
    yield* relay.stdout ?? [];
    if ((await status) !== 0) throw new Error(errorMessage || 'the process that reads the socket was killed');
  } finally {
    process.off('exit', kill);
    kill();
  }
}
