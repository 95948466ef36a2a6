#!/usr/bin/env node
// The entry point of `lzip-ts`.
import { Status } from '../errors.js';
import { LZIP_HELP } from './help.js';
import { isTerminal } from '../input.js';
import { Diagnostics } from '../diagnostics.js';
import { applyLzipArguments, defaultLzipSettings } from './options.js';
import { stdout } from '../sink.js';
import { runProgram, versionText } from '../program.js';
import { LzipCommand } from './command.js';

const settings = defaultLzipSettings();
const diagnostics = new Diagnostics('lzip-ts', settings);

runProgram(diagnostics, async (args) => {
  applyLzipArguments(settings, args);
  if (settings.operation === 'help' || settings.operation === 'version') {
    await stdout.write(Buffer.from(settings.operation === 'help' ? LZIP_HELP : versionText(diagnostics.programName)));
    return Status.Ok;
  }
  diagnostics.showsProgress = settings.verbosity >= 2 && (await isTerminal(2));
  return new LzipCommand(settings, diagnostics).execute();
});
