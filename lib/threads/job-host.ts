// The worker's side of the jobs: it receives `WorkerRequest`s, runs a pump (the loop that drives one encoder or
// decoder) for each job, and posts `WorkerReport`s. protocol.ts lists those messages. If no worker can start, `Thread`
// runs the same code on the calling thread.
import { MemoryQuota } from '../codec/wasm/quota.js';
import { InstancePool } from '../codec/wasm/instance-pool.js';
import { createDecoderInstance } from '../codec/wasm/decoder-instance.js';
import { createEncoderInstance } from '../codec/wasm/encoder-instance.js';
import { decoderPools, encoderPools } from '../codec/wasm/pool-choice.js';
import { failureOf, LzipError } from '../polling/lzip-error.js';
import { DecoderPump } from '../pumps/decoder-pump.js';
import { EncoderPump } from '../pumps/encoder-pump.js';
import { ProgressReporter } from '../pumps/progress.js';
import { TimeSlicedCoder, StepSize, withStepLimits } from '../pumps/time-sliced-coder.js';
import type { ChunkEnd, Pump } from '../pumps/pump.js';
import { XzBlockPump } from '../xz/block-pump.js';
import { createDecoderPump } from '../any-format/decoder-pumps.js';
import { ENCODER_FORMATS } from '../any-format/formats.js';
import {
  type JobSpec,
  type ObserverEvent,
  type WorkerReport,
  type WorkerRequest,
  queueCostOf,
  type WorkerState,
} from './protocol.js';

/**
 * How many bytes an encoder on a worker codes in one step, which is its `workLimit`. No application code waits for the
 * event loop there, so steps can be long. A job that reports progress keeps the shorter `StepSize.Encoding`, since it
 * can report only between steps.
 */
const WORKER_ENCODING_STEP_SIZE = 1 << 16;
/**
 * A worker that has had no job for this long reports that it is idle. Its `Thread` then ends it, to free its memory.
 */
const IDLE_MILLISECONDS = 5000;

/** Each message costs time on both threads. So once a job has sent this much output, it switches to larger chunks. */
const LARGE_CHUNK_THRESHOLD = 1 << 19;
const LARGE_CHUNK_SIZE = 1 << 18;

type RequestHandler = (request: WorkerRequest) => void;

/**
 * Creates the pump for a job. The caller's `DecoderObserver` consists of callbacks, which cannot be sent to a worker.
 * So a decoder's calls to it are recorded in `events`, and go back with the next output.
 */
function createPump(spec: JobSpec, stepSize: number, events: ObserverEvent[]): Pump {
  // A time limit would cost speed, and a job's steps need not be as short as the calling thread's.
  const options = withStepLimits(spec.options, stepSize, Infinity);
  if (spec.kind === 'xz block') return new XzBlockPump(options);
  if (spec.kind === 'encode') return new EncoderPump(ENCODER_FORMATS[spec.format], options);
  const pump = createDecoderPump(spec.format, options, spec.blockStart);
  // The output of the earlier segments counts toward `maxOutputSize`.
  pump.coder.countOutput(spec.dataOffset);
  const recordEvent = (event: ObserverEvent) => void events.push(event);
  if (spec.sendsEvents)
    pump.observer = {
      formatDetected: recordEvent,
      memberDecoded: recordEvent,
      trailingData: (bytes) => recordEvent(bytes.slice()),
    };
  return pump;
}

/**
 * Starts a job, and returns the handler for its later requests. 'feed' requests are queued and run in order, and none
 * runs after a failure. 'taken' and 'close' act at once, because a 'feed' may be waiting for them.
 */
