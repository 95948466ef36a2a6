// The `Platform` for Node, which starts worker threads. This code runs on the calling thread.
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import type { Platform, WorkerEvents, WorkerHandle } from '../threads/platform.js';
import { ThreadPool } from '../threads/thread-pool.js';
import { workerSource } from './worker-source.js';

const MiB = 1 << 20;
/** The address space for each worker's compiled code. By default V8 would reserve 128 MiB or more. */
const CODE_RANGE_MEBIBYTES = 16;
/** The address space that one worker uses, with a level 6 encoder and its pieces. From V8 14 on, each reserves more. */
const WORKER_ADDRESS_SPACE = (parseInt(process.versions.v8) >= 14 ? 640 : 320) * MiB;
/** The address space that Node itself uses, once each of its own threads has run. */
const NODE_ADDRESS_SPACE = 1000 * MiB;

let workerLimit: number | undefined;

/**
 * Returns how many bytes of address space `ulimit -v` leaves for workers. Returns Infinity if there is no limit or it
 * cannot be read, which only Linux allows. Returns undefined if it cannot be read just now, for lack of file
 * descriptors.
 */
function freeAddressSpace(): number | undefined {
  try {
    const limit = /^Max address space\s+(\d+)/m.exec(readFileSync('/proc/self/limits', 'latin1'));
    const used = limit && /^VmSize:\s*(\d+)/m.exec(readFileSync('/proc/self/status', 'latin1'));
    return used ? Number(limit[1]) - Math.max(1024 * Number(used[1]), NODE_ADDRESS_SPACE) : Infinity;
  } catch (error) {
    return /^E[MN]FILE$/.test((error as NodeJS.ErrnoException).code ?? '') ? undefined : Infinity;
  }
}

/**
 * Returns how many workers fit in the address space. This must be known in advance, because a worker that runs out of
 * address space aborts the whole process instead of failing.
 */
function maxWorkers(): number {
  if (workerLimit !== undefined) return workerLimit;
  const free = freeAddressSpace();
  if (free === undefined) return Infinity;
  const limit = Math.floor(free / WORKER_ADDRESS_SPACE);
  // A limit below 1 is not cached, since there may be room later.
  if (limit >= 1) workerLimit = limit;
  return limit;
}

async function start(events: WorkerEvents): Promise<WorkerHandle> {
  if (maxWorkers() < 1) throw new Error('the limit on address space (ulimit -v) leaves no room for one');
  // This module takes time to load, and most programs never need it.
  const { Worker } = await import('node:worker_threads');
  const worker = new Worker(workerSource, {
    eval: true,
    // The process's flags are not inherited, since they may not suit this script. `stdout` and `stderr` keep Node from
    // piping the worker's output to the process's standard streams, which would open those.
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

/** Starts and counts workers with `node:worker_threads`. */
export const nodePlatform: Platform = {
  start,
  maxWorkers,
  processors: availableParallelism,
  warn: (message) => process.emitWarning(`lzlib-ts: ${message}`, { code: 'LZLIB_TS_NO_WORKER' }),
};

/** The pool that all streams and calls on this thread share. */
export const workerPool = /* @__PURE__ */ new ThreadPool(nodePlatform);
