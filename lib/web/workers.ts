// The `Platform` for the web, which starts Web Workers. This code runs on the calling thread.
import { describeValue } from '../polling/arguments.js';
import type { Platform, WorkerEvents, WorkerHandle } from '../threads/platform.js';
import { ThreadPool } from '../threads/thread-pool.js';
import type { WorkerReport, WorkerState } from '../threads/protocol.js';
import { WORKER_STAMP } from './worker-stamp.js';

/** How long to wait for a worker's first message. A script that is not this library's may load, but never answer. */
const START_TIMEOUT_MILLISECONDS = 20_000;
/** The shorter wait for a script that has already timed out once, so that a retry delays its jobs less. */
const RETRY_TIMEOUT_MILLISECONDS = 3000;
/** Most workers in a pool. Browsers queue workers beyond their own limit, or run out of memory for them. */
const MAX_WORKERS = 64;

/** The pools, by the URL of their workers' script. The key for the built-in script is undefined. */
const pools = /* @__PURE__ */ new Map<string | undefined, ThreadPool>();
/** The URLs of the scripts that did not answer the last time, with undefined for the built-in one. */
const silentUrls = /* @__PURE__ */ new Set<string | undefined>();
let builtInUrl: string | undefined;

/** Returns a `blob:` URL for the built-in script, which is loaded on first use. */
async function loadBuiltInUrl(): Promise<string> {
  const { workerSource } = await import('./worker-source.js');
  return (builtInUrl ??= URL.createObjectURL(new Blob([workerSource], { type: 'text/javascript' })));
}

function whyNoWorkers(): string {
  const host = globalThis as { process?: { versions?: { node?: string } } };
  if ('ServiceWorkerGlobalScope' in host) return 'a service worker cannot start workers; pass threads: 0';
  const advice = host.process?.versions?.node ? "in Node, use 'lzlib-ts/node'" : 'pass threads: 0';
  return `there are no Web Workers here; ${advice}`;
}

/**
 * Starts a worker from `url`, or from the built-in script. It resolves before the worker has answered. If the script
 * then fails to load, stays silent or turns out to be the wrong one, that is reported through `events.exit`.
 */
async function start(url: string | undefined, events: WorkerEvents): Promise<WorkerHandle> {
  if (typeof Worker !== 'function') throw new Error(whyNoWorkers());
  // Deno supports only module workers, and a page loaded from a `file:` URL only classic ones.
  const worker = new Worker(url ?? (await loadBuiltInUrl()), { type: 'Deno' in globalThis ? 'module' : 'classic' });
  const loadErrorMessage = url ? `${url} did not load` : 'if a security policy forbids blob: workers, pass workerUrl';
  const timer = setTimeout(onTimeout, silentUrls.has(url) ? RETRY_TIMEOUT_MILLISECONDS : START_TIMEOUT_MILLISECONDS);

  function onTimeout(): void {
    silentUrls.add(url);
    exit(`${url ?? 'it'} did not answer`);
  }

  function end(): void {
    clearTimeout(timer);
    worker.onmessage = worker.onerror = worker.onmessageerror = null;
    worker.terminate();
  }

  function exit(cause: string): void {
    end();
    events.exit(cause);
  }

  // The first message must identify the script. All later ones go to `events.message`.
  worker.onmessage = ({ data }) => {
    if (data !== WORKER_STAMP) return exit(`${url} is not the 'lzlib-ts/worker.js' of this version of lzlib-ts`);
    clearTimeout(timer);
    silentUrls.delete(url);
    worker.onmessage = (event: MessageEvent<WorkerReport | WorkerState>) => events.message(event.data);
  };
  worker.onerror = (event) => {
    // Without this, the page would also see it as an uncaught error.
    event.preventDefault();
    exit(event.message || loadErrorMessage);
  };
  worker.onmessageerror = () => exit('a message could not be read');
  return { post: (request) => worker.postMessage(request), keepProcessAlive() {}, end };
}

function platformFor(url: string | undefined): Platform {
  return {
    start: (events) => start(url, events),
    maxWorkers: () => MAX_WORKERS,
    processors: () => globalThis.navigator?.hardwareConcurrency ?? 1,
    warn: (message) => console.warn(`lzlib-ts: ${message}`),
  };
}

/**
 * Returns the pool that all streams and calls with this `workerUrl` share. Throws a RangeError if the URL is invalid.
 */
export function poolFor(workerUrl: string | URL | undefined): ThreadPool {
  const url = typeof workerUrl === 'object' && workerUrl?.href ? workerUrl.href : workerUrl;
  if (url !== undefined && (typeof url !== 'string' || url === ''))
    throw new RangeError(
      `workerUrl must be a URL, or a string that holds one, not ${url === '' ? "''" : describeValue(url)}`,
    );
  const pool = pools.get(url) ?? new ThreadPool(platformFor(url));
  pools.set(url, pool);
  return pool;
}
