import { corruptData, failureFromStop } from '../../lzma/corruption.js';
import { parseLzma2Properties } from '../../lzma/properties.js';
import type { ByteQueue } from '../../codec/byte-queue.js';
import { type LzmaDecoder, StopReason } from '../../codec/decode/index.js';
import type { Properties } from '../../codec/model.js';
import type { Failure } from '../../polling/failure.js';
import { hexByte } from '../fields.js';
import { chunkHeaderSize, Control } from './chunk.js';

/** The outcome of a step that did not fail. */
export const enum ChunkResult {
  Advanced,
  NeedsInput,
  /** The step consumed the end byte that follows the block's last chunk. */
  Ended,
}

/** The part of a chunk that the next input bytes belong to. */
const enum ChunkField {
  Header,
  Stored,
  Symbols,
  /** The range coder's last byte, if it still needs one after the last symbol. */
  RunEnd,
}

/** Decodes LZMA2 chunks into the codec's window. Call `startBlock` before the chunks of each block. */
export class ChunkDecoder {
  /** How many bytes the last step added to the window. They end at the window's position. */
  addedSize = 0;
  private nextField = ChunkField.Header;
  private dictionarySize = 0;
  /** Whether the dictionary has been reset in this block, as its first chunk must do. */
  private hasDictionary = false;
  /** The properties, if a chunk has supplied any since the last dictionary reset. */
  private properties: Properties | undefined;
  /** How many uncompressed bytes the current chunk has yet to produce. */
  private dataLeft = 0;
  /** How many compressed bytes of the current LZMA chunk have yet to be consumed. */
  private codedLeft = 0;

  constructor(
    private readonly lzma: LzmaDecoder,
    private readonly input: ByteQueue,
  ) {}

  startBlock(dictionarySize: number): void {
    this.dictionarySize = dictionarySize;
    this.hasDictionary = false;
    this.nextField = ChunkField.Header;
  }

  isInChunk(): boolean {
    return this.nextField !== ChunkField.Header;
  }

  /** Returns how many input bytes the next step needs to make any progress. */
  inputNeeded(): number {
    const { input } = this;
    if (this.nextField === ChunkField.Header) return input.length > 0 ? chunkHeaderSize(input.bytes[input.start]) : 1;
    return this.nextField === ChunkField.Stored ? 1 : 0;
  }

  /** Reads a chunk header, or decodes about `wanted` bytes. It uses only the first `available` bytes of the input. */
  step(available: number, wanted: number): ChunkResult | Failure {
    this.addedSize = 0;
    if (available < this.inputNeeded()) return ChunkResult.NeedsInput;
    if (this.nextField === ChunkField.Header) return this.readHeader();
    if (this.nextField === ChunkField.Stored) return this.copyStored(Math.min(available, wanted, this.dataLeft));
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
      this.properties = undefined;
    }
    if (!this.hasDictionary) return corruptData('the first chunk does not reset the dictionary');
    // Bytes 1 and 2 of the header hold the low 16 bits of the uncompressed size. In an LZMA chunk, bytes 3 and 4 hold
    // the compressed size, and byte 5 holds the properties if there are any.
    this.dataLeft = ((bytes[start + 1] << 8) | bytes[start + 2]) + 1;
    this.nextField = ChunkField.Stored;
    if (control < Control.Lzma) return ChunkResult.Advanced;

    if (control >= Control.LzmaWithNewProperties) {
      const properties = parseLzma2Properties(bytes[start + 5]);
      if (typeof properties === 'string') return corruptData(properties);
      this.properties = properties;
    }
    if (!this.properties) return corruptData('the first LZMA chunk after a dictionary reset has no properties');
    if (control >= Control.LzmaWithNewModel) lzma.resetModel(this.properties);
    lzma.startRun();
    this.dataLeft += (control & Control.SizeMask) << 16;
    this.codedLeft = ((bytes[start + 3] << 8) | bytes[start + 4]) + 1;
    this.nextField = ChunkField.Symbols;
    return ChunkResult.Advanced;
  }

  private copyStored(wanted: number): ChunkResult {
    const { input } = this;
    const { window } = this.lzma;
    const count = window.makeRoom(wanted) - window.position;
    window.append(input.bytes, input.start, count);
    input.start += count;
    this.addedSize = count;
    this.dataLeft -= count;
    if (this.dataLeft === 0) this.nextField = ChunkField.Header;
    return ChunkResult.Advanced;
  }

  private decode(available: number, wanted: number): ChunkResult | Failure {
    const { input, lzma } = this;
    const { window } = lzma;
    const hasWholeChunk = available === this.codedLeft;
    const inputStart = input.start;
    const stop =
      this.nextField === ChunkField.Symbols ? this.decodeSymbols(available, wanted) : lzma.endRun(input, available);
    this.codedLeft -= input.start - inputStart;

    // If the last match overran the chunk, drop the excess so that it is never output.
    if (this.dataLeft < 0) {
      window.position += this.dataLeft;
      this.addedSize += this.dataLeft;
      return corruptData("a match runs past its chunk's end");
    }
    if (stop === StopReason.Limit) {
      if (this.dataLeft === 0) this.nextField = ChunkField.RunEnd;
      return ChunkResult.Advanced;
    }
    if (stop === StopReason.NeedInput) {
      return hasWholeChunk ? corruptData('a chunk needs more than its compressed size') : ChunkResult.NeedsInput;
    }
    if (stop !== StopReason.CleanEnd) return failureFromStop(stop, window, this.dictionarySize);
    this.nextField = ChunkField.Header;
    lzma.startRun();
    return this.codedLeft > 0 ? corruptData('a chunk uses less than its compressed size') : ChunkResult.Advanced;
  }

  private decodeSymbols(available: number, wanted: number): StopReason {
    const { window } = this.lzma;
    const limit = window.makeRoom(wanted);
    const start = window.position;
    const stop = this.lzma.decode(this.input, limit, available);
    this.addedSize = window.position - start;
    this.dataLeft -= this.addedSize;
    return stop;
  }
}
