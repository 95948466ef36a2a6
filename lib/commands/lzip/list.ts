import { readSync } from 'node:fs';
import { withGuess } from '../../guesses/mishaps.js';
import { LzipError, type LzipIndex, readIndex } from '../../index.js';
import { SAMPLE_SIZE } from '../../guesses/magics.js';
import { withAdvice } from './advice.js';
import { emptyMemberError } from './coding.js';
import { attempt, SkippedFile } from '../failure.js';
import type { Input } from '../input.js';
import { type Settings, trailingRule } from './options.js';
import { stdout } from '../output.js';
import { column, fixed, formatDictionarySize } from './report.js';

const DETAILS_HEADING = '   dict   memb  trail ';
const SIZES_HEADING = '  uncompressed     compressed   saved  name';
const MEMBERS_HEADING = ' member      data_pos      data_size     member_pos    member_size';

function formatSizes(dataSize: number, packedSize: number, name: string): string {
  const saved = dataSize > 0 ? fixed(100 - (100 * packedSize) / dataSize, 6, 2) : '  -INF';
  return `${column(dataSize, 14)} ${column(packedSize, 14)} ${saved}%  ${name}`;
}

/** The table that `-l` prints, a file at a time. */
export class Listing {
  private fileCount = 0;
  private dataSize = 0;
  private packedSize = 0;
  private needsHeading = true;

  constructor(private readonly settings: Settings) {}

  /** Checks a file's structure, and prints its rows. */
  async add(input: Input): Promise<void> {
    const { members, dataSize, trailingSize } = this.index(input);
    const packedSize = input.stats.size - trailingSize;
    const { verbosity } = this.settings;
    this.fileCount++;
    this.dataSize += dataSize;
    this.packedSize += packedSize;

    if (this.needsHeading) await this.print(DETAILS_HEADING, SIZES_HEADING);
    const dictionarySize = members.reduce((largest, member) => Math.max(largest, member.dictionarySize), 0);
    const details = `${formatDictionarySize(dictionarySize)} ${column(members.length, 5)} ${column(trailingSize, 6)} `;
    await this.print(details, formatSizes(dataSize, packedSize, input.label));

    this.needsHeading = verbosity >= 2 && members.length > 1;
    if (this.needsHeading) {
      await this.print('', MEMBERS_HEADING);
      for (const [number, member] of members.entries()) {
        const figures = [member.dataOffset, member.dataSize, member.memberOffset, member.memberSize];
        await this.print('', [column(number + 1, 6), ...figures.map((figure) => column(figure, 14))].join(' '));
      }
    }
    if (members.length > 1 && !input.isStdin && members.some((member) => member.dataSize === 0))
      throw emptyMemberError(input);
  }

  /** Prints the totals, if several files were listed. */
  async end(): Promise<void> {
    if (this.fileCount > 1)
      await this.print(' '.repeat(DETAILS_HEADING.length), formatSizes(this.dataSize, this.packedSize, '(totals)'));
  }

  private index({ fd, stats, label }: Input): LzipIndex {
    if (!stats.isFile()) throw new SkippedFile(`${label}: Only a regular file can be listed.`);
    const read = (buffer: Uint8Array, position: number) =>
      attempt(`${label}: Read error`, () => readSync(fd, buffer, { position }), SkippedFile);
    try {
      return readIndex({ size: stats.size, read }, { trailing: trailingRule(this.settings) });
    } catch (error) {
      if (!(error instanceof LzipError)) throw error;
      const start = new Uint8Array(SAMPLE_SIZE);
      throw withAdvice(label, withGuess(error, start.subarray(0, read(start, 0))), error.position > 0);
    }
  }

  /** `details` are the columns that `-v` adds. */
  private async print(details: string, line: string): Promise<void> {
    const { verbosity } = this.settings;
    if (verbosity >= 0) await stdout.write(Buffer.from(`${verbosity > 0 ? details : ''}${line}\n`));
  }
}
