import type { ByteQueue } from '../byte-queue.js';
import { isLongStream, kernelSizeFor, type KernelSource, WasmInput } from './backend-choice.js';
import { createBlockParser, suitsBlockFinder } from './block-strategy.js';
import { BulkScheduler } from './bulk-scheduler.js';
import type { BlockFinder } from './find/block/block-finder.js';
import { LzmaEncoder } from './lzma-encoder.js';
import { MAX_QUICK_LIMIT, QuickFileParser } from './parse/quick-file-parser.js';
import { MessageParser } from './parse/message-parser.js';
import type { StreamingParser } from './parse/parser.js';
import { type LzmaSettings, messageProfileFor, MessageSearch } from './strategy.js';

/** After this many bytes with no flush, a stream that began like messages is taken to be a file after all. */
const MAX_MESSAGE_SIZE = 1 << 17;

/**
 * The encoder for files. It adds the two things that make long input quicker: WebAssembly, and the block finder. Code
 * for messages needs neither, and so uses the base class.
 */
export class LongInputEncoder extends LzmaEncoder {
  /** Whether the choice between JavaScript and WebAssembly has been made. It holds until `release`. */
  private isBackendSettled = false;
  /** The current parser's finder, if that is a block finder. */
  private blockFinder: BlockFinder | null = null;
  private readonly bulk = BulkScheduler.for(this.settings);
  /** With the `bulk` setting, the `codedSize` at which the current section ends. */
  private sectionEnd = 0;
  /** The `codedSize` at the latest flush that has been carried out. */
  private flushedSize = 0;

  constructor(
    settings: LzmaSettings,
    output: ByteQueue,
    private readonly kernels: KernelSource,
  ) {
    super(settings, output);
  }

  override restart(): void {
    this.bulk?.restart();
    this.sectionEnd = 0;
    // A block finder serves only one stream.
    if (this.blockFinder) this.dropParser();
    super.restart();
  }

  override release(): void {
    super.release();
    this.sectionEnd = 0;
    this.isBackendSettled = false;
  }

  override append(source: Uint8Array, offset: number, count: number): void {
    this.wake();
    // Only a flush, or the end, leaves no input as lookahead.
    if (this.heldSize() === 0) this.flushedSize = this.codedSize;
    if (this.heldSize() + count >= WasmInput.Written) this.settleBackend(true);
    super.append(source, offset, count);
  }

  override prepareFlush(): void {
    // A flush after little input suggests a long-lived connection, which must not hold on to a scarce kernel.
    const minFileSize = this.codedSize > 0 ? WasmInput.Streamed : WasmInput.Flushed;
    const looksLikeMessages = this.heldSize() > 0 && this.inputSize() < minFileSize;
    super.prepareFlush();
    if (looksLikeMessages) this.settleBackend(/* isWorthwhile */ false);
  }

  override prepareFinish(isStreamed: boolean): void {
    this.wake();
    const size = this.heldSize();
    const isWhole = !isStreamed && this.hasRoomFor(size);
    // A stream that is cut at its size limit may be followed by more input, so a wide margin must rule that out.
    const isSureToBeLast = this.hasRoomFor(2 * size + 1024);
    // Sections need room for the longest one, however little input there is.
    const needsSections = this.bulk !== null && !isWhole;
    const fitsSmallMemory = this.codedSize === 0 && isSureToBeLast && !needsSections;
    if (fitsSmallMemory) this.settleBackend(size >= WasmInput.Finished, size);
    else this.settleBackend(isLongStream(this.settings, this.inputSize()));
    if (isWhole) this.startWholeInput(size);
  }

  override encodableSize(draining: boolean): number {
    if (draining || !this.bulk) return super.encodableSize(draining);
    return this.sectionLeft() > 0 ? this.sectionLeft() : this.bulk.nextSize(this.heldSize(), false);
  }

  override maintain(budget: number): number {
    const startsSection = this.bulk !== null && this.sectionLeft() <= 0;
    // A block finder cannot move, so bulk input must choose before its first section.
    if (startsSection || isLongStream(this.settings, this.inputSize()) || this.kernels.isForced)
      this.settleBackend(true);
    if (startsSection) this.startSection(this.bulk);
    if (this.messageSizeLeft() <= 0) this.useMessageSearch(MessageSearch.None);
    return super.maintain(budget);
  }

