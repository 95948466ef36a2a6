// The top level that both commands share: reading the options, going through the inputs, reporting errors, and exiting.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { applyOptions, type CommonSettings, type Option } from './arguments.js';
import { CommandError, SkippedFile, Status, UsageError } from './errors.js';
import { Diagnostics } from './diagnostics.js';
import { Input } from './input.js';
import { OutputManager } from './output-manager.js';
import { ClosedPipe, stdout } from './sink.js';

/** One invocation of either command. */
export class Command<Settings extends CommonSettings> {
  readonly diagnostics: Diagnostics;
  readonly outputs: OutputManager;
  /** The highest status of the errors that the command has gone on after. */
  status = Status.Ok;
  /** How many of those errors came from an input's contents or from reading them, and not from skipping it. */
  protected failedInputs = 0;

  constructor(
    name: string,
    readonly settings: Settings,
  ) {
    this.diagnostics = new Diagnostics(name, settings);
    this.outputs = new OutputManager(settings, this.diagnostics);
  }

  /**
   * Opens each input in turn, and passes it to `processInput`. As in lzip, the command reports a skipped file and goes
   * on. Any other error ends it, unless `isOnlyChecking`.
   */
  async forEachInput(isOnlyChecking: boolean, processInput: (input: Input) => Promise<void>): Promise<void> {
    for (const name of this.settings.files) {
      let input: Input | undefined;
      try {
        await processInput((input = new Input(name)));
      } catch (error) {
        const isSkipped = error instanceof SkippedFile;
        if (!(error instanceof CommandError) || !(isSkipped || isOnlyChecking)) throw error;
        this.diagnostics.error(error.message);
        if (error.status > this.status) this.status = error.status;
        if (!isSkipped) this.failedInputs++;
      } finally {
        input?.close();
      }
    }
  }
}

/** Returns the text for `--version`. */
function versionText(programName: string): string {
  const manifest = readFileSync(join(__dirname, '../../package.json'), 'utf8');
  return `${programName} ${(JSON.parse(manifest) as { version: string }).version}\n`;
}

/**
 * Kills the process with SIGPIPE, as shells and tar expect of a C program whose output pipe has closed. Node ignores
 * SIGPIPE, but adding and removing a listener restores the default action. Returns the exit status to use if the
 * process survives, as it does on Windows.
 */
function raiseSigpipe(): Status {
  const listener = () => {};
  if (process.platform !== 'win32')
    process.on('SIGPIPE', listener).off('SIGPIPE', listener).kill(process.pid, 'SIGPIPE');
  return Status.Environment;
}

/** Reports the error that ended the command, and returns the exit status. */
function reportError(error: unknown, diagnostics: Diagnostics): Status {
  if (error instanceof ClosedPipe) return raiseSigpipe();
  if (!(error instanceof CommandError)) {
    diagnostics.error(`internal error: ${(error as Error).stack}`);
    return Status.Bug;
  }
  const advice = error instanceof UsageError ? `\nTry '${diagnostics.programName} --help' for more information.` : '';
  diagnostics.error(error.message + advice);
  return error.status;
}

/**
 * Applies the process's options to the command's settings, and calls `run` with the other arguments. Then commits the
 * output that is still open, or after an error removes it, and exits with the command's status.
 */
export function runProgram<Settings extends CommonSettings>(
  command: Command<Settings>,
  options: Option<Settings>[],
  help: string,
  run: (names: string[]) => Promise<void>,
): void {
  const { settings, diagnostics, outputs } = command;

  async function main(): Promise<Status> {
    const names = applyOptions(options, process.argv.slice(2), settings);
    if (!settings.text) await run(names);
    else await stdout.write(Buffer.from(settings.text === 'help' ? help : versionText(diagnostics.programName)));
    await outputs.commit();
    return command.status;
  }

  void main()
    .finally(() => outputs.discard())
    .catch((error) => reportError(error, diagnostics))
    // All output was written synchronously, so it is safe to exit at once, without waiting for inputs still open.
    .then((status) => process.exit(status));
}
