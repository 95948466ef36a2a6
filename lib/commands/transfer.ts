import { lzipDecoderFormat } from '../lzip/decoder.js';
import type { Format } from '../polling/format.js';
import type { CoderPlan, OnOutput } from '../pumps/async-coder.js';
import type { DecoderObserver, MemberInfo } from '../pumps/decoder-pump.js';
import { NO_BYTES, FlushMode } from '../pumps/pump.js';
import { TrailingSearch } from '../pumps/trailing.js';
import type { Input } from './input.js';
import { MEMBER_IN_TRAILING_DATA } from './trailing.js';

/** Trailing data from a pipe may never end, so only this much of it is searched. */
const MAX_PIPED_TRAILING_MEBIBYTES = 16;

/** Runs chunks through a coder to `send`, for as long as it `needsMore`. */
export async function transfer(
  chunks: AsyncIterable<Uint8Array>,
  { start }: Pick<CoderPlan, 'start'>,
  send: OnOutput,
  needsMore = () => true,
): Promise<void> {
  let fail!: (error: Error) => void;
  const failure = new Promise<never>((_, reject) => (fail = reject));
  const coder = start({ fail, send });

  async function runToEnd(): Promise<void> {
    for await (const chunk of chunks) {
      await coder.feed(chunk, FlushMode.None);
      if (!needsMore()) break;
    }
    await coder.feed(NO_BYTES, FlushMode.Finish);
  }

  try {
    await Promise.race([runToEnd(), failure]);
  } finally {
    coder.stop();
  }
}

/** What decoding an input has shown beside its data. */
export class DecodeSummary implements DecoderObserver {
  memberCount = 0;
  hasEmptyMember = false;
  trailingSize = 0;
  /** Whether an lzip header stands in the trailing data, as when files were joined with something between them. */
  private hasTrailingHeader = false;
  private readonly search = new TrailingSearch(lzipDecoderFormat.start);

  /** A `format` of `'auto'` gives way to the decoder's choice. `observer` hears of each member, and of the first trailing data. */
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
    this.hasTrailingHeader ||= this.search.search(bytes) >= 0;
  }

  readonly needsMore = (): boolean =>
    this.input.stats.isFile() || this.trailingSize <= MAX_PIPED_TRAILING_MEBIBYTES << 20;

  /** Why the trailing data after lzip members may be of value, if so. */
  trailingDataWarning(): string | undefined {
    if (this.hasTrailingHeader) return MEMBER_IN_TRAILING_DATA;
    if (!this.needsMore())
      return `over ${MAX_PIPED_TRAILING_MEBIBYTES} MiB of trailing data follow, and the rest was not read`;
  }
}
