import { DecoderPump } from '../pumps/decoder-pump.js';
import { EncoderPump } from '../pumps/encoder-pump.js';
import { PacedPump, StepSize, withWorkLimit } from '../pumps/paced-pump.js';
import type { Pump, Then } from '../pumps/pump.js';
import { XzBlockPump } from '../xz/block-pump.js';
import { LzipError } from '../polling/lzip-error.js';
import { createDecoderPump, ENCODINGS } from './formats.js';
import { type Note, type Report, type Request, type Task, weightOf } from './protocol.js';

/** One job, on the thread that does the work. */
class HostedJob {
  private pump!: Pump;
  private paced: PacedPump | undefined;
  private readonly notes: Note[] = [];
  /** Settles when all that has been asked is done. After a failure, nothing more is. */
  private work = Promise.resolve();
  private isOver = false;
  private wake = () => {};

  constructor(
    private readonly id: number,
    private room: number,
    private readonly post: (report: Report) => void,
  ) {}

  open(task: Task, encodingStep: number): void {
    this.enqueue(() => {
      const stepSize = task.kind === 'decode' ? StepSize.Decoding : encodingStep;
      this.pump = this.createPump(task, stepSize);
      this.paced = new PacedPump(this.pump, stepSize, (chunk, position) => this.send(chunk, position));
    });
  }

  pour(input: Uint8Array, sequel: Then): void {
    this.enqueue(async () => {
      const { id, pump } = this;
      await this.paced?.pour(input, sequel);
      const isBetweenMembers = pump instanceof DecoderPump && pump.isBetweenMembers();
      const record = pump instanceof XzBlockPump ? pump.record : undefined;
      this.post({ id, kind: 'poured', size: input.length, isBetweenMembers, record });
    });
  }

  addRoom(size: number): void {
    this.room += size;
    this.wake();
  }

  close(): void {
    this.isOver = true;
    this.paced?.stop();
    this.wake();
  }

  private createPump(task: Task, stepSize: number): Pump {
    if (task.kind === 'xz block') return new XzBlockPump(withWorkLimit(task.options, stepSize));
    if (task.kind === 'encode') return new EncoderPump(ENCODINGS[task.format], withWorkLimit(task.options, stepSize));
    const pump = createDecoderPump(task.format, withWorkLimit(task.options, stepSize));
    pump.countOutput(task.dataOffset);
    const note = (what: Note) => void this.notes.push(what);
    if (task.sendsNotes) pump.observer = { memberDecoded: note, trailingData: (bytes) => note(bytes.slice()) };
    return pump;
  }

  private async send(chunk: Uint8Array<ArrayBuffer>, position: number): Promise<void> {
    if (chunk.length === 0 && this.notes.length === 0) return;
    const report = { id: this.id, kind: 'output', chunk, position, notes: this.notes.splice(0) } as const;
    this.room -= weightOf(report);
    this.post(report);
    while (this.room <= 0 && !this.isOver) await new Promise<void>((resolve) => (this.wake = resolve));
  }

  private enqueue(action: () => Promise<void> | void): void {
    this.work = this.work.then(() => (this.isOver ? undefined : action())).catch((error: Error) => this.fail(error));
  }

  private fail(error: Error): void {
    if (this.isOver) return;
    this.close();
    const details = error instanceof LzipError && { errno: error.errno, position: error.position };
    this.post({ id: this.id, kind: 'failed', message: error.message, ...details });
  }
}

/**
 * Does jobs: on a worker or, where none can start, on the calling thread. They take turns in that thread's time slice,
 * so one that waits for its reader holds up no other, and a request to close is heard soon.
 */
export class Host {
  private readonly jobs = new Map<number, HostedJob>();

  constructor(
    private readonly encodingStep: number,
    private readonly post: (report: Report) => void,
  ) {}

  receive(request: Request): void {
    const { id } = request;
    if (request.kind === 'open') this.jobs.set(id, new HostedJob(id, request.window, this.post));
    const job = this.jobs.get(id);
    if (request.kind === 'open') job?.open(request.task, this.encodingStep);
    else if (request.kind === 'pour') job?.pour(request.input, request.sequel);
    else if (request.kind === 'taken') job?.addRoom(request.size);
    else if (this.jobs.delete(id)) job?.close();
  }
}
