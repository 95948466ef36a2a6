#!/usr/bin/env node
import { Status } from '../errors.js';
import { HELP } from './help.js';
import { isTerminal } from '../input.js';
import { Messages } from '../messages.js';
import { applyArguments, defaultSettings } from './options.js';
import { stdout } from '../sink.js';
import { runProgram, versionText } from '../program.js';
import { Run } from './run.js';

const settings = defaultSettings();
const messages = new Messages('lzip-ts', settings);

runProgram(messages, async (args) => {
  applyArguments(settings, args);
  if (settings.operation === 'help' || settings.operation === 'version') {
    await stdout.write(Buffer.from(settings.operation === 'help' ? HELP : versionText(messages.programName)));
    return Status.Ok;
  }
  messages.showsProgress = settings.verbosity >= 2 && (await isTerminal(2));
  return new Run(settings, messages).execute();
});
