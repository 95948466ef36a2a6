import { LzipError } from '../../polling/lzip-error.js';
import type { IndexedMember } from '../../ranges/index-format.js';
import { loadIndex } from '../../ranges/functions.js';
import { runIoTask, type RandomAccessInput } from '../../ranges/io-task.js';
import { blockHeaderSize, parseBlockHeader } from '../../xz/block-header.js';
import { xzIndexFormat } from '../../xz/index-format.js';
import { isXzAt, StreamHeader } from '../../xz/stream-header-footer.js';
import type { Diagnostics } from '../diagnostics.js';
import { indexWithWarning } from '../trailing.js';
import { withAdvice } from './advice.js';
import { refuseEmptyMember } from './process-file.js';
import { SkippedFile } from '../errors.js';
import type { Input } from '../input.js';
import type { LzipSettings } from './settings.js';
import { trailingRule } from './options.js';
import { stdout } from '../sink.js';
import { column, fixed, formatDictionarySize } from './report.js';

const DETAILS_HEADING = '   dict   memb  trail ';
const SIZES_HEADING = '  uncompressed     compressed   saved  name';
const MEMBERS_HEADING = ' member      data_pos      data_size     member_pos    member_size';

function formatSizes(dataSize: number, packedSize: number, name: string): string {
  const saved = dataSize > 0 ? fixed(100 - (100 * packedSize) / dataSize, 6, 2) : '  -INF';
  return `${column(dataSize, 14)} ${column(packedSize, 14)} ${saved}%  ${name}`;
}

/** Returns the dictionary size in an .xz block's header, since the index does not store it, or 0 if that is invalid. */
function blockDictionarySize(randomAccess: RandomAccessInput, { memberOffset: start }: IndexedMember): number {
  const headerSize = blockHeaderSize(randomAccess.slice(start, start + 1)[0]);
  const header = parseBlockHeader(randomAccess.slice(start, start + headerSize));
  return typeof header === 'string' ? 0 : header.dictionarySize;
}

/** Prints the table for `-l`, one file at a time. */
export class Listing {
  private fileCount = 0;
  private dataSize = 0;
  private packedSize = 0;
  private needsHeading = true;

  constructor(
    private readonly settings: LzipSettings,
    private readonly diagnostics: Diagnostics,
  ) {}

  /** Checks a file's structure, and prints its rows. */
  async add(input: Input): Promise<void> {
    const { members, dataSize, trailingSize, packedSize, dictionarySize, isXz } = this.readContents(input);
    const { verbosity } = this.settings;
    this.fileCount++;
    this.dataSize += dataSize;
    this.packedSize += packedSize;

    if (this.needsHeading) await this.print(DETAILS_HEADING, SIZES_HEADING);
    const details = `${formatDictionarySize(dictionarySize)} ${column(members.length, 5)} ${column(trailingSize, 6)} `;
    await this.print(details, formatSizes(dataSize, packedSize, input.label));

    // `-vv` adds a table of members, after which the next file needs the main heading again.
    this.needsHeading = verbosity >= 2 && members.length > 1;
    if (this.needsHeading) {
      await this.print('', MEMBERS_HEADING);
      for (const [memberIndex, member] of members.entries()) {
        const figures = [member.dataOffset, member.dataSize, member.memberOffset, member.memberSize];
        await this.print('', [column(memberIndex + 1, 6), ...figures.map((figure) => column(figure, 14))].join(' '));
      }
    }
    const hasEmptyMember = members.some((member) => member.dataSize === 0);
    if (!isXz) refuseEmptyMember(input, members.length, hasEmptyMember);
  }

  /** Prints the totals, if several files were listed. */
  async end(): Promise<void> {
    if (this.fileCount > 1)
      await this.print(' '.repeat(DETAILS_HEADING.length), formatSizes(this.dataSize, this.packedSize, '(totals)'));
  }

  /**
   * Returns what `-l` shows about an lzip file, or about an .xz file, whose members are its blocks. Unless `--format`
   * names one, the first bytes decide which it is.
   */
  private readContents(input: Input) {
    const { label } = input;
    if (!input.stats.isFile()) throw new SkippedFile(`${label}: Only a regular file can be listed.`);
    const randomAccess = input.randomAccess();
    const warn = (text: string) => this.diagnostics.warn(label, text);
    const { format, verbosity } = this.settings;
    const isXz = format === 'xz' || (format === 'auto' && isXzAt(randomAccess.slice(0, StreamHeader.Size), 0));
    const trailing = trailingRule(this.settings);
    try {
      const index = isXz
        ? runIoTask(loadIndex(xzIndexFormat, randomAccess.size, { trailing }), randomAccess)
        : runIoTask(indexWithWarning(randomAccess.size, trailing, warn), randomAccess);
      const dictionarySizeOf = (member: IndexedMember) =>
        isXz && verbosity > 0 ? blockDictionarySize(randomAccess, member) : (member.dictionarySize ?? 0);
      const dictionarySize = index.members.reduce((largest, member) => Math.max(largest, dictionarySizeOf(member)), 0);
      return { ...index, dictionarySize, packedSize: randomAccess.size - index.trailingSize, isXz };
    } catch (error) {
      throw error instanceof LzipError ? withAdvice(label, error, !isXz) : error;
    }
  }

  /** Prints one line of the table, unless `-q` was given. `details` holds the columns that are only shown with `-v`. */
  private async print(details: string, line: string): Promise<void> {
    const { verbosity } = this.settings;
    if (verbosity >= 0) await stdout.write(Buffer.from(`${verbosity > 0 ? details : ''}${line}\n`));
  }
}
