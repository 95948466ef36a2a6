import type { RecoveryTask } from '../../recover/task.js';
import type { RandomAccessInput } from '../../ranges/io-task.js';
import { LzipError } from '../../polling/lzip-error.js';
import { attempt, CommandError, fromLzipError, SkippedFile, Status } from '../errors.js';
import { Input, isTerminal, randomAccessToFile } from '../input.js';
import type { Messages } from '../messages.js';
import { openNamelessFile } from '../output-file.js';
import { type Sink, writeFully } from '../sink.js';
import { originalOf, OutputManager } from '../output-manager.js';
import { handleSignals } from '../waiting.js';
import type { RecoverSettings } from './options.js';

/** How long a signal may have to wait. */
const SIGNAL_MILLISECONDS = 50;

/** What the operations share: their inputs, their output, and the loop that runs their jobs. */
export class Session {
  readonly outputs: OutputManager;
  private lastTurn = Date.now();

  constructor(
    readonly settings: RecoverSettings,
    readonly messages: Messages,
  ) {
    this.outputs = new OutputManager(settings, messages);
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
  async randomAccessTo(input: Input): Promise<RandomAccessInput> {
    if (input.stats.isFile()) return input.randomAccess();
    const fd = attempt("Can't create a temporary file", openNamelessFile);
    let size = 0;
    for await (const chunk of input.chunks(true)) {
      await writeFully(fd, chunk, '(temporary file)');
      size += chunk.length;
    }
    return randomAccessToFile(fd, 0, size, input.label);
  }

  /** Runs a job to its end, with its progress on show. `label` names its input. */
  async run<Result>(label: string, activity: string, task: RecoveryTask<Result>, output?: Sink): Promise<Result> {
    const started = Date.now();
    let share = 0;
    const describe = () =>
      `${label}: ${activity}: ${Math.floor(100 * share)}%, ${Math.floor((Date.now() - started) / 1000)} s`;
    try {
      for (;;) {
        const { done, value } = task.next();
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

  /** Has `fill` write what comes of `input` to a file, whole or not at all, or to standard output if there is no name. */
  async write(name: string | undefined, input: Input, fill: (output: Sink) => Promise<void>): Promise<void> {
    const { outputs } = this;
    try {
      await fill(name === undefined ? outputs.openStdout(input) : outputs.openFile(name, originalOf(input)));
      await outputs.commit();
    } finally {
      outputs.discard();
    }
  }
}
