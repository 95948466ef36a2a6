import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type * as workerThreads from 'node:worker_threads';
import { StepSize } from '../pumps/paced-pump.js';
import { Host } from './host.js';
import { READY, type Report, type Request } from './protocol.js';

/** Throws where there can be no worker: a bundler has left its file behind, or permissions forbid it. */
function startWorker(): workerThreads.Worker {
  const path = join(__dirname, 'lzlib-ts-worker.js');
  if (!existsSync(path)) throw new Error(`${path} is missing`);
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- It takes time to load, and most programs never need it.
  const { Worker } = require('node:worker_threads') as typeof workerThreads;
  // The process's own flags may not suit a file, and piping output would open its standard streams.
  return new Worker(path, { execArgv: [], stdout: true, stderr: true });
}

/** A worker or, if that cannot start, a host on the calling thread in its place. */
export class Thread {
  private worker: workerThreads.Worker | null = null;
  /** Null until it is known who does the work. Requests wait meanwhile. */
  private deliver: ((request: Request) => void) | null = null;
  private readonly heldRequests: Request[] = [];
  private isHeld = false;

  constructor(
    private readonly onReport: (report: Report) => void,
    onDeath: (cause: string) => void,
  ) {
    try {
      const worker = (this.worker = startWorker());
      let cause: string | undefined;
      worker.on('message', (message: Report | typeof READY) => {
        if (message === READY) this.begin((request) => worker.postMessage(request));
        else onReport(message);
      });
      for (const event of ['error', 'messageerror']) {
        worker.on(event, (error: Error) => {
          cause ??= error.message;
          void worker.terminate();
        });
      }
      worker.on('exit', (code) => {
        if (!this.worker) return;
        if (this.deliver) onDeath(cause ?? `it exited with code ${code}`);
        else this.workHere();
      });
      worker.unref();
    } catch {
      this.workHere();
    }
  }

  send(request: Request): void {
    if (this.deliver) this.deliver(request);
    else this.heldRequests.push(request);
  }

  /** Whether the worker keeps the process alive. It should only while an answer is awaited. */
  hold(isHeld: boolean): void {
    if (isHeld !== this.isHeld) this.worker?.[isHeld ? 'ref' : 'unref']();
    this.isHeld = isHeld;
  }

  end(): void {
    void this.worker?.terminate();
    this.worker = null;
  }

  private workHere(): void {
    const host = new Host(StepSize.Encoding, this.onReport);
    this.worker = null;
    this.begin((request) => host.receive(request));
  }

  private begin(deliver: (request: Request) => void): void {
    this.deliver = deliver;
    this.heldRequests.splice(0).forEach(deliver);
  }
}
