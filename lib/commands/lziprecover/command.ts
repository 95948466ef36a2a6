import type { RecoveryTask } from '../../recover/task.js';
import type { RandomAccessInput } from '../../ranges/io-task.js';
import { LzipError } from '../../polling/lzip-error.js';
import { withErrorContext, CommandError, fromLzipError, SkippedFile, Status } from '../errors.js';
import { Input, isTerminal, randomAccessToFile } from '../input.js';
import type { Diagnostics } from '../diagnostics.js';
import { openUnlinkedTempFile } from '../output-file.js';
import { type Sink, throwIfSameFile, writeFully } from '../sink.js';
import { originalOf, OutputManager } from '../output-manager.js';
import { handleSignals } from '../event-loop.js';
import type { RecoverSettings } from './options.js';

/** How long a task runs before the event loop gets a turn to handle signals. */
const SIGNAL_CHECK_MILLISECONDS = 50;

/** What the operations of `lziprecover-ts` share: opening inputs, writing outputs, and running recovery tasks. */
export class RecoverCommand {
  readonly outputs: OutputManager;
  private lastSignalCheck = Date.now();

  constructor(
    readonly settings: RecoverSettings,
    readonly diagnostics: Diagnostics,
  ) {
    this.outputs = new OutputManager(settings, diagnostics);
  }

  /** Prints a line about what was done, if `-v` was given. */
  printVerbose(text: string): void {
    if (this.settings.verbosity > 0) this.diagnostics.print(`${text}\n`);
  }

  /** Opens an input for reading compressed data. Throws if it is a directory or a terminal. */
  async open(name: string): Promise<Input> {
    const input = new Input(name);
    if (input.stats.isDirectory()) throw new SkippedFile(`${input.label}: Input file is a directory.`);
    if (await isTerminal(input.fd)) {
      throw new CommandError(`${input.label}: I won't read compressed data from a terminal.`, Status.BadInput);
    }
    return input;
  }

  /** Returns random access to an input. A pipe or a device is first copied to an unlinked temporary file. */
  async randomAccessTo(input: Input): Promise<RandomAccessInput> {
    if (input.stats.isFile()) return input.randomAccess();
    const fd = withErrorContext("Can't create a temporary file", openUnlinkedTempFile);
    let size = 0;
    for await (const chunk of input.chunks(true)) {
      await writeFully(fd, chunk, '(temporary file)');
      size += chunk.length;
    }
    return randomAccessToFile(fd, 0, size, input.label);
  }

  /**
   * Runs a task to completion, writing what it yields to `output`, and returns its result. The progress line shows
   * `label`, which names the input, and `activity`.
   */
  async run<Result>(label: string, activity: string, task: RecoveryTask<Result>, output?: Sink): Promise<Result> {
    const startTime = Date.now();
    let fractionDone = 0;
    const describe = () =>
      `${label}: ${activity}: ${Math.floor(100 * fractionDone)}%, ${Math.floor((Date.now() - startTime) / 1000)} s`;
    try {
      for (;;) {
        const { done, value } = task.next();
        if (done) return value;
        if (typeof value === 'number') fractionDone = Math.max(fractionDone, value);
        else await output?.write(value);
        this.diagnostics.progress(describe);
        if (Date.now() - this.lastSignalCheck < SIGNAL_CHECK_MILLISECONDS) continue;
        await handleSignals();
        this.lastSignalCheck = Date.now();
      }
    } catch (error) {
      throw error instanceof LzipError ? fromLzipError(label, error) : error;
    } finally {
      this.diagnostics.print('');
    }
  }

  /**
   * Opens the output for `input`, and calls `writeData` to fill it. The output is the file `name`, which is written
   * completely or not at all, or standard output if there is no name.
   */
  async write(name: string | undefined, input: Input, writeData: (output: Sink) => Promise<void>): Promise<void> {
    const { outputs } = this;
    if (name === undefined) throwIfSameFile(1, outputs.inputs, '(stdout)');
    try {
      await writeData(name === undefined ? outputs.openStdout(input) : outputs.openFile(name, originalOf(input)));
      await outputs.commit();
    } finally {
      outputs.discard();
    }
  }
}
