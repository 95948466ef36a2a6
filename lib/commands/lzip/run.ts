import { unlinkSync } from 'node:fs';
import { compressFile, decompressFile } from './coding.js';
import { CommandError, reasonOf, SkippedFile, Status } from '../failure.js';
import { Input, isTerminal } from '../input.js';
import { Listing } from './list.js';
import type { Messages } from '../messages.js';
import type { Settings } from './options.js';
import { OutputFile, type OutputRules, refuseSameFile, type Sink, statIfAny, stdout } from '../output.js';
import { PendingOutput } from '../pending-output.js';
import { Reporter } from './report.js';
import { compressedName, findSuffix, restoredName } from '../suffixes.js';

/** Takes the files in turn, with lzip's rules on where output goes and on which failures end the run. */
export class Run {
  private status = Status.Ok;
  private failedTests = 0;
  /** The file being written: one input's, or that of `-o`. */
  private readonly pending: PendingOutput;
  private readonly reporter: Reporter;
  private readonly listing: Listing;

  constructor(
    private readonly settings: Settings,
    private readonly messages: Messages,
  ) {
    this.pending = new PendingOutput(messages);
    this.reporter = new Reporter(settings, messages);
    this.listing = new Listing(settings);
  }

  /** Gives the exit status, or throws the failure that ended the run. No partial output is left. */
  async execute(): Promise<Status> {
    const { files, verbosity } = this.settings;
    try {
      for (const name of files) await this.tryFile(name);
      await this.pending.commit();
    } finally {
      this.pending.discard();
    }
    await this.listing.end();
    if (this.failedTests > 0 && verbosity > 0 && files.length > 1) {
      this.messages.error(`warning: ${this.failedTests} ${this.failedTests === 1 ? 'file' : 'files'} failed the test.`);
    }
    return this.status;
  }

  private async tryFile(name: string): Promise<void> {
    const { operation } = this.settings;
    let input: Input | undefined;
    try {
      input = new Input(name);
      await (operation === 'list' ? this.listing.add(input) : this.codeFile(input));
    } catch (error) {
      const goesOn = error instanceof SkippedFile || operation === 'test' || operation === 'list';
      if (!(error instanceof CommandError) || !goesOn) throw error;
      this.messages.error(error.message);
      if (error.status > this.status) this.status = error.status;
      if (operation === 'test' && !(error instanceof SkippedFile)) this.failedTests++;
    } finally {
      input?.close();
    }
  }

  private async codeFile(input: Input): Promise<void> {
    const { settings, reporter } = this;
    const { operation } = settings;
    const hasOwnOutput = operation !== 'test' && !settings.output && !input.isStdin;
    await this.checkInput(input, hasOwnOutput);
    const output =
      operation === 'test' ? null : hasOwnOutput ? this.openOwnOutput(input) : this.openSharedOutput(input);
    if (operation === 'compress' && (await isTerminal(output instanceof OutputFile ? output.fd : 1))) {
      throw new CommandError("I won't write compressed data to a terminal.");
    }
    const job = { input, output, settings, reporter };
    const doubt = await (operation === 'compress' ? compressFile(job) : decompressFile(job));
    const removesInput = hasOwnOutput && !settings.keep && settings.volumeSize === Infinity;
    if (doubt) this.messages.error(`${input.label}: warning: ${doubt}.${removesInput ? ' The input is kept.' : ''}`);
    if (hasOwnOutput) await this.pending.commit();
    try {
      if (removesInput && !doubt) unlinkSync(input.name);
    } catch (error) {
      // The work is done, and lzip calls that success.
      this.messages.error(`${input.name}: warning: can't remove input file: ${reasonOf(error)}`);
    }
  }

  private async checkInput({ name, label, fd, stats, isStdin }: Input, hasOwnOutput: boolean): Promise<void> {
    const { operation, recompress, format } = this.settings;
    const suffix = operation === 'compress' && !recompress && findSuffix(name, format);
    if (suffix)
      throw new SkippedFile(`${name}: Input file already has the '${suffix[0]}' suffix; use -F to compress it again.`);
    if (!isStdin && stats.isDirectory()) throw new SkippedFile(`${name}: Input file is a directory.`);
    if (hasOwnOutput && !stats.isFile())
      throw new SkippedFile(`${name}: Input file is not a regular file; use -c or -o to read it.`);
    if (operation !== 'compress' && (await isTerminal(fd))) {
      throw new CommandError(`${label}: I won't read compressed data from a terminal.`, Status.BadInput);
    }
  }

  private openOwnOutput({ name, stats }: Input): Sink {
    const { operation, volumeSize, format, verbosity } = this.settings;
    const rules = { inputs: [stats], original: stats };
    if (operation === 'compress')
      return this.openFile(volumeSize < Infinity ? name : compressedName(name, format), rules);
    const outputName = restoredName(name, format);
    if (verbosity > 0 && !findSuffix(name, format)) {
      this.messages.error(`${name}: Can't guess the original name; writing to '${outputName}'.`);
    }
    return this.openFile(outputName, rules);
  }

  private openSharedOutput(input: Input): Sink {
    const { output = '-', files } = this.settings;
    if (output === '-') {
      refuseSameFile(1, [input.stats], '(stdout)');
      this.pending.catchSignals(false);
      return stdout;
    }
    // The output may not have existed when the inputs were checked against it.
    if (this.pending.file) refuseSameFile(this.pending.file.fd, [input.stats], output);
    if (this.pending.file) return this.pending.file;
    const inputs = files.flatMap((name) => statIfAny(name === '-' ? 0 : name) ?? []);
    const isCopy = files.length === 1 && !input.isStdin && input.stats.isFile();
    try {
      return this.openFile(output, isCopy ? { inputs, original: input.stats } : { inputs });
    } catch (error) {
      // No other input has anywhere to go either.
      throw error instanceof SkippedFile ? new CommandError(error.message) : error;
    }
  }

  private openFile(name: string, rules: Pick<OutputRules, 'inputs' | 'original'>): OutputFile {
    const { force = false, volumeSize } = this.settings;
    return this.pending.open(name, { ...rules, force, hasVolumes: volumeSize < Infinity });
  }
}
