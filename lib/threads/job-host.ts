// The side of the jobs that does the work: on a worker or, where none can start, on the calling thread.
import { MemoryQuota } from '../codec/wasm/quota.js';
import { InstancePool } from '../codec/wasm/instance-pool.js';
import { currentPool, setPool } from '../codec/wasm/current-pool.js';
import { failureOf, LzipError } from '../polling/lzip-error.js';
import { DecoderPump } from '../pumps/decoder-pump.js';
import { EncoderPump } from '../pumps/encoder-pump.js';
import { ProgressReporter } from '../pumps/progress.js';
import { TimeSlicedCoder, StepSize, withWorkLimit } from '../pumps/time-sliced-coder.js';
import type { Pump } from '../pumps/pump.js';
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

/** No timer waits on a worker, so its steps can be long, unless it reports progress. */
const WORKER_ENCODING_STEP = 1 << 16;
/** A worker with no job ends after this long, which frees its memory. */
const IDLE_MILLISECONDS = 5000;

/** Each message takes time on both threads, so long output goes in larger ones. */
const LONG_OUTPUT_SIZE = 1 << 19;
const LONG_CHUNK_SIZE = 1 << 18;

type Receive = (request: WorkerRequest) => void;

function createPump(plan: JobSpec, stepSize: number, events: ObserverEvent[]): Pump {
  if (plan.kind === 'xz block') return new XzBlockPump(withWorkLimit(plan.options, stepSize));
  if (plan.kind === 'encode')
    return new EncoderPump(ENCODER_FORMATS[plan.format], withWorkLimit(plan.options, stepSize));
  const pump = createDecoderPump(plan.format, withWorkLimit(plan.options, stepSize), plan.blockStart);
  pump.countOutput(plan.dataOffset);
  const event = (what: ObserverEvent) => void events.push(what);
  if (plan.sendsEvents)
    pump.observer = { formatDetected: event, memberDecoded: event, trailingData: (bytes) => event(bytes.slice()) };
  return pump;
}

/** Starts a job, and gives what takes its further requests. They are done in order, and after a failure none is. */
function openJob(
  { id, plan, maxBufferedOutput, reportsProgress }: WorkerRequest & { kind: 'open' },
  isWorker: boolean,
  post: (report: WorkerReport) => void,
): Receive {
  const events: ObserverEvent[] = [];
  let room = maxBufferedOutput;
  let sentSize = 0;
  let pump: Pump;
  let coder: TimeSlicedCoder | undefined;
  let work = Promise.resolve();
  let isOver = false;
  let wake = () => {};

  function close(): void {
    isOver = true;
    coder?.stop();
    wake();
  }

  function fail(error: Error): void {
    if (isOver) return;
    close();
    if (error instanceof LzipError) post({ id, kind: 'failed', failure: failureOf(error), position: error.position });
    else post({ id, kind: 'failed', failure: error.message });
  }

  function enqueue(action: () => Promise<void> | void): void {
    work = work.then(() => (isOver ? undefined : action())).catch(fail);
  }

  async function send(chunk: Uint8Array<ArrayBuffer>, position: number): Promise<void> {
    if (chunk.length === 0 && events.length === 0) return;
    const report = { id, kind: 'output', chunk, position, events: events.splice(0) } as const;
    room -= queueCostOf(report);
    post(report);
    // A message is a copy, so its array can serve again.
    if (isWorker && (sentSize += chunk.length) >= LONG_OUTPUT_SIZE) pump.ownBuffer ??= new Uint8Array(LONG_CHUNK_SIZE);
    while (room <= 0 && !isOver) await new Promise<void>((resolve) => (wake = resolve));
  }

  async function feed({ input, flush }: WorkerRequest & { kind: 'feed' }): Promise<void> {
    await coder?.feed(input, flush);
    const isBetweenMembers = pump instanceof DecoderPump && pump.isBetweenMembers();
    const record = pump instanceof XzBlockPump ? pump.record : undefined;
    post({ id, kind: 'fed', size: input.length, isBetweenMembers, record });
  }

  enqueue(() => {
    const encodingStep = isWorker && !reportsProgress ? WORKER_ENCODING_STEP : StepSize.Encoding;
    const stepSize = plan.kind === 'decode' ? StepSize.Decoding : encodingStep;
    const progressReporter = reportsProgress
      ? new ProgressReporter((read, written) => post({ id, kind: 'progress', read, written }))
      : null;
    pump = createPump(plan, stepSize, events);
    coder = new TimeSlicedCoder(pump, stepSize, { send, progress: progressReporter?.update });
  });
  return (request) => {
    if (request.kind === 'feed') return enqueue(() => feed(request));
    if (request.kind !== 'taken') return close();
    room += request.size;
    wake();
  };
}

/**
 * Gives what takes requests, and tells how many jobs are then open. Jobs take turns in this thread's time slice, so one
 * that waits for its reader holds up no other, and a request to close is heard soon.
 */
export function createJobHost(
  post: (report: WorkerReport) => void,
  isWorker = false,
): (request: WorkerRequest) => number {
  const jobs = new Map<number, Receive>();
  return (request) => {
    if (request.kind === 'open') jobs.set(request.id, openJob(request, isWorker, post));
    else jobs.get(request.id)?.(request);
    if (request.kind === 'close') jobs.delete(request.id);
    return jobs.size;
  };
}

/** A worker's whole program. It keeps its own idle time, since no test runner fakes the timers here. */
export function runWorker(post: (message: WorkerReport | WorkerState) => void): Receive {
  const receive = createJobHost(post, true);
  const awaitIdleness = () => setTimeout(() => post('idle'), IDLE_MILLISECONDS);
  let timer = awaitIdleness();
  const quota = new MemoryQuota(0);
  post('ready');
  return (request) => {
    if (request.kind === 'wasm') return setPool(request.module && new InstancePool(request.module, quota));
    if (request.kind === 'quota') {
      quota.limit = request.limit;
      return void currentPool()?.makeRoom(0);
    }
    clearTimeout(timer);
    if (receive(request) === 0) timer = awaitIdleness();
  };
}
