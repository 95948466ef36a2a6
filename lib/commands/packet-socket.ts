// Reading a standard input that is a socket of packets (SOCK_SEQPACKET or SOCK_DGRAM). Node's streams take it to be empty.

/** A read drops the part of a packet that does not fit. No system sends one this large, and untouched pages cost nothing. */
export const PACKET_BUFFER_SIZE = 16 << 20;

/** Copies its standard input to its standard output. It prints what goes wrong, and then exits with 1. */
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
 * Yields standard input, and leaves the event loop free while it waits. Node can read such a socket only by a blocking
 * call, and cannot exit while one of its threads is in one. So a child process does the reading.
 */
export async function* readPackets(): AsyncGenerator<Uint8Array> {
  const { spawn } = await import('node:child_process');
  // In a group of its own, it is spared the terminal's Ctrl-C, which would look like a read error.
  const relay = spawn(process.execPath, ['-e', RELAY_PROGRAM], { stdio: [0, 'pipe', 'pipe'], detached: true });
  let problem = '';
  relay.stderr?.on('data', (text: Buffer) => (problem += String(text)));
  relay.on('error', (error) => (problem = error.message));
  const status = new Promise<number | null>((resolve) => relay.on('close', resolve));
  const kill = () => relay.kill();
  process.on('exit', kill);
  try {
    yield* relay.stdout ?? [];
    if ((await status) !== 0) throw new Error(problem || 'the process that reads the socket was killed');
  } finally {
    process.off('exit', kill);
    kill();
  }
}
