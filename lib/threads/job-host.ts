// The side of the jobs that does the work: on a worker or, where none can start, on the calling thread.
import { MemoryQuota } from '../codec/wasm/quota.js';
import { KernelSupply } from '../codec/wasm/instance-pool.js';
import { currentSupply, setSupply } from '../codec/wasm/current-pool.js';
import { failureOf, LzipError } from '../polling/lzip-error.js';
import { DecoderPump } from '../pumps/decoder-pump.js';
import { EncoderPump } from '../pumps/encoder-pump.js';
import { Meter } from '../pumps/progress.js';
import { PacedCoder, StepSize, withWorkLimit } from '../pumps/time-sliced-coder.js';
import type { Pump } from '../pumps/pump.js';
import { XzBlockPump } from '../xz/block-pump.js';
import { createDecoderPump } from '../any-format/decoder-pumps.js';
import { ENCODINGS } from '../any-format/formats.js';
import { type JobPlan, type Note, type Report, type Request, weightOf, type WorkerState } from './protocol.js';

/** No timer waits on a worker, so its steps can be long, unless it reports progress. */
const WORKER_ENCODING_STEP = 1 << 16;
/** A worker with no job ends after this long, which frees its memory. */
const IDLE_MILLISECONDS = 5000;

/** Each message takes time on both threads, so long output goes in larger ones. */
const LONG_OUTPUT_SIZE = 1 << 19;
const LONG_CHUNK_SIZE = 1 << 18;

type Receive = (request: Request) => void;

function createPump(plan: JobPlan, stepSize: number, notes: Note[]): Pump {
  if (plan.kind === 'xz block') return new XzBlockPump(withWorkLimit(plan.options, stepSize));
  if (plan.kind === 'encode') return new EncoderPump(ENCODINGS[plan.format], withWorkLimit(plan.options, stepSize));
  const pump = createDecoderPump(plan.format, withWorkLimit(plan.options, stepSize), plan.blockStart);
  pump.countOutput(plan.dataOffset);
  const note = (what: Note) => void notes.push(what);
  if (plan.sendsNotes)
    pump.observer = { formatDetected: note, memberDecoded: note, trailingData: (bytes) => note(bytes.slice()) };
  return pump;
}

/** Starts a job, and gives what takes its further requests. They are done in order, and after a failure none is. */
function openJob(
  { id, plan, window, reportsProgress }: Request & { kind: 'open' },
  isWorker: boolean,
  post: (report: Report) => void,
): Receive {
  const notes: Note[] = [];
  let room = window;
  let sentSize = 0;
  let pump: Pump;
  let coder: PacedCoder | undefined;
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
    if (chunk.length === 0 && notes.length === 0) return;
    const report = { id, kind: 'output', chunk, position, notes: notes.splice(0) } as const;
    room -= weightOf(report);
    post(report);
    // A message is a copy, so its array can serve again.
    if (isWorker && (sentSize += chunk.length) >= LONG_OUTPUT_SIZE) pump.ownBuffer ??= new Uint8Array(LONG_CHUNK_SIZE);
    while (room <= 0 && !isOver) await new Promise<void>((resolve) => (wake = resolve));
  }

  async function feed({ input, sequel }: Request & { kind: 'feed' }): Promise<void> {
    await coder?.feed(input, sequel);
    const isBetweenMembers = pump instanceof DecoderPump && pump.isBetweenMembers();
    const record = pump instanceof XzBlockPump ? pump.record : undefined;
    post({ id, kind: 'fed', size: input.length, isBetweenMembers, record });
  }

  enqueue(() => {
    const encodingStep = isWorker && !reportsProgress ? WORKER_ENCODING_STEP : StepSize.Encoding;
    const stepSize = plan.kind === 'decode' ? StepSize.Decoding : encodingStep;
    const meter = reportsProgress ? new Meter((read, written) => post({ id, kind: 'progress', read, written })) : null;
    pump = createPump(plan, stepSize, notes);
    coder = new PacedCoder(pump, stepSize, { send, progress: meter?.update });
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
export function hostJobs(post: (report: Report) => void, isWorker = false): (request: Request) => number {
  const jobs = new Map<number, Receive>();
  return (request) => {
    if (request.kind === 'open') jobs.set(request.id, openJob(request, isWorker, post));
    else jobs.get(request.id)?.(request);
    if (request.kind === 'close') jobs.delete(request.id);
    return jobs.size;
  };
}

/** A worker's whole program. It keeps its own idle time, since no test runner fakes the timers here. */
export function runWorker(post: (message: Report | WorkerState) => void): Receive {
  const receive = hostJobs(post, true);
  const awaitIdleness = () => setTimeout(() => post('idle'), IDLE_MILLISECONDS);
  let timer = awaitIdleness();
  const quota = new MemoryQuota(0);
  post('ready');
  return (request) => {
    if (request.kind === 'wasm') return setSupply(request.module && new KernelSupply(request.module, quota));
    if (request.kind === 'quota') {
      quota.limit = request.limit;
      return void currentSupply()?.makeRoom(0);
    }
    clearTimeout(timer);
    if (receive(request) === 0) timer = awaitIdleness();
  };
}
