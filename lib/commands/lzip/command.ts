import { unlinkSync } from 'node:fs';
import { nodePlatform } from '../../node/workers.js';
import { ThreadPool } from '../../threads/thread-pool.js';
import { compressFile, decompressFile } from './process-file.js';
import { reasonOf, SkippedFile } from '../errors.js';
import { type Input, refuseTerminalInput, refuseTerminalOutput } from '../input.js';
import { Listing } from './list.js';
import { Command } from '../program.js';
import type { LzipSettings } from './settings.js';
import type { Sink } from '../sink.js';
import { originalOf } from '../output-manager.js';
import { VerboseReporter } from './report.js';
import { compressedName, findSuffix, otherFormatOf, restoredName } from '../suffixes.js';
import { volumeName, Volumes } from './volumes.js';

/**
 * One invocation of `lzip-ts`. It processes the files in order, following lzip's rules for where output goes and for
 * which errors end the command.
 */
export class LzipCommand extends Command<LzipSettings> {
  private readonly warn = (text: string) => this.diagnostics.error(`warning: ${text}.`);
  private readonly pool = new ThreadPool({ ...nodePlatform, warn: this.warn });
  private readonly reporter = new VerboseReporter(this.settings, this.diagnostics);

  /** Processes all the files. Throws an error that ends the command early. */
  async execute(): Promise<void> {
    const { operation, files, verbosity } = this.settings;
    if (operation === 'list') {
      const listing = new Listing(this.settings, this.diagnostics);
      await this.forEachInput(/* isOnlyChecking */ true, (input) => listing.add(input));
      return listing.end();
    }
    await this.forEachInput(operation === 'test', (input) => this.processFile(input));
    const count = this.failedInputs;
    if (count > 0 && verbosity > 0 && files.length > 1)
      this.warn(`${count} ${count === 1 ? 'file' : 'files'} failed the test`);
  }

  /** Compresses, decompresses or tests one input, and then removes it if the options call for that. */
  private async processFile(input: Input): Promise<void> {
    const { settings, reporter, pool } = this;
    const { operation } = settings;
    const hasSeparateOutput = operation !== 'test' && !settings.output && !input.isStdin;
    await this.checkInput(input, hasSeparateOutput);
    let output: Sink | null = null;
    if (hasSeparateOutput) output = this.openSeparateOutput(input);
    else if (operation !== 'test') output = this.openSharedOutput(input);
    if (operation === 'compress') await refuseTerminalOutput(this.outputs.file?.fd ?? 1);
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
  private async checkInput(input: Input, hasSeparateOutput: boolean): Promise<void> {
    const { name, stats, isStdin } = input;
    const { operation, recompress, format } = this.settings;
    const suffix = operation === 'compress' && !recompress && findSuffix(name, format);
    if (suffix)
      throw new SkippedFile(`${name}: Input file already has the '${suffix[0]}' suffix; use -F to compress it again.`);
    if (!isStdin && stats.isDirectory()) throw new SkippedFile(`${name}: Input file is a directory.`);
    if (hasSeparateOutput && !stats.isFile())
      throw new SkippedFile(`${name}: Input file is not a regular file; use -c or -o to read it.`);
    if (operation !== 'compress') await refuseTerminalInput(input);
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
    const implied = otherFormatOf(name, format);
    if (!implied) return;
    this.diagnostics.warn(name, `this is written in the ${format} format; for ${implied}, use --format=${implied}`);
  }
}
