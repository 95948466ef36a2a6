import type { DecodingObserver, MemberFacts } from '../../pumps/decoder-pump.js';
import { Header, isHeaderAt } from '../../lzip/header.js';
import type { Job } from './coding.js';

/** What decoding an input has shown beside its data. */
export class Findings implements DecodingObserver {
  memberCount = 0;
  hasEmptyMember = false;
  hasTrailingData = false;
  /** Whether an lzip header stands in the trailing data, as when files were joined with something between them. */
  hasTrailingHeader = false;
  /** The end of the trailing data so far, which may begin a header. */
  private tail = Buffer.alloc(0);

  constructor(private readonly job: Job) {}

  memberDecoded(facts: MemberFacts): void {
    this.memberCount++;
    this.hasEmptyMember ||= facts.dataSize === 0;
    this.job.reporter.memberDecoded(this.job.input, facts);
  }

  trailingData(bytes: Uint8Array): void {
    const { input, reporter, settings } = this.job;
    if (!this.hasTrailingData) reporter.trailingData(input, bytes, settings.trailingError ?? false);
    this.hasTrailingData = true;
    const text = Buffer.concat([this.tail, bytes]);
    for (let index = -1; !this.hasTrailingHeader && (index = text.indexOf('LZIP', index + 1)) >= 0;) {
      this.hasTrailingHeader = index + Header.Size <= text.length && isHeaderAt(text, index, true);
    }
    this.tail = text.subarray(1 - Header.Size);
  }
}
