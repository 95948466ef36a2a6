import type { MemberInfo } from '../../pumps/observed-pump.js';
import { type Input, labelOf } from '../input.js';
import type { Diagnostics } from '../diagnostics.js';
import { hex } from '../numbers.js';
import type { LzipSettings } from './settings.js';

/** Formats a number like C's `%*.*f`. Unlike `toFixed`, that rounds an exact tie to the even digit. */
export function fixed(value: number, width: number, digits: number): string {
  // The 30 extra digits reveal a tie: a 5 and then only zeros. After an even digit, it is cut off instead of rounded
  // up.
  const exact = value.toFixed(digits + 30);
  return (/[02468]50{29}$/.test(exact) ? exact.slice(0, -30) : value.toFixed(digits)).padStart(width);
}

/** Returns `value` right-aligned in a column of `width` characters. */
export function column(value: number | string, width: number): string {
  return String(value).padStart(width);
}

/** Formats a dictionary size in eight characters, using the largest unit that divides it. */
export function formatDictionarySize(size: number): string {
  const text = size % 2 ** 20 === 0 ? `${size / 2 ** 20} MiB` : size % 1024 === 0 ? `${size / 1024} KiB` : `${size} B`;
  return column(text, 8);
}

function formatRatios(dataSize: number, packedSize: number): string {
  const ratio = (100 * packedSize) / dataSize;
  return `${fixed(dataSize / packedSize, 6, 3)}:1, ${fixed(ratio, 5, 2)}% ratio, ${fixed(100 - ratio, 5, 2)}% saved`;
}

/** Prints the messages for `-v`, in the same formats as lzip. */
export class VerboseReporter {
  private labelWidth = 0;

  constructor(
    private readonly settings: LzipSettings,
    private readonly diagnostics: Diagnostics,
  ) {}

  /** Prints the `-v` line for a compressed file. */
  compressed(input: Input, dataSize: number, packedSize: number): void {
    if (this.settings.verbosity < 1) return;
    if (dataSize === 0) this.printLine(input, ' no data compressed.');
    else this.printLine(input, `${formatRatios(dataSize, packedSize)}, ${dataSize} in, ${packedSize} out.`);
  }

  /** Prints a line for the member that has just been decoded, at `-vv` and above. */
  memberDecoded(input: Input, { dataSize, memberSize: packedSize, dictionarySize, crc }: MemberInfo): void {
    const { verbosity } = this.settings;
    if (verbosity < 2) return;
    const parts = [
      verbosity >= 4 && dictionarySize !== undefined && `dict ${formatDictionarySize(dictionarySize)},`,
      dataSize === 0 ? 'no data compressed.' : `${formatRatios(dataSize, packedSize)}.`,
      verbosity >= 4 && crc !== undefined && `CRC ${hex(crc, 8)},`,
      verbosity >= 3 && `${column(dataSize, 9)} out, ${column(packedSize, 8)} in.`,
      this.successWord(),
    ];
    this.printLine(input, parts.filter(Boolean).join(' '));
  }

  /** Prints the `-v` line for a decoded file. */
  decoded(input: Input): void {
    if (this.settings.verbosity === 1) this.printLine(input, this.successWord());
  }

  /** Prints the first bytes after the last member: at `-vvvv`, or at any verbosity but `-q` if they are an error. */
  trailingData(input: Input, bytes: Uint8Array, isError: boolean): void {
    if (this.settings.verbosity < (isError ? 0 : 4)) return;
    const shown = [...bytes.subarray(0, 6)];
    const text = String.fromCharCode(...shown).replace(/[^ -~]/g, '.');
    const title = shown.length < bytes.length ? 'first bytes of trailing data' : 'trailing data';
    this.printLine(input, `${title} = ${shown.map((byte) => hex(byte, 2)).join(' ')} '${text}'`);
  }

  /** Shows how much of the input has been processed, at `-vv` and above, if standard error is a terminal. */
  progress(input: Input, position: number): void {
    this.diagnostics.progress(() => {
      const { stats } = input;
      const percent =
        stats.isFile() && stats.size > 0 ? `${column(Math.floor((100 * position) / stats.size), 4)}%` : '';
      return `${this.heading(input)}${percent}  ${(position / 1e6).toFixed(1)} MB`;
    });
  }

  private successWord(): string {
    return this.settings.operation === 'test' ? 'ok' : 'done';
  }

  /** Returns the input's name, padded so that the lines of all files align. As in lzip, lengths are in bytes. */
  private heading({ label }: Input): string {
    const { files, verbosity } = this.settings;
    if (verbosity > 0)
      this.labelWidth ||= files.reduce((width, name) => Math.max(width, Buffer.byteLength(labelOf(name))), 0);
    return `  ${label}: ${' '.repeat(Math.max(this.labelWidth - Buffer.byteLength(label), 0))}`;
  }

  private printLine(input: Input, text: string): void {
    this.diagnostics.print(`${this.heading(input)}${text}\n`);
  }
}
