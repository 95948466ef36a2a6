import type { RecoveryTask } from '../../recover/task.js';
import { RewindableDecoder } from '../../recover/rewindable-decoder.js';
import type { RandomAccessInput } from '../../ranges/io-task.js';
import { LzipError } from '../../polling/lzip-error.js';
import { withErrorContext, fromLzipError, SkippedFile } from '../errors.js';
import { Input, randomAccessToFile, refuseTerminalInput } from '../input.js';
import { Command } from '../program.js';
import { openUnlinkedTempFile } from '../output-file.js';
import { type Sink, throwIfSameFile, writeFully } from '../sink.js';
import { originalOf } from '../output-manager.js';
import { handleSignals } from '../event-loop.js';
import type { RecoverSettings } from './options.js';

/** How long a task runs before the event loop gets a turn to handle signals. */
const SIGNAL_CHECK_MILLISECONDS = 50;

/** An input, with random access to it. */
export type SeekableInput = { readonly input: Input; readonly randomAccess: RandomAccessInput };

/** What the operations of `lziprecover-ts` share: opening inputs, writing outputs, and running recovery tasks. */
export class RecoverCommand extends Command<RecoverSettings> {
  /** The decoder that all tasks use, one after another. */
  readonly decoder = new RewindableDecoder(Infinity);
  private lastSignalCheck = Date.now();

  /** Prints a line about what was done, if `-v` was given. */
  printVerbose(text: string): void {
    if (this.settings.verbosity > 0) this.diagnostics.print(`${text}\n`);
  }

  /** Throws if an input is a directory or a terminal. */
  async checkInput(input: Input): Promise<void> {
    if (input.stats.isDirectory()) throw new SkippedFile(`${input.label}: Input file is a directory.`);
    await refuseTerminalInput(input);
  }

  /** Opens and checks an input, for an operation that reads it in any order. */
  async open(name: string): Promise<SeekableInput> {
    const input = new Input(name);
    await this.checkInput(input);
    return { input, randomAccess: await this.randomAccessTo(input) };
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

  /** Opens the output for `input`: the file `name`, or standard output if there is no name. */
  openOutput(name: string | undefined, input: Input): Sink {
    if (name !== undefined) return this.outputs.openFile(name, originalOf(input));
    throwIfSameFile(1, this.outputs.inputs, '(stdout)');
    return this.outputs.openStdout(input);
  }

  /** Runs a task, and writes what it yields to the output `name`. A file is written completely or not at all. */
  async write(name: string | undefined, input: Input, activity: string, task: RecoveryTask): Promise<void> {
    await this.run(input.label, activity, task, this.openOutput(name, input));
    await this.outputs.commit();
  }
}
