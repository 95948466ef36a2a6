#!/usr/bin/env node
import { CommandError, Status } from './failure.js';
import { HELP, versionText } from './help.js';
import { isTerminal } from './input.js';
import { applyArguments, defaultSettings } from './options.js';
import { ClosedPipe, stdout } from './output.js';
import { Reporter } from './report.js';
import { Run } from './run.js';

/** Ends as a C program would, which shells and tar expect. Node ignores SIGPIPE until a listener has come and gone. */
function dieOfClosedPipe(): Status {
  const listener = () => {};
  if (process.platform !== 'win32')
    process.on('SIGPIPE', listener).off('SIGPIPE', listener).kill(process.pid, 'SIGPIPE');
  return Status.Environment;
}

async function main(args: string[]): Promise<Status> {
  const settings = defaultSettings();
  const reporter = new Reporter(settings);
  try {
    applyArguments(settings, args);
    if (settings.operation === 'help' || settings.operation === 'version') {
      await stdout.write(Buffer.from(settings.operation === 'help' ? HELP : versionText()));
      return Status.Ok;
    }
    reporter.showsProgress = settings.verbosity >= 2 && (await isTerminal(2));
    return await new Run(settings, reporter).execute();
  } catch (error) {
    if (error instanceof ClosedPipe) return dieOfClosedPipe();
    reporter.error(error instanceof CommandError ? error.message : `internal error: ${(error as Error).stack}`);
    return error instanceof CommandError ? error.status : Status.Bug;
  }
}

// All output was written synchronously, and an input that is still open must not keep us waiting.
void main(process.argv.slice(2)).then((status) => process.exit(status));
