import { settingsOrThrow } from '../polling/arguments.js';
import { PollingCoder } from '../polling/polling-coder.js';
import { BlockEngine } from './block-engine.js';
import { type EncoderOptions, resolveXzOptions } from './encoder-settings.js';
import type { IndexRecord } from './index-records.js';
import { EncoderPump } from '../pumps/encoder-pump.js';
import { NO_BYTES, FlushMode } from '../pumps/pump.js';

/** A coder whose output is one .xz block without its header. */
class BlockEncoder extends PollingCoder<BlockEngine> {
  /** Throws a RangeError for an invalid option. */
  constructor(options?: EncoderOptions) {
    super();
    const settings = settingsOrThrow(resolveXzOptions(options));
    this.open(() => new BlockEngine(settings));
  }

  /** Returns the block's header and its index record. The block must be finished. */
  describeBlock(): [Uint8Array, IndexRecord] {
    const engine = this.engine as BlockEngine;
    const header = engine.createHeader(true);
    return [header, engine.createIndexRecord(header.length)];
  }
}

/**
 * Compresses its input to a single .xz block, in steps. The block header holds the block's sizes, so all output is
 * buffered until the input is finished.
 */
export class XzBlockPump extends EncoderPump<EncoderOptions> {
  /** The block's index record. It is set just before the block's bytes are returned. */
  indexRecord: IndexRecord | undefined;
  private readonly body: Uint8Array<ArrayBuffer>[] = [];

  constructor(options: EncoderOptions) {
    super({ name: 'xz', createEncoder: (encoderOptions) => new BlockEncoder(encoderOptions) }, options);
  }

  override nextChunk(...args: Parameters<EncoderPump['nextChunk']>): Uint8Array<ArrayBuffer> {
    if (!this.indexRecord) {
      const chunk = super.nextChunk(...args);
      if (chunk.length > 0) this.body.push(chunk);
      // An empty chunk lets the caller pause between steps.
      if (this.hasMore || this.error || this.flush !== FlushMode.Finish) return NO_BYTES;
      const [header, indexRecord] = (this.coder as BlockEncoder).describeBlock();
      this.indexRecord = indexRecord;
      this.body.unshift(header.slice());
    }
    this.hasMore = this.body.length > 1;
    return this.body.shift()!;
  }
}
