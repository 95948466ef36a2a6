#!/usr/bin/env node
// The entry point of `lziprecover-ts`.
import { isTerminal } from '../input.js';
import { runProgram } from '../program.js';
import { decompressFiles, decompressRangeOfFile } from './decompress.js';
import { RECOVER_HELP } from './help.js';
import { mergeFiles, repairFile, splitFile } from './repair-merge-split.js';
import { completeRecoverSettings, RECOVER_OPTIONS, type RecoverSettings } from './options.js';
import { RecoverCommand } from './command.js';

const OPERATIONS = {
  repair: repairFile,
  merge: mergeFiles,
  split: splitFile,
  range: decompressRangeOfFile,
  decompress: decompressFiles,
  test: decompressFiles,
};

const settings: RecoverSettings = { files: [], range: { start: 0, end: Infinity }, verbosity: 0 };
const command = new RecoverCommand('lziprecover-ts', settings);

runProgram(command, RECOVER_OPTIONS, RECOVER_HELP, async (names) => {
  const operation = completeRecoverSettings(settings, names);
  command.diagnostics.showsProgress = settings.verbosity >= 0 && (await isTerminal(2));
  await OPERATIONS[operation](command);
});