function openJob(
  { id, spec, maxBufferedOutput, reportsProgress }: WorkerRequest & { kind: 'open' },
  isWorker: boolean,
  post: (report: WorkerReport) => void,
): RequestHandler {
  const events: ObserverEvent[] = [];
  /** How much more output may be posted before the job must pause, as counted by `queueCostOf`. */
  let credit = maxBufferedOutput;
  let sentSize = 0;
  let pump: Pump;
  let coder: TimeSlicedCoder | undefined;
  /** The end of the chain of queued actions. */
  let queue = Promise.resolve();
  let isClosed = false;
  /** Resumes `send` if it is waiting for credit. */
  let wake = () => {};

  function close(): void {
    isClosed = true;
    coder?.stop();
    wake();
  }

  function fail(error: Error): void {
    if (isClosed) return;
    close();
    if (error instanceof LzipError) post({ id, kind: 'failed', failure: failureOf(error), position: error.position });
    else post({ id, kind: 'failed', failure: error.message });
  }

  function enqueue(action: () => Promise<void> | void): void {
    queue = queue.then(() => (isClosed ? undefined : action())).catch(fail);
  }

  /** Posts output, and then waits while there is no credit: until the calling thread takes some, or closes the job. */
  async function send(chunk: Uint8Array<ArrayBuffer>, position: number, chunkEnd?: ChunkEnd): Promise<void> {
    // With `singleMember`, the calling thread keeps the input until it learns that it was consumed.
    const needsPosition = pump instanceof DecoderPump && pump.singleMember;
    if (chunk.length === 0 && events.length === 0 && !needsPosition) return;
    const report = { id, kind: 'output', chunk, position, chunkEnd, events: events.splice(0) } as const;
    credit -= queueCostOf(report);
    post(report);
    // A worker's message is a copy, so the buffer can be reused. On the calling thread the chunk itself is passed on.
    if (isWorker && (sentSize += chunk.length) >= LARGE_CHUNK_THRESHOLD)
      pump.reusableBuffer ??= new Uint8Array(LARGE_CHUNK_SIZE);
    while (credit <= 0 && !isClosed) await new Promise<void>((resolve) => (wake = resolve));
  }

  async function feed({ input, flush }: WorkerRequest & { kind: 'feed' }): Promise<void> {
    await coder?.feed(input, flush);
    const isBetweenMembers = pump instanceof DecoderPump && pump.isBetweenMembers();
    const indexRecord = pump instanceof XzBlockPump ? pump.indexRecord : undefined;
    post({ id, kind: 'fed', size: input.length, isBetweenMembers, indexRecord });
  }

  // The pump is created in the queue, so that an exception from it is reported as the job's failure.
  enqueue(() => {
    const encodingStep = isWorker && !reportsProgress ? WORKER_ENCODING_STEP_SIZE : StepSize.Encoding;
    const stepSize = spec.kind === 'decode' ? StepSize.Decoding : encodingStep;
    const progressReporter = reportsProgress
      ? new ProgressReporter((read, written) => post({ id, kind: 'progress', read, written }))
      : null;
    pump = createPump(spec, stepSize, events);
    coder = new TimeSlicedCoder(pump, stepSize, { send, progress: progressReporter?.update });
  });
  return (request) => {
    if (request.kind === 'feed') return enqueue(() => feed(request));
    if (request.kind !== 'taken') return close();
    credit += request.size;
    wake();
  };
}

/**
 * Returns a function that handles a job's request, and that returns how many jobs are then open. The jobs share this
 * thread's time slice, so one that waits for its reader blocks no other, and a 'close' request is seen promptly.
 */
export function createJobHost(
  post: (report: WorkerReport) => void,
  isWorker = false,
): (request: WorkerRequest) => number {
  const jobs = new Map<number, RequestHandler>();
  return (request) => {
    if (request.kind === 'open') jobs.set(request.id, openJob(request, isWorker, post));
    else jobs.get(request.id)?.(request);
    if (request.kind === 'close') jobs.delete(request.id);
    return jobs.size;
  };
}

/**
 * Runs the worker's side of the protocol: posts 'ready', and returns the handler for incoming messages. The idle timer
 * runs here because an application's tests may fake the calling thread's timers, but no test runner fakes a worker's.
 */
export function runWorker(post: (message: WorkerReport | WorkerState) => void): RequestHandler {
  const handleJobRequest = createJobHost(post, true);
  const startIdleTimer = () => setTimeout(() => post('idle'), IDLE_MILLISECONDS);
  let timer = startIdleTimer();
  // The worker may hold only the WebAssembly memories that its `WasmGrant` allows through 'quota' requests.
  const quota = new MemoryQuota(0);
  post('ready');
  return (request) => {
    if (request.kind === 'wasm') {
      const { coder, module } = request;
      if (coder === 'decoder')
        return decoderPools.set(module && new InstancePool(module, createDecoderInstance, quota));
      return encoderPools.set(module && new InstancePool(module, createEncoderInstance, quota));
    }
    if (request.kind === 'quota') return void (quota.limit = request.limit);
    clearTimeout(timer);
    if (handleJobRequest(request) === 0) timer = startIdleTimer();
  };
}
