#!/usr/bin/env node
// The entry point of `lzip-ts`.
import { Status } from '../errors.js';
import { LZIP_HELP } from './help.js';
import { isTerminal } from '../input.js';
import { Messages } from '../messages.js';
import { applyLzipArguments, defaultLzipSettings } from './options.js';
import { stdout } from '../sink.js';
import { runProgram, versionText } from '../program.js';
import { Run } from './run.js';

const settings = defaultLzipSettings();
const messages = new Messages('lzip-ts', settings);

runProgram(messages, async (args) => {
  applyLzipArguments(settings, args);
  if (settings.operation === 'help' || settings.operation === 'version') {
    await stdout.write(Buffer.from(settings.operation === 'help' ? LZIP_HELP : versionText(messages.programName)));
    return Status.Ok;
  }
  messages.showsProgress = settings.verbosity >= 2 && (await isTerminal(2));
  return new Run(settings, messages).execute();
});
