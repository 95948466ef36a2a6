import { settingsOrThrow } from '../polling/arguments.js';
import { PollingCoder } from '../polling/polling-coder.js';
import { BlockEngine } from './block-engine.js';
import { type EncoderOptions, type XzEncoderSettings, resolveXzOptions } from './encoder-settings.js';
import type { IndexRecord } from './index-records.js';
import { EncoderPump } from '../pumps/encoder-pump.js';
import { NO_BYTES, FlushMode } from '../pumps/pump.js';

/** Gives all of a block but its header. */
class BlockEncoder extends PollingCoder<BlockEngine> {
  constructor(settings: XzEncoderSettings) {
    super();
    this.open(() => new BlockEngine(settings));
  }

  /** The header and the index record, once the block is finished. */
  describeBlock(): [Uint8Array, IndexRecord] {
    const engine = this.engine as BlockEngine;
    const header = engine.createHeader(true);
    return [header, engine.record(header.length)];
  }
}

/** Compresses to one .xz block, in steps. Its header holds its sizes, so all output waits for the end. */
export class XzBlockPump extends EncoderPump<EncoderOptions> {
  /** What the index must say of the block, once it has been handed out. */
  record: IndexRecord | undefined;
  private readonly body: Uint8Array<ArrayBuffer>[] = [];

  constructor(options: EncoderOptions) {
    super(
      { name: 'xz', createEncoder: (given) => new BlockEncoder(settingsOrThrow(resolveXzOptions(given))) },
      options,
    );
  }

  override *process(...args: Parameters<EncoderPump['process']>): Generator<Uint8Array<ArrayBuffer>, void> {
    for (const chunk of super.process(...args)) {
      if (chunk.length > 0) this.body.push(chunk);
      yield NO_BYTES;
    }
    if (this.flush !== FlushMode.Finish) return;
    const [header, record] = (this.coder as BlockEncoder).describeBlock();
    this.record = record;
    yield header.slice();
    yield* this.body.splice(0);
  }
}
