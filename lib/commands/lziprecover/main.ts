#!/usr/bin/env node
// The entry point of `lziprecover-ts`.
import { Status } from '../errors.js';
import { isTerminal } from '../input.js';
import { Diagnostics } from '../diagnostics.js';
import { stdout } from '../sink.js';
import { runProgram, versionText } from '../program.js';
import { decompressFiles, decompressRangeOfFile } from './decompress.js';
import { RECOVER_HELP } from './help.js';
import { mergeFiles, repairFile, splitFile } from './repair-merge-split.js';
import { applyRecoverArguments, defaultRecoverSettings } from './options.js';
import { RecoverCommand } from './command.js';

const OPERATIONS = {
  repair: repairFile,
  merge: mergeFiles,
  split: splitFile,
  range: decompressRangeOfFile,
  decompress: decompressFiles,
  test: decompressFiles,
};

const settings = defaultRecoverSettings();
const diagnostics = new Diagnostics('lziprecover-ts', settings);

runProgram(diagnostics, async (args) => {
  applyRecoverArguments(settings, args);
  const { text, operation } = settings;
  if (text || !operation) {
    await stdout.write(Buffer.from(text === 'version' ? versionText(diagnostics.programName) : RECOVER_HELP));
    return Status.Ok;
  }
  diagnostics.showsProgress = settings.verbosity >= 0 && (await isTerminal(2));
  return (await OPERATIONS[operation](new RecoverCommand(settings, diagnostics))) ?? Status.Ok;
});
