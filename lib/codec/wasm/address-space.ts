// What the host lets us know of the process's address space. It imports nothing, since it runs in pages too.

/** The parts of Node's `process` that are used here. Bun and Deno have most of them. */
interface HostProcess {
  readonly platform?: string;
  getBuiltinModule?(name: 'node:fs'): { readFileSync(path: string, encoderFormat: string): string };
  getBuiltinModule?(name: 'node:worker_threads'): { isMainThread: boolean };
  readonly report?: {
    excludeNetwork?: boolean | undefined;
    getReport(): { userLimits?: { virtual_memory_kbytes?: { soft: number | string } } };
  };
}

interface Host {
  readonly process?: HostProcess;
  readonly Deno?: { permissions: { querySync(request: { name: string }): { state: string } } };
  readonly WorkerGlobalScope?: unknown;
}

const host = globalThis as Host;

/** Returns what `ask` does, or undefined if the host lacks or forbids something that it uses. */
function orUndefined<Result>(ask: () => Result): Result | undefined {
  try {
    return ask();
  } catch {
    return undefined;
  }
}

/** Returns one of the files in which Linux describes this process, or undefined where there is none to be had. */
function readProcessFile(name: string): string | undefined {
  return orUndefined(() => {
    // Deno would stop, and ask the user for the right.
    if (host.Deno && host.Deno.permissions.querySync({ name: 'read' }).state !== 'granted') return;
    return host.process?.getBuiltinModule?.('node:fs').readFileSync(`/proc/self/${name}`, 'latin1');
  });
}

/** A diagnostic report takes milliseconds, but it also works before Node 20.16, on BSD, and without the right to read files. */
function reportsAddressLimit(): boolean {
  const { platform, report } = host.process ?? {};
  if (!report || host.Deno || platform === 'win32' || platform === 'darwin') return false;
  const { excludeNetwork } = report;
  try {
    // Otherwise it would look up the name of each socket's peer.
    if (excludeNetwork === false) report.excludeNetwork = true;
    return typeof report.getReport().userLimits?.virtual_memory_kbytes?.soft === 'number';
  } finally {
    if (excludeNetwork === false) report.excludeNetwork = false;
  }
}

/** Whether the process is known to run under a limit on its address space, as from `ulimit -v`. */
export function hasAddressLimit(): boolean {
  const limits = readProcessFile('limits');
  return limits ? /^Max address space +\d/m.test(limits) : (orUndefined(reportsAddressLimit) ?? false);
}

/** Whether this thread is a worker, in Node or on the web. */
export function isWorkerThread(): boolean {
  const isNodeWorker = () => host.process?.getBuiltinModule?.('node:worker_threads').isMainThread === false;
  return host.WorkerGlobalScope !== undefined || (orUndefined(isNodeWorker) ?? false);
}

/** A WebAssembly memory is followed by an inaccessible guard region of at least this size. */
const MIN_GUARD_SIZE = 6 * 2 ** 30;

/** Counts the WebAssembly memories of all the process's threads, by their guard regions. Only Linux tells; elsewhere it is 0. */
export function countProcessMemories(): number {
  const regions = readProcessFile('maps')?.matchAll(/^(\w+)-(\w+) ---p/gm) ?? [];
  return [...regions].filter(([, start, end]) => parseInt(end, 16) - parseInt(start, 16) >= MIN_GUARD_SIZE).length;
}
