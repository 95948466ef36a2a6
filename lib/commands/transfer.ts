// Streams an input through a coder, and collects what the decoder reports about it.
import { lzipDecoderFormat } from '../lzip/decoder.js';
import type { Format } from '../polling/format.js';
import type { OnOutput, StartCoder } from '../pumps/async-coder.js';
import type { DecoderObserver, MemberInfo } from '../pumps/observed-pump.js';
import { NO_BYTES, FlushMode } from '../pumps/pump.js';
import { TrailingSearch } from '../pumps/trailing.js';
import type { Input } from './input.js';
import { isStreamInTrailingData, MEMBER_IN_TRAILING_DATA } from './trailing.js';

/** Trailing data from a pipe may never end, so only this much of it is searched. */
const MAX_PIPED_TRAILING_MEBIBYTES = 16;

/**
 * Feeds `chunks` to a new coder, which passes its output to `send`, and returns the number of bytes fed. Finishes the
 * coder at the end of the input, or as soon as a decoder's `summary` needs no more.
 */
export async function transfer(
  chunks: AsyncIterable<Uint8Array>,
  start: StartCoder,
  send: OnOutput,
  summary?: DecodeSummary,
): Promise<number> {
  // A coder can fail while no `feed` is in progress, and that must end the wait for more input.
  let fail!: (error: Error) => void;
  const coderFailed = new Promise<never>((_, reject) => (fail = reject));
  const coder = start({ fail, send });
  let inputSize = 0;

  async function runToEnd(): Promise<void> {
    for await (const chunk of chunks) {
      inputSize += chunk.length;
      await coder.feed(chunk, FlushMode.None);
      if (summary && !summary.needsMore()) break;
    }
    await coder.feed(NO_BYTES, FlushMode.Finish);
  }

  try {
    await Promise.race([runToEnd(), coderFailed]);
  } catch (error) {
    // A member in lzip's trailing data is only worth a warning, which the caller gets from `summary`.
    if (summary?.format !== 'lzip' || !isStreamInTrailingData(error)) throw error;
  } finally {
    coder.stop();
  }
  return inputSize;
}

/** Collects what decoding reveals about an input besides its data: its format, members and trailing data. */
export class DecodeSummary implements DecoderObserver {
  memberCount = 0;
  hasEmptyMember = false;
  trailingSize = 0;
  /** Whether the trailing data contains an lzip header, as when files were joined with something between them. */
  private hasTrailingHeader = false;
  private readonly headerSearch = new TrailingSearch(lzipDecoderFormat.start);

  /**
   * A `format` of `'auto'` is replaced by the one that the decoder detects. `observer` is called for each member, and
   * for the first chunk of trailing data.
   */
  constructor(
    private readonly input: Input,
    public format: Format | 'auto',
    private readonly observer?: DecoderObserver,
  ) {}

  formatDetected(format: Format): void {
    this.format = format;
  }

  memberDecoded(info: MemberInfo): void {
    this.memberCount++;
    this.hasEmptyMember ||= info.dataSize === 0;
    this.observer?.memberDecoded(info);
  }

  trailingData(bytes: Uint8Array): void {
    if (this.trailingSize === 0) this.observer?.trailingData(bytes);
    this.trailingSize += bytes.length;
    this.hasTrailingHeader ||= this.headerSearch.search(bytes) >= 0;
  }

  /** Returns whether to keep reading. Only a regular file is read to its end however much trailing data it has. */
  needsMore(): boolean {
    return this.input.stats.isFile() || this.trailingSize <= MAX_PIPED_TRAILING_MEBIBYTES << 20;
  }

  /** Returns a warning if the trailing data after the lzip members may hold something worth keeping. */
  trailingDataWarning(): string | undefined {
    if (this.hasTrailingHeader) return MEMBER_IN_TRAILING_DATA;
    if (!this.needsMore())
      return `over ${MAX_PIPED_TRAILING_MEBIBYTES} MiB of trailing data follow, and the rest was not read`;
  }
}