  override encode(count: number): boolean {
    return super.encode(Math.min(count, this.bulk ? this.sectionLeft() : count, this.messageSizeLeft()));
  }

  override workAhead(): number {
    return this.blockFinder?.workAhead() ?? 0;
  }

  protected override createStreamingParser(): StreamingParser {
    const { matchLenLimit } = this.settings;
    const isQuick = this.messageSearch === MessageSearch.None && matchLenLimit <= MAX_QUICK_LIMIT;
    return isQuick ? new QuickFileParser(this.window, matchLenLimit) : super.createStreamingParser();
  }

  protected override dropParser(): void {
    super.dropParser();
    this.blockFinder = null;
  }

  /** Returns how much input the encoder has been given since it was created or released. */
  private inputSize(): number {
    return this.codedSize + this.heldSize();
  }

  private sectionLeft(): number {
    return this.sectionEnd - this.codedSize;
  }

  /** Returns how many more bytes the parser for messages may code before a flush, or Infinity if another is in use. */
  private messageSizeLeft(): number {
    const isInUse = this.messageSearch !== MessageSearch.None && this.currentParser instanceof MessageParser;
    return isInUse ? this.flushedSize + MAX_MESSAGE_SIZE - this.codedSize : Infinity;
  }

  /** Returns whether more data is sure to fit in the stream. Incompressible data grows by well under an eighth. */
  private hasRoomFor(dataSize: number): boolean {
    return dataSize + dataSize / 8 < this.maxStreamSize - this.outputSize;
  }

  /**
   * Moves to WebAssembly if that `isWorthwhile` and a kernel is available, and otherwise stays in JavaScript for good.
   * Only the first call counts, and it affects only the speed. `knownSize` is the size of all the input, if none has
   * been coded and no more will come. The memory can then be much smaller.
   */
  private settleBackend(isWorthwhile: boolean, knownSize = Infinity): void {
    if (this.isBackendSettled) return;
    this.isBackendSettled = true;
    const suitsWasm = isWorthwhile && this.messageSearch === MessageSearch.None;
    if (!suitsWasm && !this.kernels.isForced) return;
    // The search for messages has no form in WebAssembly.
    if (messageProfileFor(this.settings, this.messageSearch)) return;
    const { window } = this;
    const windowSize = knownSize < Infinity ? window.bytes.length : window.maxBufferSize();
    const kernelSize = kernelSizeFor(this.settings, windowSize, Math.min(knownSize, windowSize));
    const kernel = kernelSize && this.kernels.acquire(kernelSize);
    if (!kernel) return;
    const backend = kernel.createBackend(knownSize);
    window.moveTo(backend, windowSize);
    backend.keepArrays!();
    this.moveModel();
    (this.currentParser as StreamingParser | null)?.moveArrays!();
  }

  /** Makes all `size` bytes of the stream one section, which the block finder searches if that suits. */
  private startWholeInput(size: number): void {
    this.sectionEnd = this.codedSize + size;
    if (suitsBlockFinder(this.settings, size)) this.useBlockFinder(size, /* isSeries */ false).startBlock(size);
  }

  /** Starts the next section of bulk input, and changes the finder if the scheduler says so. */
  private startSection(bulk: BulkScheduler): void {
    const size = bulk.nextSize(this.heldSize(), true);
    this.sectionEnd = this.codedSize + size;
    if (bulk.choosesBlock(size, !this.hasRoomFor(size))) {
      (this.blockFinder ?? this.useBlockFinder(bulk.maxSize, /* isSeries */ true)).startBlock(size);
    } else if (this.blockFinder) {
      this.useMessageSearch(MessageSearch.None);
    }
  }

  private useBlockFinder(maxSize: number, isSeries: boolean): BlockFinder {
    this.dropParser();
    const parser = createBlockParser(this.window, this.settings, maxSize, isSeries);
    this.currentParser = parser;
    return (this.blockFinder = parser.finder);
  }
}
