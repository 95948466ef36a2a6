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

/** Returns the text of a built-in script for workers. */
type LoadScript = () => Promise<string>;

/** The pools, by the URL of their workers' script, or by the function that loads a built-in one. */
const pools = /* @__PURE__ */ new Map<string | LoadScript, ThreadPool>();
/** The URLs of the scripts that did not answer the last time, with undefined for the built-in ones. */
const silentUrls = /* @__PURE__ */ new Set<string | undefined>();
/** Likewise for those that have caused a warning. What stops one built-in script stops the other, so they share one. */
const warnedUrls = /* @__PURE__ */ new Set<string | undefined>();
const blobUrls = /* @__PURE__ */ new Map<string, string>();

function blobUrlOf(script: string): string {
  if (!blobUrls.has(script)) blobUrls.set(script, URL.createObjectURL(new Blob([script], { type: 'text/javascript' })));
  return blobUrls.get(script)!;
}

function whyNoWorkers(): string {
  const host = globalThis as { process?: { versions?: { node?: string } } };
  if ('ServiceWorkerGlobalScope' in host) return 'a service worker cannot start workers; pass threads: 0';
  const advice = host.process?.versions?.node ? "in Node, use 'lzlib-ts/node'" : 'pass threads: 0';
  return `there are no Web Workers here; ${advice}`;
}

/**
 * Starts a worker from `url`, or else from a built-in script. It resolves before the worker has answered. If the
 * script then fails to load, stays silent or turns out to be the wrong one, that is reported through `events.exit`.
 */
async function start(url: string | undefined, load: LoadScript, events: WorkerEvents): Promise<WorkerHandle> {
  if (typeof Worker !== 'function') throw new Error(whyNoWorkers());
  // Deno supports only module workers, and a page loaded from a `file:` URL only classic ones.
  const type = 'Deno' in globalThis ? 'module' : 'classic';
  const worker = new Worker(url ?? blobUrlOf(await load()), { type });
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

function platformFor(url: string | undefined, load: LoadScript): Platform {
  return {
    start: (events) => start(url, load, events),
    maxWorkers: () => MAX_WORKERS,
    processors: () => globalThis.navigator?.hardwareConcurrency ?? 1,
    warn(message) {
      if (!warnedUrls.has(url)) console.warn(`lzlib-ts: ${message}`);
      warnedUrls.add(url);
    },
  };
}

/**
 * Returns the pool that all streams and calls share that have this `workerUrl`, or have none and need this built-in
 * script. Throws a RangeError if the URL is invalid.
 */
export function poolFor(workerUrl: string | URL | undefined, load: LoadScript): ThreadPool {
  const url = typeof workerUrl === 'object' && workerUrl?.href ? workerUrl.href : workerUrl;
  const isValid = url === undefined || (typeof url === 'string' && url !== '');
  if (!isValid)
    throw new RangeError(
      `workerUrl must be a URL, or a string that holds one, not ${url === '' ? "''" : describeValue(url)}`,
    );
  const pool = pools.get(url ?? load) ?? new ThreadPool(platformFor(url, load));
  pools.set(url ?? load, pool);
  return pool;
}
