import { mkdtempSync, openSync, readSync, realpathSync, renameSync, rmSync, type Stats } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { toSlices } from '../../ranges/source.js';
import type { Job } from '../../recover/job.js';
import type { Slices } from '../../ranges/walk.js';
import { LzipError } from '../../polling/lzip-error.js';
import { attempt, CommandError, fromLzipError, SkippedFile, Status } from '../failure.js';
import { Input, isTerminal } from '../input.js';
import type { Messages } from '../messages.js';
import { refuseSameFile, type Sink, statIfAny, stdout, writeFully } from '../output.js';
import { PendingOutput } from '../pending-output.js';
import { handleSignals } from '../waiting.js';
import type { Settings } from './options.js';

/** How long a signal may have to wait. */
const SIGNAL_MILLISECONDS = 50;

/** What the operations share: their inputs, their output, and the loop that runs their jobs. */
export class Session {
  private readonly pending: PendingOutput;
  private readonly inputStats: Stats[];
  private lastTurn = Date.now();

  constructor(
    readonly settings: Settings,
    readonly messages: Messages,
  ) {
    this.pending = new PendingOutput(messages);
    this.inputStats = settings.files.flatMap((name) => statIfAny(name === '-' ? 0 : name) ?? []);
  }

  /** The status of the input, if there is only one. */
  get soleInputStats(): Stats | undefined {
    return this.settings.files.length === 1 ? this.inputStats[0] : undefined;
  }

  /** Says what was done, if `-v` was given. */
  tell(text: string): void {
    if (this.settings.verbosity > 0) this.messages.print(`${text}\n`);
  }

  /** Opens an input that may hold compressed data. */
  async open(name: string): Promise<Input> {
    const input = new Input(name);
    if (input.stats.isDirectory()) throw new SkippedFile(`${input.label}: Input file is a directory.`);
    if (await isTerminal(input.fd)) {
      throw new CommandError(`${input.label}: I won't read compressed data from a terminal.`, Status.BadInput);
    }
    return input;
  }

  /** Random access to an input. A pipe or a device is first copied to a temporary file that has no name. */
  async slicesOf(input: Input): Promise<Slices> {
    let { fd } = input;
    let { size } = input.stats;
    if (!input.stats.isFile()) {
      fd = attempt("Can't create a temporary file", openNamelessFile);
      size = 0;
      for await (const chunk of input.chunks(true)) {
        await writeFully(fd, chunk, '(temporary file)');
        size += chunk.length;
      }
    }
    const read = (buffer: Uint8Array, position: number) =>
      attempt(`${input.label}: Read error`, () => readSync(fd, buffer, { position }));
    return toSlices({ size, read });
  }

  /** Runs a job to its end, with its progress on show. `label` names its input. */
  async run<Result>(label: string, activity: string, job: Job<Result>, output?: Sink): Promise<Result> {
    const started = Date.now();
    let share = 0;
    const describe = () =>
      `${label}: ${activity}: ${Math.floor(100 * share)}%, ${Math.floor((Date.now() - started) / 1000)} s`;
    try {
      for (;;) {
        const { done, value } = job.next();
        if (done) return value;
        if (typeof value === 'number') share = Math.max(share, value);
        else await output?.write(value);
        this.messages.progress(describe);
        if (Date.now() - this.lastTurn < SIGNAL_MILLISECONDS) continue;
        await handleSignals();
        this.lastTurn = Date.now();
      }
    } catch (error) {
      throw error instanceof LzipError ? fromLzipError(label, error) : error;
    } finally {
      this.messages.print('');
    }
  }

  /** Throws if the file may not be written. */
  checkOutput(name: string): void {
    refuseSameFile(name, this.inputStats, name);
    if (statIfAny(name) && !this.settings.force) {
      throw new SkippedFile(`${name}: Output file already exists; use -f to overwrite it.`);
    }
  }

  /**
   * Has `fill` write a file, or standard output if there is no name. The file is left whole or not at all, and one
   * that `-f` replaces stays until then. It gets the mode and the times of `original`, if that is a regular file.
   */
  async write(
    name: string | undefined,
    original: Stats | undefined,
    fill: (output: Sink) => Promise<void>,
  ): Promise<void> {
    if (name === undefined) {
      refuseSameFile(1, this.inputStats, '(stdout)');
      this.pending.catchSignals(false);
      return fill(stdout);
    }
    this.checkOutput(name);
    const replaced = statIfAny(name)?.isFile() ? realpathSync(name) : null;
    const path = replaced ? join(dirname(replaced), `.lziprecover-ts-${process.pid}`) : name;
    const rules = { force: this.settings.force && !replaced, hasVolumes: false, inputs: this.inputStats };
    try {
      await fill(this.pending.open(path, original?.isFile() ? { ...rules, original } : rules));
      await this.pending.commit();
      if (replaced) attempt(`${name}: Can't replace output file`, () => renameSync(path, replaced));
    } finally {
      this.pending.discard();
      if (replaced) rmSync(path, { force: true });
    }
  }
}

function openNamelessFile(): number {
  const folder = mkdtempSync(join(tmpdir(), 'lziprecover-ts-'));
  try {
    return openSync(join(folder, 'input'), 'wx+');
  } finally {
    rmSync(folder, { recursive: true });
  }
}
