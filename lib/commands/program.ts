// The top level that both commands share: running `main`, reporting its error, and exiting.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CommandError, Status, UsageError } from './errors.js';
import type { Diagnostics } from './diagnostics.js';
import { ClosedPipe } from './sink.js';

/** Returns the text for `--version`. */
export function versionText(programName: string): string {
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

/** Runs a command on the process's arguments, reports what it throws, and exits with its status. */
export function runProgram(diagnostics: Diagnostics, main: (args: string[]) => Promise<Status>): void {
  void main(process.argv.slice(2))
    .catch((error) => reportError(error, diagnostics))
    // All output was written synchronously, so it is safe to exit at once, without waiting for inputs still open.
    .then((status) => process.exit(status));
}
