import { finished, Transform, type TransformCallback, type Writable } from 'node:stream';
import { DecoderPump } from '../adapters/decoder-pump.js';
import { EncoderPump } from '../adapters/encoder-pump.js';
import type { DecompressOptions } from '../adapters/lzip.js';
import { Outlet } from '../adapters/outlet.js';
import { lzipDecoding } from '../lzip/decoding.js';
import { lzipEncoding } from '../lzip/encoding.js';
import { PacedPump, StepSize, withWorkLimit } from '../adapters/paced-pump.js';
import { NO_BYTES, type Pump, Then } from '../adapters/pump.js';
import type { EncoderOptions } from '../lzip/encoder-settings.js';

/** A Transform stream that compresses. */
export interface CompressStream extends Transform {
  /** Puts out all that an lzlib peer needs to decode everything written so far, then calls back. */
  flush(callback?: (error?: Error | null) => void): void;
}

/** Written in place of data, so that a flush waits its turn. */
const FLUSH_REQUEST = Buffer.alloc(0);

class PumpStream extends Transform {
  private readonly outlet = new Outlet((chunk) => this.push(chunk));
  private readonly paced: PacedPump;
  /** Reports an error, which destroys the stream. So it waits until the output before it has been read. */
  private reportError: (() => void) | null = null;
  private readonly destinations = new Set<NodeJS.WritableStream>();
  private awaitedDestinations = 0;

  constructor(pump: Pump, stepSize: StepSize) {
    super({ highWaterMark: 1 << 16 });
    this.paced = new PacedPump(pump, stepSize, this.outlet.send);
  }

  override _transform(chunk: Buffer, _encoding: string, callback: TransformCallback): void {
    this.pour(chunk, chunk === FLUSH_REQUEST ? Then.Flush : Then.More, callback);
  }

  override _flush(callback: TransformCallback): void {
    this.pour(NO_BYTES, Then.End, (error) => {
      this.paced.stop();
      callback(error);
    });
  }

  override _read(size: number): void {
    this.outlet.resume();
    super._read(size);
  }

  override _destroy(error: Error | null, callback: (error: Error | null) => void): void {
    this.paced.stop(error ?? Object.assign(new Error('the stream was destroyed'), { code: 'ERR_STREAM_DESTROYED' }));
    this.outlet.close();
    this.releaseError();
    // Transform may be holding a write's callback until the next read.
    super._read(0);
    callback(error);
  }

  override read(size?: number): unknown {
    // As at the end of a stream, a reader that asks for more than will ever come gets the rest.
    const chunk: unknown = super.read(this.reportError && size ? Math.min(size, this.readableLength) : size);
    if (this.readableLength === 0) this.releaseError();
    return chunk;
  }

  override pipe<Destination extends NodeJS.WritableStream>(
    destination: Destination,
    options?: { end?: boolean | undefined },
  ): Destination {
    this.destinations.add(destination);
    return super.pipe(destination, options);
  }

  override unpipe(destination?: NodeJS.WritableStream): this {
    if (destination) this.destinations.delete(destination);
    else this.destinations.clear();
    return super.unpipe(destination);
  }

  private pour(input: Uint8Array, sequel: Then, callback: TransformCallback): void {
    this.paced.pour(input, sequel).then(
      // Outside the promise, an exception in a user's callback stays an exception.
      () => process.nextTick(callback),
      (error: Error) => {
        this.paced.stop(error);
        this.reportError = () => callback(error);
        if (this.readableLength === 0 || this.destroyed) this.releaseError();
        else this.emit('readable');
      },
    );
  }

  private releaseError(): void {
    if (this.reportError) process.nextTick(() => this.reportOnceWritten());
  }

  /** On an error, `pipeline` destroys the destination with all that it has queued. So that goes out first. */
  private reportOnceWritten(): void {
    for (const destination of this.destinations) {
      this.destinations.delete(destination);
      const { writable, writableLength } = destination as Writable;
      if (this.destroyed || !writable || !writableLength) continue;
      this.awaitedDestinations++;
      destination.write(Buffer.alloc(0), () => {
        this.awaitedDestinations--;
        this.releaseError();
      });
    }
    if (this.awaitedDestinations > 0 && !this.destroyed) return;
    const report = this.reportError;
    this.reportError = null;
    report?.();
  }
}

class EncoderStream extends PumpStream implements CompressStream {
  flush(callback: (error?: Error | null) => void = () => {}): void {
    if (typeof callback !== 'function') throw new TypeError('flush takes only a callback');
    if (this.writableEnded) finished(this, { readable: false }, callback);
    else this.write(FLUSH_REQUEST, callback);
  }
}

/**
 * A Transform stream that compresses to the lzip format, used like `zlib.createGzip()`.
 * @throws RangeError for a bad option.
 */
export function createCompress(options?: EncoderOptions): CompressStream {
  return new EncoderStream(new EncoderPump(lzipEncoding, withWorkLimit(options, StepSize.Encoding)), StepSize.Encoding);
}

/**
 * A Transform stream that decompresses, used like `zlib.createGunzip()`. Bad data is a `LzipError`,
 * emitted once all that was decoded before it has been read.
 * @throws RangeError for a bad option.
 */
export function createDecompress(options?: DecompressOptions): Transform {
  return new PumpStream(new DecoderPump(lzipDecoding, withWorkLimit(options, StepSize.Decoding)), StepSize.Decoding);
}
