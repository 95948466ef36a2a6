import { corruptData, failureFromStop } from '../../lzma/corruption.js';
import { parseLzma2Properties } from '../../lzma/properties.js';
import type { ByteQueue } from '../../codec/byte-queue.js';
import { type LzmaDecoder, StopReason } from '../../codec/decode/index.js';
import type { Properties } from '../../codec/model.js';
import type { Failure } from '../../polling/failure.js';
import { hexByte } from '../fields.js';
import { chunkHeaderSize, Control } from './chunk.js';

/** How a step went, unless it failed. */
export const enum ChunkResult {
  Made,
  NeedsInput,
  /** It took the byte that ends the block's chunks. */
  Ended,
}

/** What the next input bytes are. */
const enum ChunkField {
  Header,
  Stored,
  Symbols,
  /** The range coder's last byte, if one is due. */
  RunEnd,
}

/** Decodes one block's LZMA2 chunks after another, into the codec's window. */
export class ChunkDecoder {
  /** How many of the bytes before the window's position the last step added. */
  added = 0;
  private phase = ChunkField.Header;
  private dictionarySize = 0;
  private hasDictionary = false;
  private hasProperties = false;
  private properties: Properties | undefined;
  /** What the chunk has yet to give, and an LZMA chunk to take. */
  private dataLeft = 0;
  private codedLeft = 0;

  constructor(
    private readonly lzma: LzmaDecoder,
    private readonly input: ByteQueue,
  ) {}

  startBlock(dictionarySize: number): void {
    this.dictionarySize = dictionarySize;
    this.hasDictionary = this.hasProperties = false;
    this.phase = ChunkField.Header;
  }

  isInChunk(): boolean {
    return this.phase !== ChunkField.Header;
  }

  /** The input without which a step is sure to do nothing. */
  inputNeeded(): number {
    const { input } = this;
    if (this.phase === ChunkField.Header) return input.length > 0 ? chunkHeaderSize(input.bytes[input.start]) : 1;
    return this.phase === ChunkField.Stored ? 1 : 0;
  }

  /** Takes a header, or decodes about `wanted` bytes, from the first `available` of the input. */
  step(available: number, wanted: number): ChunkResult | Failure {
    this.added = 0;
    if (available < this.inputNeeded()) return ChunkResult.NeedsInput;
    if (this.phase === ChunkField.Header) return this.readHeader();
    if (this.phase === ChunkField.Stored) return this.copyStored(Math.min(available, wanted, this.dataLeft));
    return this.decode(Math.min(available, this.codedLeft), Math.min(wanted, this.dataLeft));
  }

  private readHeader(): ChunkResult | Failure {
    const { input, lzma } = this;
    const { bytes, start } = input;
    const control = bytes[start];
    input.start += chunkHeaderSize(control);
    if (control === Control.End) return ChunkResult.Ended;
    if (control > Control.Stored && control < Control.Lzma)
      return corruptData(`bad LZMA2 control byte 0x${hexByte(control)}`);

    if (control === Control.StoredWithNewDictionary || control >= Control.LzmaWithNewDictionary) {
      lzma.window.reset(this.dictionarySize);
      this.hasDictionary = true;
      this.hasProperties = false;
    }
    if (!this.hasDictionary) return corruptData('the first chunk does not reset the dictionary');
    this.dataLeft = ((bytes[start + 1] << 8) | bytes[start + 2]) + 1;
    this.phase = ChunkField.Stored;
    if (control < Control.Lzma) return ChunkResult.Made;

    if (control >= Control.LzmaWithNewProperties) {
      const properties = parseLzma2Properties(bytes[start + 5]);
      if (typeof properties === 'string') return corruptData(properties);
      this.properties = properties;
      this.hasProperties = true;
    }
    if (!this.hasProperties) return corruptData('the first LZMA chunk after a dictionary reset has no properties');
    if (control >= Control.LzmaWithNewModel) lzma.resetModel(this.properties);
    lzma.startRun();
    this.dataLeft += (control & Control.SizeMask) << 16;
    this.codedLeft = ((bytes[start + 3] << 8) | bytes[start + 4]) + 1;
    this.phase = ChunkField.Symbols;
    return ChunkResult.Made;
  }

  private copyStored(wanted: number): ChunkResult {
    const { input } = this;
    const { window } = this.lzma;
    const count = window.makeRoom(wanted) - window.position;
    window.append(input.bytes, input.start, count);
    input.start += count;
    this.added = count;
    this.dataLeft -= count;
    if (this.dataLeft === 0) this.phase = ChunkField.Header;
    return ChunkResult.Made;
  }

  private decode(available: number, wanted: number): ChunkResult | Failure {
    const { input, lzma } = this;
    const { window } = lzma;
    const hasWholeChunk = available === this.codedLeft;
    const inputStart = input.start;
    const stop =
      this.phase === ChunkField.Symbols ? this.decodeSymbols(available, wanted) : lzma.endRun(input, available);
    this.codedLeft -= input.start - inputStart;

    if (this.dataLeft < 0) {
      window.position += this.dataLeft;
      this.added += this.dataLeft;
      return corruptData("a match runs past its chunk's end");
    }
    if (stop === StopReason.Limit) {
      if (this.dataLeft === 0) this.phase = ChunkField.RunEnd;
      return ChunkResult.Made;
    }
    if (stop === StopReason.NeedInput) {
      return hasWholeChunk ? corruptData('a chunk needs more than its compressed size') : ChunkResult.NeedsInput;
    }
    if (stop !== StopReason.CleanEnd) return failureFromStop(stop, window, this.dictionarySize);
    this.phase = ChunkField.Header;
    lzma.startRun();
    return this.codedLeft > 0 ? corruptData('a chunk uses less than its compressed size') : ChunkResult.Made;
  }

  private decodeSymbols(available: number, wanted: number): StopReason {
    const { window } = this.lzma;
    const limit = window.makeRoom(wanted);
    const start = window.position;
    const stop = this.lzma.decode(this.input, limit, available);
    this.added = window.position - start;
    this.dataLeft -= this.added;
    return stop;
  }
}
