import type { Format } from '../polling/format.js';
import { DecoderPump } from './decoder-pump.js';

/** Describes a member that has passed its checks. `dictionarySize` and `crc` are known for lzip only. */
export interface MemberInfo {
  readonly dataSize: number;
  readonly memberSize: number;
  readonly dictionarySize: number | undefined;
  readonly crc: number | undefined;
}

/**
 * Receives what a decoder finds in the input besides the data. Its methods must not run a pump, because they are called
 * while output is still in the buffer that all pumps share.
 */
export interface DecoderObserver {
  /** Receives the detected format, before anything is decoded. It is called only for the format `'auto'`. */
  formatDetected?(format: Format): void;
  memberDecoded(info: MemberInfo): void;
  /**
   * Receives everything after the last member, chunk by chunk. If trailing data is refused, it receives only the start.
   */
  trailingData(bytes: Uint8Array): void;
}

/** The pump of Node's streams, the threads and the commands, which may need to know more than the data. */
export class ObservedPump<Options> extends DecoderPump<Options> {
  observer: DecoderObserver | undefined;

  protected override onMemberDecoded(): void {
    const { coder } = this;
    this.observer?.memberDecoded({
      dataSize: coder.dataPosition(),
      memberSize: coder.memberPosition(),
      dictionarySize: coder.dictionarySize?.(),
      crc: coder.dataCrc?.(),
    });
  }

  protected override handleTrailingData(bytes: Uint8Array): void {
    this.observer?.trailingData(bytes);
    super.handleTrailingData(bytes);
  }
}
