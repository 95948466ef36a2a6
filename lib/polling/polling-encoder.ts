import { checkDataSize } from './data-size.js';
import { type Engine, PollingCoder } from './polling-coder.js';

/** The base class of every format's encoder. It checks the amount of input against the option `size`. */
export abstract class PollingEncoder<E extends Engine = Engine> extends PollingCoder<E> {
  /** The value of the option `size`, or Infinity if it is not set. @internal */
  protected statedSize = Infinity;
  /** @internal */
  writtenSize = 0;

  /** @internal */
  protected override writeTo(engine: E, bytes: Uint8Array, offset: number, size: number): number {
    // After `finish` the encoder accepts no input, so a write cannot exceed the stated size.
    if (!engine.finishing) engine.failure = checkDataSize(this.statedSize, this.writtenSize + size, false);
    if (engine.failure) return -1;
    const count = super.writeTo(engine, bytes, offset, size);
    this.writtenSize += count;
    return count;
  }

  override finish(): number {
    const engine = this.activeEngine();
    if (engine) engine.failure = checkDataSize(this.statedSize, this.writtenSize, true);
    return super.finish();
  }
}
