#!/usr/bin/env node
// The entry point of `lzip-ts`.
import { LZIP_HELP } from './help.js';
import { isTerminal } from '../input.js';
import { completeLzipSettings, defaultLzipSettings, LZIP_OPTIONS } from './options.js';
import { runProgram } from '../program.js';
import { LzipCommand } from './command.js';

const settings = defaultLzipSettings();
const command = new LzipCommand('lzip-ts', settings);

runProgram(command, LZIP_OPTIONS, LZIP_HELP, async (names) => {
  completeLzipSettings(settings, names);
  command.diagnostics.showsProgress = settings.verbosity >= 2 && (await isTerminal(2));
  await command.execute();
});
