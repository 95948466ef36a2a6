import type { Stats } from 'node:fs';
import type { CommonSettings } from './arguments.js';
import { CommandError, SkippedFile, Status } from './errors.js';
import type { Input } from './input.js';
import type { Diagnostics } from './diagnostics.js';
import { checkOutput, OutputFile } from './output-file.js';
import { type FileStats, throwIfSameFile, type Sink, statIfAny, stdout } from './sink.js';
import { handleSignals } from './event-loop.js';

const SIGNALS = ['SIGHUP', 'SIGINT', 'SIGTERM'];

/** Returns the stats whose attributes an output should copy: the input's, if it is a named regular file. */
export function originalOf(input: Input): Stats | undefined {
  return !input.isStdin && input.stats.isFile() ? input.stats : undefined;
}

/**
 * Opens a command's outputs, and tracks the files that are not yet committed. While there are any, a signal removes
 * them and ends the process.
 */
export class OutputManager {
  /** The uncommitted files: either one file, or a series of volumes of which the last is being written. */
  private readonly pending: OutputFile[] = [];
  private catchesSignals = false;
  private allInputs: FileStats[] | undefined;

  constructor(
    private readonly settings: CommonSettings,
    private readonly diagnostics: Diagnostics,
  ) {}

  /** The file being written. */
  get file(): OutputFile | undefined {
    return this.pending.at(-1);
  }

  /** The stats of all the command's inputs that exist. */
  get inputs(): FileStats[] {
    return (this.allInputs ??= this.settings.files.flatMap((name) => statIfAny(name === '-' ? 0 : name) ?? []));
  }

  /** Throws a SkippedFile if the file `name` must not be written. */
  check(name: string): void {
    checkOutput(name, { force: !!this.settings.force, inputs: this.inputs });
  }

  /**
   * Finishes writing the previous volume, if any, and opens a new file, which gets the attributes of `original`. Throws
   * a SkippedFile if it cannot be created, or would overwrite one of `inputs`.
   */
  openFile(name: string, original: Stats | undefined, inputs = this.inputs): OutputFile {
    this.file?.finishWriting();
    this.catchSignals(statIfAny(name)?.isFile() ?? true);
    const { force = false, output } = this.settings;
    const warn = (text: string) => this.diagnostics.warn(name, text);
    const file = new OutputFile(name, { force, inputs, original, isNamedByUser: output !== undefined, warn });
    this.pending.push(file);
    return file;
  }

  /** Returns standard output. Throws a SkippedFile if it is redirected to the input file. */
  openStdout(input: Input): Sink {
    throwIfSameFile(1, [input.stats], '(stdout)');
    this.catchSignals(false);
    return stdout;
  }

  /**
   * Returns the single output file that all inputs share, opening it on the first call. It is only opened once an input
   * has been, so a mistyped input name does not create or replace it.
   */
  openShared(name: string, input: Input): OutputFile {
    // The output may not have existed when the inputs were first compared with it, so this input is checked again.
    if (this.file) throwIfSameFile(name, [input.stats], name);
    try {
      return this.file ?? this.openFile(name, this.settings.files.length === 1 ? originalOf(input) : undefined);
    } catch (error) {
      // The other inputs need the same output, so this error ends the command.
      throw error instanceof SkippedFile ? new CommandError(error.message) : error;
    }
  }

  /**
   * Commits the pending files. Pending signals are handled first, because Ctrl-C also kills the program that writes to
   * our standard input, which looks like a normal end of input. With `syncs`, it returns once the file is on the disk.
   */
  async commit(syncs = false): Promise<void> {
    if (!this.file) return;
    await handleSignals();
    this.file.finishWriting(syncs);
    for (const file of this.pending) file.commit(syncs);
    this.pending.length = 0;
  }

  /** Removes the files that have not been committed. */
  discard(): void {
    for (const file of this.pending.splice(0)) file.discard();
  }

  /**
   * Installs or removes the signal handlers. They are only needed to remove a partial regular file. A write to any
   * other output may block, which would keep a handler from running, so there the signal must kill the process itself.
   */
  private catchSignals(shouldCatch: boolean): void {
    if (shouldCatch === this.catchesSignals) return;
    this.catchesSignals = shouldCatch;
    for (const signal of SIGNALS) process[shouldCatch ? 'on' : 'off'](signal, this.onSignal);
  }

  private readonly onSignal = (signal: string): void => {
    this.diagnostics.error(`${signal} caught, quitting.`);
    try {
      this.discard();
    } finally {
      process.exit(Status.Environment);
    }
  };
}
