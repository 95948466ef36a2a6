// The worker's side of the jobs: it receives `WorkerRequest`s, runs a pump (the loop that drives one encoder or
// decoder) for each job, and posts `WorkerReport`s. protocol.ts lists those messages. If no worker can start, `Thread`
// runs the same code on the calling thread.
//
// This file imports no coder. A `JobRunner` brings in those of one direction, so a page that only decodes has no encoder.
import { MemoryQuota } from '../codec/wasm/quota.js';
import { failureOf, LzipError } from '../polling/lzip-error.js';
import { ProgressReporter } from '../pumps/progress.js';
import { TimeSlicedCoder, StepSize } from '../pumps/time-sliced-coder.js';
import type { ChunkEnd, Pump } from '../pumps/pump.js';
import type { IndexRecord } from '../xz/index-records.js';
import type { JobKind, JobSpec, ObserverEvent, WorkerReport, WorkerRequest, WorkerState } from './protocol.js';
import { queueCostOf } from './protocol.js';

/** A pump, with the members that only a `DecoderPump` or an `XzBlockPump` has. */
type JobPump = Pump & { singleMember?: boolean; isBetweenMembers?(): boolean; indexRecord?: IndexRecord | undefined };

/** What a host needs in order to run the jobs of one kind. */
export interface JobRunner<Spec extends JobSpec = JobSpec> {
  /** A `DecoderObserver` cannot be sent to a worker, so a decoder passes its events to `record` instead. */
  createPump(spec: Spec, record: (event: ObserverEvent) => void): JobPump;
  /** Makes this thread's coders of that kind use a WebAssembly module, or with null none. */
  useModule(module: WebAssembly.Module | null, quota: MemoryQuota): void;
}

/** A host is sent only the kinds of job that it has a runner for. */
export type JobRunners = Partial<Record<JobKind, JobRunner>>;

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
 * Starts a job, and returns the handler for its later requests. 'feed' requests are queued and run in order, and none
 * runs after a failure. 'taken' and 'close' act at once, because a 'feed' may be waiting for them.
 */
function openJob(
  { id, spec, outputLimit, reportsProgress }: WorkerRequest & { kind: 'open' },
  runners: JobRunners,
  isWorker: boolean,
  post: (report: WorkerReport) => void,
): RequestHandler {
  /** The events that go back with the next output. */
  const events: ObserverEvent[] = [];
  /** The sum of `queueCostOf` over the output so far. */
  let sentSize = 0;
  let pump: JobPump;
  let coder: TimeSlicedCoder | undefined;
  /** The end of the chain of queued actions. */
  let queue = Promise.resolve();
  let isClosed = false;
  /** Resumes `send` if it is waiting for a higher limit. */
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

  /** Posts output, and then waits at the limit: until the calling thread takes some, or closes the job. */
  async function send(output: Uint8Array<ArrayBuffer>, position: number, chunkEnd?: ChunkEnd): Promise<void> {
    // With `singleMember`, the calling thread keeps the input until it learns that it was consumed.
    if (output.length === 0 && events.length === 0 && !pump.singleMember) return;
    // A message would carry all of the ArrayBuffer behind a view.
    const chunk = output.length < output.buffer.byteLength ? output.slice() : output;
    const report = { id, kind: 'output', chunk, position, chunkEnd, events: events.splice(0) } as const;
    sentSize += queueCostOf(report);
    post(report);
    // A worker's message is a copy, so the buffer can be reused. On the calling thread the chunk itself is passed on.
    if (isWorker && sentSize >= LARGE_CHUNK_THRESHOLD) pump.reusableBuffer ??= new Uint8Array(LARGE_CHUNK_SIZE);
    while (sentSize >= outputLimit && !isClosed) await new Promise<void>((resolve) => (wake = resolve));
  }

  async function feed({ input, flush }: WorkerRequest & { kind: 'feed' }): Promise<void> {
    await coder?.feed(input, flush);
    const isBetweenMembers = pump.isBetweenMembers?.();
    post({ id, kind: 'fed', size: input.length, isBetweenMembers, indexRecord: pump.indexRecord });
  }

  // The pump is created in the queue, so that an exception from it is reported as the job's failure.
  enqueue(() => {
    const encodingStep = isWorker && !reportsProgress ? WORKER_ENCODING_STEP_SIZE : StepSize.Encoding;
    const stepSize = spec.kind === 'decoder' ? StepSize.Decoding : encodingStep;
    // A time limit would cost speed, and a job's steps need not be as short as the calling thread's.
    const options = { ...spec.options, workLimit: spec.options.workLimit ?? stepSize };
    pump = runners[spec.kind]!.createPump({ ...spec, options }, (event) => events.push(event));
    const reporter = new ProgressReporter((read, written) => post({ id, kind: 'progress', read, written }));
    coder = new TimeSlicedCoder(pump, stepSize, { send, progress: reportsProgress ? reporter.update : undefined });
  });
  return (request) => {
    if (request.kind === 'feed') return enqueue(() => feed(request));
    if (request.kind !== 'taken') return close();
    outputLimit = request.outputLimit;
    wake();
  };
}

/**
 * Returns a function that handles a job's request, and that returns how many jobs are then open. The jobs share this
 * thread's time slice, so one that waits for its reader blocks no other, and a 'close' request is seen promptly.
 */
export function createJobHost(runners: JobRunners, post: (report: WorkerReport) => void, isWorker = false) {
  const jobs = new Map<number, RequestHandler>();
  return (request: WorkerRequest): number => {
    if (request.kind === 'open') jobs.set(request.id, openJob(request, runners, isWorker, post));
    else jobs.get(request.id)?.(request);
    if (request.kind === 'close') jobs.delete(request.id);
    return jobs.size;
  };
}

/**
 * Runs the worker's side of the protocol: posts 'ready', and returns the handler for incoming messages. The idle timer
 * runs here because an application's tests may fake the calling thread's timers, but no test runner fakes a worker's.
 */
export function runWorker(runners: JobRunners, post: (message: WorkerReport | WorkerState) => void): RequestHandler {
  const handleJobRequest = createJobHost(runners, post, true);
  const startIdleTimer = () => setTimeout(() => post('idle'), IDLE_MILLISECONDS);
  let timer = startIdleTimer();
  // The worker may hold only the WebAssembly memories that its `WasmGrant` allows through 'quota' requests.
  const quota = new MemoryQuota(0);
  post('ready');
  return (request) => {
    if (request.kind === 'wasm') return runners[request.coder]!.useModule(request.module, quota);
    if (request.kind === 'quota') return void (quota.limit = request.limit);
    clearTimeout(timer);
    if (handleJobRequest(request) === 0) timer = startIdleTimer();
  };
}
