import { checkInteger } from '../polling/arguments.js';
import { Decoder, type DecoderOptions } from '../lzip/decoder.js';
import { Errno } from '../polling/errno.js';
import { isAllowedTrailing, resolveTrailing, type Trailing } from '../lzip/trailing.js';
import { errorAt, type LzipError } from '../polling/lzip-error.js';
import { Pump, Then } from './pump.js';

/** Options for `decompress`, `decompressRange` and the decompression streams. */
export interface DecompressOptions extends DecoderOptions {
  /** More output than this is a `LzipError` with `Errno.MemError`, raised as soon as it is passed. */
  maxOutputSize?: number | undefined;
  /** What may follow the last member. `'ignore'` by default. */
  trailing?: Trailing | undefined;
}

/** The `maxOutputSize` option with its default. Throws a RangeError for a bad one. */
export function resolveMaxOutputSize(maxOutputSize = Infinity): number {
  const problem = checkInteger('maxOutputSize', maxOutputSize, 0);
  if (problem) throw new RangeError(problem);
  return maxOutputSize;
}

/** The error for passing `maxOutputSize`. */
export function outputLimitError(maxOutputSize: number, position: number): LzipError {
  return errorAt(`the data is larger than maxOutputSize, ${maxOutputSize}`, Errno.MemError, position);
}

/** Decompresses all members, and judges what follows them. */
export class DecoderPump extends Pump<Decoder> {
  private readonly trailing: Trailing;
  private readonly maxOutputSize: number;
  private given = 0;
  /** From then on, input is dropped. */
  private isInTrailingData = false;

  constructor(options?: DecompressOptions) {
    super(new Decoder(options));
    this.trailing = resolveTrailing(options?.trailing);
    this.maxOutputSize = resolveMaxOutputSize(options?.maxOutputSize);
  }

  protected prepare(): boolean {
    if (this.isInTrailingData) return false;
    this.write();
    if (this.input.length > 0) return true;
    if (this.sequel === Then.End) this.coder.finish();
    return this.coder.hasWork();
  }

  protected read(buffer: Uint8Array): number {
    const allowed = this.maxOutputSize - this.given;
    const count = this.coder.read(buffer, 0, Math.min(buffer.length, allowed + 1));
    if (count < 0) this.judgeFailure();
    if (count > allowed) this.error = outputLimitError(this.maxOutputSize, this.coder.totalInSize());
    const size = Math.min(Math.max(count, 0), allowed);
    this.given += size;
    return size;
  }

  private judgeFailure(): void {
    const { coder } = this;
    const memberStart = coder.totalInSize() - coder.memberPosition();
    this.isInTrailingData = memberStart > 0 && isAllowedTrailing(this.trailing, coder.errno(), coder.memberPosition());
    if (!this.isInTrailingData)
      this.error = this.coderError(coder.errno() === Errno.HeaderError ? memberStart : undefined);
  }
}
