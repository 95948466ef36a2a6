import type { Stats } from 'node:fs';
import { CommandError, SkippedFile, Status } from './errors.js';
import type { Input } from './input.js';
import type { Messages } from './messages.js';
import { checkOutput, OutputFile } from './output-file.js';
import { refuseSameFile, type Sink, statIfAny, stdout } from './sink.js';
import { handleSignals } from './waiting.js';

const SIGNALS = ['SIGHUP', 'SIGINT', 'SIGTERM'];

/** The file whose attributes an output takes: the input, if that is a regular file with a name. */
export function originalOf(input: Input): Stats | undefined {
  return !input.isStdin && input.stats.isFile() ? input.stats : undefined;
}

/** Where a command's output goes. Until its files are committed, a signal removes them and ends the process. */
export class OutputManager {
  /** One file, or a series of volumes of which the last is being written. */
  private readonly pending: OutputFile[] = [];
  private catchesSignals = false;
  private allInputs: Stats[] | undefined;

  constructor(
    private readonly settings: { readonly files: string[]; readonly force?: boolean },
    private readonly messages: Messages,
  ) {}

  /** The file being written. */
  get file(): OutputFile | undefined {
    return this.pending.at(-1);
  }

  /** All of the command's inputs. */
  get inputs(): Stats[] {
    return (this.allInputs ??= this.settings.files.flatMap((name) => statIfAny(name === '-' ? 0 : name) ?? []));
  }

  /** Throws a SkippedFile if a file may not be written. */
  check(name: string): void {
    checkOutput(name, { force: !!this.settings.force, inputs: this.inputs });
  }

  /** Starts a file, after any volumes before it. It throws a SkippedFile, rather than write over one of `inputs`. */
  openFile(name: string, original: Stats | undefined, inputs = this.inputs): OutputFile {
    this.file?.seal();
    this.catchSignals(statIfAny(name)?.isFile() ?? true);
    const file = new OutputFile(name, { force: !!this.settings.force, inputs, original });
    this.pending.push(file);
    return file;
  }

  openStdout(input: Input): Sink {
    refuseSameFile(1, [input.stats], '(stdout)');
    this.catchSignals(false);
    return stdout;
  }

  /** The one file for all inputs. Only an input that has been opened starts it, so a mistyped name costs nothing. */
  openShared(name: string, input: Input): OutputFile {
    // The output may not have existed when the inputs were checked against it.
    if (this.file) refuseSameFile(name, [input.stats], name);
    try {
      return this.file ?? this.openFile(name, this.settings.files.length === 1 ? originalOf(input) : undefined);
    } catch (error) {
      // No other input has anywhere to go either.
      throw error instanceof SkippedFile ? new CommandError(error.message) : error;
    }
  }

  /** Ctrl-C also ends the program that feeds us, which looks like the end of the input. So signals go first. */
  async commit(): Promise<void> {
    if (!this.file) return;
    await handleSignals();
    this.file.seal();
    for (const file of this.pending) file.commit();
    this.pending.length = 0;
  }

  /** Removes all that has not been committed. */
  discard(): void {
    for (const file of this.pending.splice(0)) file.discard();
  }

  /** Only a regular file needs removing. Other output may block, so there a signal must end the process itself. */
  private catchSignals(isWanted: boolean): void {
    if (isWanted === this.catchesSignals) return;
    this.catchesSignals = isWanted;
    for (const signal of SIGNALS) process[isWanted ? 'on' : 'off'](signal, this.quit);
  }

  private readonly quit = (signal: string): void => {
    this.messages.error(`${signal} caught, quitting.`);
    try {
      this.discard();
    } finally {
      process.exit(Status.Environment);
    }
  };
}
