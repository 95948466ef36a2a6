import { checkDataSize } from './data-size.js';
import { type Engine, PollingCoder } from './polling-coder.js';

/** What every format's encoder adds to a coder: it holds the input to the option `size`. */
export abstract class PollingEncoder<E extends Engine = Engine> extends PollingCoder<E> {
  /** Infinity if the caller has stated none. @internal */
  protected statedSize = Infinity;
  /** @internal */
  private writtenSize = 0;

  /** @internal */
  protected override writeTo(engine: E, bytes: Uint8Array, offset: number, size: number): number {
    // An encoder that has been told to finish takes nothing more, so nothing more counts against the size.
    if (!engine.finishing) engine.failure = checkDataSize(this.statedSize, this.writtenSize + size, false);
    if (engine.failure) return -1;
    const count = super.writeTo(engine, bytes, offset, size);
    this.writtenSize += count;
    return count;
  }

  override finish(): number {
    const engine = this.running();
    if (engine) engine.failure = checkDataSize(this.statedSize, this.writtenSize, true);
    return super.finish();
  }
}
