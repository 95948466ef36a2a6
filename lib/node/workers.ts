// How Node starts workers.
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import type { Platform, WorkerEvents, WorkerHandle } from '../threads/platform.js';
import { Pool } from '../threads/pool.js';

const MiB = 1 << 20;
/** V8 would reserve 128 MiB or more of addresses for each worker's compiled code. */
const CODE_RANGE_MEBIBYTES = 16;
/** The addresses that a worker takes, with a level 6 encoder and its pieces. */
const ADDRESSES_PER_WORKER = 320 * MiB;
/** Those that Node takes once each of its own threads has run. */
const NODE_ADDRESSES = 1000 * MiB;

let workerLimit: number | undefined;

/** The addresses that `ulimit -v` leaves for workers. Only Linux tells, and not while no file can be opened. */
function freeAddresses(): number | undefined {
  try {
    const limit = /^Max address space\s+(\d+)/m.exec(readFileSync('/proc/self/limits', 'latin1'));
    const used = limit && /^VmSize:\s*(\d+)/m.exec(readFileSync('/proc/self/status', 'latin1'));
    return used ? Number(limit[1]) - Math.max(1024 * Number(used[1]), NODE_ADDRESSES) : Infinity;
  } catch (error) {
    return /^E[MN]FILE$/.test((error as NodeJS.ErrnoException).code ?? '') ? undefined : Infinity;
  }
}

/** A worker that runs out of addresses does not fail: it aborts the process. */
function maxWorkers(): number {
  if (workerLimit !== undefined) return workerLimit;
  const free = freeAddresses();
  if (free === undefined) return Infinity;
  const limit = Math.floor(free / ADDRESSES_PER_WORKER);
  // Where there is no room now, there may be later.
  if (limit >= 1) workerLimit = limit;
  return limit;
}

async function start(events: WorkerEvents): Promise<WorkerHandle> {
  if (maxWorkers() < 1) throw new Error('the limit on address space (ulimit -v) leaves no room for one');
  // Both take time to load, and most programs never need them.
  const [{ Worker }, { workerSource }] = await Promise.all([
    import('node:worker_threads'),
    import(/* webpackMode: "eager" */ './worker-source.js'),
  ]);
  const worker = new Worker(workerSource, {
    eval: true,
    // The process's own flags may not suit a script, and piping output would open its standard streams.
    execArgv: [],
    stdout: true,
    stderr: true,
    resourceLimits: { codeRangeSizeMb: CODE_RANGE_MEBIBYTES },
  });
  let cause: string | undefined;
  worker.on('message', events.message);
  for (const event of ['error', 'messageerror']) {
    worker.on(event, (error: Error) => {
      cause ??= error.message;
      void worker.terminate();
    });
  }
  worker.on('exit', (code) => events.exit(cause ?? `it exited with code ${code}`));
  return {
    post: (request) => worker.postMessage(request),
    keepProcessAlive: (keepsAlive) => (keepsAlive ? worker.ref() : worker.unref()),
    end: () => void worker.terminate(),
  };
}

/** Node's workers. */
export const nodePlatform: Platform = {
  start,
  maxWorkers,
  processors: availableParallelism,
  warn: (message) => process.emitWarning(`lzlib-ts: ${message}`, { code: 'LZLIB_TS_NO_WORKER' }),
};

/** The workers that all streams and calls of this thread share. */
export const workerPool = /* @__PURE__ */ new Pool(nodePlatform);
