// Finds out what the host reveals about the process's address space, of which each WebAssembly memory reserves a lot.
// This file imports nothing, because it also runs in browsers.

interface FileSystem {
  readFileSync(path: string, encoding: string): string;
}

/** This exists in the build for Node, which is CommonJS. */
declare const module: { require(name: 'node:fs'): FileSystem };

/** The parts of Node's `process` that are used here. Bun and Deno have most of them. */
interface HostProcess {
  readonly abort?: { readonly disabled?: boolean };
  getBuiltinModule?(name: 'node:fs'): FileSystem;
  getBuiltinModule?(name: 'node:worker_threads'): { isMainThread: boolean };
}

interface HostGlobals {
  readonly process?: HostProcess;
  readonly Deno?: { permissions: { querySync(request: { name: string }): { state: string } } };
  readonly Bun?: unknown;
  readonly WorkerGlobalScope?: unknown;
}

const host = globalThis as HostGlobals;

/** Returns the result of `query`, or undefined if it throws because the host lacks or forbids something. */
function orUndefined<Result>(query: () => Result): Result | undefined {
  try {
    return query();
  } catch {
    return undefined;
  }
}

/** Returns the contents of a file in Linux's /proc/self, or undefined if it cannot be read. */
function readProcessFile(name: string): string | undefined {
  return orUndefined(() => {
    // Without the permission, Deno would stop and prompt the user.
    if (host.Deno && host.Deno.permissions.querySync({ name: 'read' }).state !== 'granted') return;
    // Node has `getBuiltinModule` only from 20.16 on. The function keeps a bundler from seeing an import.
    const commonJs = () => module;
    const fs = host.process?.getBuiltinModule?.('node:fs') ?? commonJs().require('node:fs');
    return fs.readFileSync(`/proc/self/${name}`, 'latin1');
  });
}

/** Returns whether the process is known to run under a limit on its address space, such as from `ulimit -v`. */
export function hasAddressLimit(): boolean {
  return /^Max address space +\d/m.test(readProcessFile('limits') ?? '');
}

/** Returns whether this thread is a worker, in Node or on the web. */
export function isWorkerThread(): boolean {
  if (host.WorkerGlobalScope !== undefined) return true;
  // Node marks the functions that a worker cannot call. Loading `node:worker_threads` would take it milliseconds.
  if (!host.Bun && !host.Deno) return orUndefined(() => host.process?.abort?.disabled) === true;
  return orUndefined(() => host.process?.getBuiltinModule?.('node:worker_threads').isMainThread) === false;
}

/** A WebAssembly memory is followed by an inaccessible guard region of at least this size. */
const MIN_GUARD_SIZE = 6 * 2 ** 30;

/**
 * Returns the number of WebAssembly memories in all of the process's threads, by counting their guard regions. Only
 * Linux lists those, so elsewhere it returns 0.
 */
export function countProcessMemories(): number {
  const regions = readProcessFile('maps')?.matchAll(/^(\w+)-(\w+) ---p/gm) ?? [];
  return [...regions].filter(([, start, end]) => parseInt(end, 16) - parseInt(start, 16) >= MIN_GUARD_SIZE).length;
}
