#!/usr/bin/env node
// The entry point of `lziprecover-ts`.
import { Status } from '../errors.js';
import { isTerminal } from '../input.js';
import { Messages } from '../messages.js';
import { stdout } from '../sink.js';
import { runProgram, versionText } from '../program.js';
import { decompressFiles, decompressRangeOfFile } from './decompress.js';
import { RECOVER_HELP } from './help.js';
import { mergeFiles, repairFile, splitFile } from './repair-merge-split.js';
import { applyRecoverArguments, defaultRecoverSettings } from './options.js';
import { Session } from './session.js';

const OPERATIONS = {
  repair: repairFile,
  merge: mergeFiles,
  split: splitFile,
  range: decompressRangeOfFile,
  decompress: decompressFiles,
  test: decompressFiles,
};

const settings = defaultRecoverSettings();
const messages = new Messages('lziprecover-ts', settings);

runProgram(messages, async (args) => {
  applyRecoverArguments(settings, args);
  const { text, operation } = settings;
  if (text || !operation) {
    await stdout.write(Buffer.from(text === 'version' ? versionText(messages.programName) : RECOVER_HELP));
    return Status.Ok;
  }
  messages.showsProgress = settings.verbosity >= 0 && (await isTerminal(2));
  return (await OPERATIONS[operation](new Session(settings, messages))) ?? Status.Ok;
});
