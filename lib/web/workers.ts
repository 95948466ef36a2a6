// How a page starts workers.
import { describeValue } from '../polling/arguments.js';
import type { Platform, WorkerEvents, WorkerHandle } from '../threads/platform.js';
import { Pool } from '../threads/pool.js';
import type { WorkerReport, WorkerState } from '../threads/protocol.js';
import { WORKER_STAMP } from './worker-stamp.js';

/** A script that is no worker of ours may load well, and never answer. */
const START_MILLISECONDS = 20_000;
/** Once a script has been silent, a later try holds up its work only this long. */
const RETRY_START_MILLISECONDS = 3000;
/** Browsers queue the workers beyond their own limit, or run out of memory for them. */
const MAX_WORKERS = 64;

/** By the address of their script, with undefined for the built-in one. */
const pools = /* @__PURE__ */ new Map<string | undefined, Pool>();
/** The scripts that did not answer the last time, likewise. */
const silentUrls = /* @__PURE__ */ new Set<string | undefined>();
let builtInUrl: string | undefined;

async function urlOfBuiltIn(): Promise<string> {
  const { workerSource } = await import('./worker-source.js');
  return (builtInUrl ??= URL.createObjectURL(new Blob([workerSource], { type: 'text/javascript' })));
}

function whyNoWorkers(): string {
  const host = globalThis as { process?: { versions?: { node?: string } } };
  if ('ServiceWorkerGlobalScope' in host) return 'a service worker cannot start workers; pass threads: 0';
  const advice = host.process?.versions?.node ? "in Node, use 'lzlib-ts/node'" : 'pass threads: 0';
  return `there are no Web Workers here; ${advice}`;
}

async function start(url: string | undefined, events: WorkerEvents): Promise<WorkerHandle> {
  if (typeof Worker !== 'function') throw new Error(whyNoWorkers());
  // Deno has only module workers, and a page from a file only classic ones.
  const worker = new Worker(url ?? (await urlOfBuiltIn()), { type: 'Deno' in globalThis ? 'module' : 'classic' });
  const loadFailure = url ? `${url} did not load` : 'if a security policy forbids blob: workers, pass workerUrl';
  const timer = setTimeout(giveUp, silentUrls.has(url) ? RETRY_START_MILLISECONDS : START_MILLISECONDS);

  function giveUp(): void {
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

  worker.onmessage = ({ data }) => {
    if (data !== WORKER_STAMP) return exit(`${url} is not the 'lzlib-ts/worker.js' of this version of lzlib-ts`);
    clearTimeout(timer);
    silentUrls.delete(url);
    worker.onmessage = (event: MessageEvent<WorkerReport | WorkerState>) => events.message(event.data);
  };
  worker.onerror = (event) => {
    // Otherwise the page would get it as an uncaught error too.
    event.preventDefault();
    exit(event.message || loadFailure);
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

/** The workers that all streams and calls with this `workerUrl` share. Throws a RangeError for a bad one. */
export function poolFor(workerUrl: string | URL | undefined): Pool {
  const url = typeof workerUrl === 'object' && workerUrl?.href ? workerUrl.href : workerUrl;
  if (url !== undefined && (typeof url !== 'string' || url === ''))
    throw new RangeError(
      `workerUrl must be a URL, or a string that holds one, not ${url === '' ? "''" : describeValue(url)}`,
    );
  const pool = pools.get(url) ?? new Pool(platformFor(url));
  pools.set(url, pool);
  return pool;
}
