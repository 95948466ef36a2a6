import { unlinkSync } from 'node:fs';
import { nodePlatform } from '../../node/workers.js';
import { ThreadPool } from '../../threads/thread-pool.js';
import { compressFile, decompressFile } from './process-file.js';
import { CommandError, reasonOf, SkippedFile, Status } from '../errors.js';
import { Input, isTerminal } from '../input.js';
import { Listing } from './list.js';
import type { Diagnostics } from '../diagnostics.js';
import type { LzipSettings } from './settings.js';
import type { Sink } from '../sink.js';
import { originalOf, OutputManager } from '../output-manager.js';
import { VerboseReporter } from './report.js';
import { compressedName, findSuffix, otherFormatOf, restoredName } from '../suffixes.js';
import { volumeName, Volumes } from './volumes.js';

/**
 * One invocation of `lzip-ts`. It processes the files in order, following lzip's rules for where output goes and for
 * which errors end the command.
 */
export class LzipCommand {
  private status = Status.Ok;
  private failedTests = 0;
  private readonly outputs: OutputManager;
  private readonly pool: ThreadPool;
  private readonly reporter: VerboseReporter;
  private readonly listing: Listing;

  constructor(
    private readonly settings: LzipSettings,
    private readonly diagnostics: Diagnostics,
  ) {
    this.outputs = new OutputManager(settings, diagnostics);
    this.pool = new ThreadPool({ ...nodePlatform, warn: (text) => diagnostics.error(`warning: ${text}.`) });
    this.reporter = new VerboseReporter(settings, diagnostics);
    this.listing = new Listing(settings, diagnostics);
  }

  /**
   * Processes all the files, and returns the exit status. Throws an error that ends the command early. Either way, no
   * partial output is left.
   */
  async execute(): Promise<Status> {
    const { files, verbosity } = this.settings;
    try {
      for (const name of files) await this.tryFile(name);
      await this.outputs.commit();
    } finally {
      this.outputs.discard();
    }
    await this.listing.end();
    if (this.failedTests > 0 && verbosity > 0 && files.length > 1) {
      this.diagnostics.error(
        `warning: ${this.failedTests} ${this.failedTests === 1 ? 'file' : 'files'} failed the test.`,
      );
    }
    return this.status;
  }

  /** Processes one file. An error that lets the command continue is reported here, and any other is thrown. */
  private async tryFile(name: string): Promise<void> {
    const { operation } = this.settings;
    let input: Input | undefined;
    try {
      input = new Input(name);
      await (operation === 'list' ? this.listing.add(input) : this.processFile(input));
    } catch (error) {
      const canContinue = error instanceof SkippedFile || operation === 'test' || operation === 'list';
      if (!(error instanceof CommandError) || !canContinue) throw error;
      this.diagnostics.error(error.message);
      if (error.status > this.status) this.status = error.status;
      if (operation === 'test' && !(error instanceof SkippedFile)) this.failedTests++;
    } finally {
      input?.close();
    }
  }

  /** Compresses, decompresses or tests one input, and then removes it if the options call for that. */
  private async processFile(input: Input): Promise<void> {
    const { settings, reporter, pool } = this;
    const { operation } = settings;
    const hasSeparateOutput = operation !== 'test' && !settings.output && !input.isStdin;
    await this.checkInput(input, hasSeparateOutput);
    const output =
      operation === 'test' ? null : hasSeparateOutput ? this.openSeparateOutput(input) : this.openSharedOutput(input);
    if (operation === 'compress' && (await isTerminal(this.outputs.file?.fd ?? 1))) {
      throw new CommandError("I won't write compressed data to a terminal.");
    }
    const task = { input, output, settings, reporter, pool };
    const warning = await (operation === 'compress' ? compressFile(task) : decompressFile(task));
    const removesInput = hasSeparateOutput && !settings.keep && settings.volumeSize === Infinity;
    if (warning) this.diagnostics.warn(input.label, warning + (removesInput ? '. The input is kept' : ''));
    // A crash after the input's removal must not find the output still in the cache.
    if (hasSeparateOutput) await this.outputs.commit(/* syncs */ removesInput);
    if (removesInput && !warning) this.removeInput(input);
  }

  private removeInput(input: Input): void {
    try {
      const reason = input.whyNotRemovable();
      if (reason) this.diagnostics.warn(input.label, `${reason}, so it is not removed`);
      else unlinkSync(input.name);
    } catch (error) {
      // The output is complete, so lzip counts this as success.
      this.diagnostics.error(`${input.name}: warning: can't remove input file: ${reasonOf(error)}`);
    }
  }

  /** Throws if the input is not suitable for the operation. */
  private async checkInput({ name, label, fd, stats, isStdin }: Input, hasSeparateOutput: boolean): Promise<void> {
    const { operation, recompress, format } = this.settings;
    const suffix = operation === 'compress' && !recompress && findSuffix(name, format);
    if (suffix)
      throw new SkippedFile(`${name}: Input file already has the '${suffix[0]}' suffix; use -F to compress it again.`);
    if (!isStdin && stats.isDirectory()) throw new SkippedFile(`${name}: Input file is a directory.`);
    if (hasSeparateOutput && !stats.isFile())
      throw new SkippedFile(`${name}: Input file is not a regular file; use -c or -o to read it.`);
    if (operation !== 'compress' && (await isTerminal(fd))) {
      throw new CommandError(`${label}: I won't read compressed data from a terminal.`, Status.BadInput);
    }
  }

  /** Opens the output file, or the first volume, that is named after the input. */
  private openSeparateOutput({ name, stats }: Input): Sink {
    const { operation, volumeSize, format, verbosity } = this.settings;
    const open = (path: string) => this.outputs.openFile(path, stats, [stats]);
    if (volumeSize < Infinity) return new Volumes(name, open(volumeName(name, 1)), open);
    if (operation === 'compress') return open(compressedName(name, format));
    const outputName = restoredName(name, format);
    if (verbosity > 0 && !findSuffix(name, format)) {
      this.diagnostics.error(`${name}: Can't guess the original name; writing to '${outputName}'.`);
    }
    return open(outputName);
  }

  /** Returns the output that all inputs share: standard output, or the file or volumes named by `-o`. */
  private openSharedOutput(input: Input): Sink {
    const { outputs } = this;
    const { output = '-', operation, volumeSize } = this.settings;
    if (output === '-') return outputs.openStdout(input);
    if (volumeSize < Infinity) {
      const open = (path: string) => outputs.openFile(path, originalOf(input));
      return new Volumes(output, outputs.openShared(volumeName(output, 1), input), open);
    }
    const isNew = !outputs.file;
    const file = outputs.openShared(output, input);
    if (isNew && operation === 'compress') this.warnIfWrongSuffix(output);
    return file;
  }

  private warnIfWrongSuffix(name: string): void {
    const format = this.settings.format === 'auto' ? 'lzip' : this.settings.format;
    const impliedFormat = otherFormatOf(name, format);
    if (impliedFormat)
      this.diagnostics.warn(
        name,
        `this is written in the ${format} format; for ${impliedFormat}, use --format=${impliedFormat}`,
      );
  }
}
