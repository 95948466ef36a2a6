import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CommandError, Status, UsageError } from './errors.js';
import type { Messages } from './messages.js';
import { ClosedPipe } from './sink.js';

/** The text for `--version`. */
export function versionText(programName: string): string {
  const manifest = readFileSync(join(__dirname, '../../package.json'), 'utf8');
  return `${programName} ${(JSON.parse(manifest) as { version: string }).version}\n`;
}

/** Ends as a C program would, which shells and tar expect. Node ignores SIGPIPE until a listener has come and gone. */
function dieOfClosedPipe(): Status {
  const listener = () => {};
  if (process.platform !== 'win32')
    process.on('SIGPIPE', listener).off('SIGPIPE', listener).kill(process.pid, 'SIGPIPE');
  return Status.Environment;
}

function reportFailure(error: unknown, messages: Messages): Status {
  if (error instanceof ClosedPipe) return dieOfClosedPipe();
  if (!(error instanceof CommandError)) {
    messages.error(`internal error: ${(error as Error).stack}`);
    return Status.Bug;
  }
  const advice = error instanceof UsageError ? `\nTry '${messages.programName} --help' for more information.` : '';
  messages.error(error.message + advice);
  return error.status;
}

/** Runs a command on the process's arguments, reports what it throws, and exits with its status. */
export function runProgram(messages: Messages, main: (args: string[]) => Promise<Status>): void {
  void main(process.argv.slice(2))
    .catch((error) => reportFailure(error, messages))
    // All output was written synchronously, and an input that is still open must not keep us waiting.
    .then((status) => process.exit(status));
}
