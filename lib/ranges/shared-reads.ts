// A reader's reads, any number at once. Each member is decoded by one of those that need it, for them all.
import { inTurn } from '../pumps/time-slice.js';
import { Budget } from './budget.js';
import { PIECE_SIZE } from './decoding.js';
import { Cursor, type Fetches, type Load, MAX_AHEAD, MAX_EXTRA } from './fetches.js';
import type { Give, Member, MemberReader } from './format.js';
import type { DataRange } from './range.js';
import { Recent } from './recent.js';

/** The most data that is kept from one read to the next: a member of `plzip -9` just fits. */
const MAX_KEPT_SIZE = 64 << 20;
/** The memory of all the reads that decode. */
const WORKING_SIZE = 128 << 20;

/** The most memory that decoding a range's members can take, one after another. */
function workingSize({ run, runEnd }: DataRange<Member>): number {
  const sizeFor = ({ dataSize, dictionarySize = Infinity }: Member) =>
    Math.min(dictionarySize, dataSize) + (dataSize <= MAX_KEPT_SIZE ? dataSize : 0);
  const fetched = Math.min(runEnd - run[0].memberOffset, MAX_AHEAD + PIECE_SIZE) + MAX_EXTRA;
  return fetched + run.reduce((most, member) => Math.max(most, sizeFor(member)), 0);
}

/** What one read decodes with. */
interface Tools<M extends Member> {
  readonly reader: MemberReader<M>;
  readonly cursor: Cursor;
}

/** Fills ranges of one file. */
export class SharedReads<M extends Member> {
  /** For each member, the ranges that still need it. */
  private readonly needs = new Map<M, Set<DataRange<M>>>();
  /** The members being decoded. Each gives its data if that was gathered, and never rejects. */
  private readonly underWay = new Map<M, Promise<Uint8Array[] | undefined>>();
  private readonly kept = new Recent<M, Uint8Array[]>(MAX_KEPT_SIZE);
  private readonly budget = new Budget(WORKING_SIZE);

  constructor(
    private readonly fetches: Fetches,
    private readonly load: Load,
    private readonly openMembers: () => MemberReader<M>,
  ) {}

  async fill(range: DataRange<M>): Promise<void> {
    const { load, needs } = this;
    load.peak = Math.max(load.peak, ++load.now);
    for (const member of range.run) needs.set(member, (needs.get(member) ?? new Set()).add(range));
    let share = 0;
    let tools: Tools<M> | undefined;
    try {
      for (const member of range.run) {
        if (range.follower) range.follower.member = member;
        // Where another's decoding fails, or has gone too far to join, the loop comes round again.
        while (needs.get(member)?.has(range) && !range.follower?.isAbandoned) {
          const shared = this.kept.get(member) ?? this.underWay.get(member);
          if (shared) await this.copy(await shared, member, range);
          else if (share === 0) await this.budget.borrow((share = workingSize(range)));
          else
            await this.decode(
              member,
              range,
              (tools ??= { reader: this.openMembers(), cursor: new Cursor(this.fetches) }),
            );
        }
      }
    } finally {
      for (const member of range.run) this.drop(member, range);
      tools?.reader.close();
      tools?.cursor.close();
      this.budget.giveBack(share);
      load.now--;
    }
  }

  private drop(member: M, range: DataRange<M>): void {
    const ranges = this.needs.get(member);
    if (ranges?.delete(range) && ranges.size === 0) this.needs.delete(member);
  }

  private async copy(chunks: Uint8Array[] | undefined, member: M, range: DataRange<M>): Promise<void> {
    if (!chunks || !this.needs.get(member)?.has(range)) return;
    this.drop(member, range);
    const end = range.start + range.bytes.length;
    let position = member.dataOffset;
    for (const chunk of chunks) {
      if (position < end && position + chunk.length > range.start) await inTurn(() => range.take(chunk, position));
      position += chunk.length;
    }
  }

  /** Decodes a member for `owner`, and for every range that needs it by the time its own part of the data comes. */
  private async decode(member: M, owner: DataRange<M>, { reader, cursor }: Tools<M>): Promise<void> {
    const chunks: Uint8Array[] | undefined = member.dataSize <= MAX_KEPT_SIZE ? [] : undefined;
    const served = new Set([owner]);
    const give: Give = (chunk, position, inputPosition) => {
      // As after any failure, the others who need the member then decode it themselves.
      if (owner.follower?.isAbandoned) throw new Error('the read was abandoned');
      chunks?.push(chunk);
      for (const range of this.needs.get(member) ?? []) {
        if (position <= Math.max(range.start, member.dataOffset)) served.add(range);
        if (served.has(range)) range.take(chunk, position);
        range.follower?.reach(member, inputPosition, position + chunk.length);
      }
    };
    let announce!: (chunks?: Uint8Array[]) => void;
    this.underWay.set(member, new Promise((resolve) => (announce = resolve)));
    try {
      await cursor.run(reader.decode(member, owner.runEnd, give));
      // The next read is likeliest to begin where one has ended.
      const isLast = [...(this.needs.get(member) ?? [])].some(({ run }) => run.at(-1) === member);
      if (chunks && isLast) this.kept.set(member, chunks, member.dataSize, 2 * this.load.peak - 1);
      for (const range of served) this.drop(member, range);
      announce(chunks);
    } finally {
      this.underWay.delete(member);
      announce();
    }
  }
}
