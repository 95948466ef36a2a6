// A reader's reads, any number at once. Each member is decoded by one of those that need it, for them all.
import { runInSlice } from '../pumps/time-slice.js';
import { Semaphore } from './semaphore.js';
import { MEMBER_READ_SIZE } from './decode-member.js';
import { Cursor, type FetchCache, type ReaderLoad, MAX_AHEAD, MAX_EXTRA } from './fetch-cache.js';
import type { OnChunk, IndexedMember, MemberDecoder } from './index-format.js';
import { type InputCrcs, MemberPass } from './member-pass.js';
import type { DataRange } from './data-range.js';
import { LruCache } from './lru-cache.js';

/** The most data that is kept from one read to the next: a member of `plzip -9` just fits. */
const MAX_KEPT_SIZE = 64 << 20;
/** The memory of all the reads that decode. */
const WORKING_SIZE = 128 << 20;

/** The most memory that decoding a range's members can take, one after another. */
function workingSize({ members, inputEnd }: DataRange<IndexedMember>): number {
  const sizeFor = ({ dataSize, dictionarySize = Infinity }: IndexedMember) =>
    Math.min(dictionarySize, dataSize) + (dataSize <= MAX_KEPT_SIZE ? dataSize : 0);
  const fetched = Math.min(inputEnd - members[0].memberOffset, MAX_AHEAD + MEMBER_READ_SIZE) + MAX_EXTRA;
  return fetched + members.reduce((most, member) => Math.max(most, sizeFor(member)), 0);
}

/** What one read decodes with. */
interface ReadResources<M extends IndexedMember> {
  readonly reader: MemberDecoder<M>;
  readonly cursor: Cursor;
}

/** Fills ranges of one file. */
export class ReadScheduler<M extends IndexedMember> {
  /** For each member, the ranges that still need it. */
  private readonly needs = new Map<M, Set<DataRange<M>>>();
  /** The members being decoded. Each gives its data if that was gathered, and never rejects. */
  private readonly underWay = new Map<M, Promise<Uint8Array[] | undefined>>();
  private readonly kept = new LruCache<M, Uint8Array[]>(MAX_KEPT_SIZE);
  /** The members that are too large to keep, and have passed their checks. */
  private readonly checked = new Map<M, InputCrcs>();
  /** The decoder that has stopped within one of those. It is kept in place of all that `kept` may hold. */
  private paused: MemberPass<M> | undefined;
  private readonly memory = new Semaphore(WORKING_SIZE);

  constructor(
    private readonly fetches: FetchCache,
    private readonly load: ReaderLoad,
    private readonly createMemberDecoder: () => MemberDecoder<M>,
  ) {}

  async fill(range: DataRange<M>): Promise<void> {
    const { load, needs } = this;
    load.peak = Math.max(load.peak, ++load.now);
    for (const member of range.members) needs.set(member, (needs.get(member) ?? new Set()).add(range));
    let share = 0;
    let resources: ReadResources<M> | undefined;
    try {
      for (const member of range.members) {
        if (range.progress) range.progress.member = member;
        // Where another's decoding fails, or has gone too far to join, the loop comes round again.
        while (needs.get(member)?.has(range) && !range.progress?.isAbandoned) {
          const shared = this.kept.get(member) ?? this.underWay.get(member);
          if (shared) await this.copy(await shared, member, range);
          else if (share === 0) await this.memory.acquire((share = workingSize(range)));
          else
            await this.decode(
              member,
              range,
              (resources ??= { reader: this.createMemberDecoder(), cursor: new Cursor(this.fetches) }),
            );
        }
      }
    } finally {
      for (const member of range.members) this.drop(member, range);
      resources?.reader.close();
      resources?.cursor.close();
      this.memory.release(share);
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
    let position = member.dataOffset;
    for (const chunk of chunks) {
      if (position < range.end && position + chunk.length > range.start)
        await runInSlice(() => range.copyFrom(chunk, position));
      position += chunk.length;
    }
  }

  /** Decodes a member for `owner`, and for every range that needs it by the time its own part of the data comes. */
  private async decode(member: M, owner: DataRange<M>, { reader, cursor }: ReadResources<M>): Promise<void> {
    const chunks: Uint8Array[] | undefined = member.dataSize <= MAX_KEPT_SIZE ? [] : undefined;
    const served = new Set([owner]);
    let servedEnd = owner.end;
    const onChunk: OnChunk = (chunk, position, inputPosition) => {
      // As after any failure, the others who need the member then decode it themselves.
      if (owner.progress?.isAbandoned) throw new Error('the read was abandoned');
      chunks?.push(chunk);
      for (const range of this.needs.get(member) ?? []) {
        if (position <= Math.max(range.start, member.dataOffset)) {
          served.add(range);
          servedEnd = Math.max(servedEnd, range.end);
        }
        if (served.has(range)) range.copyFrom(chunk, position);
        range.progress?.update(member, inputPosition, position + chunk.length);
      }
    };
    let announce!: (chunks?: Uint8Array[]) => void;
    this.underWay.set(member, new Promise((resolve) => (announce = resolve)));
    try {
      if (chunks) {
        await cursor.run(reader.decode(member, owner.inputEnd, onChunk));
        this.keep(member, chunks);
      } else {
        await this.decodeLarge(member, cursor, onChunk, owner.start, () => servedEnd);
      }
      for (const range of served) this.drop(member, range);
      announce(chunks);
    } finally {
      this.underWay.delete(member);
      announce();
    }
  }

  /** Keeps a member's data if a read ends in it, since the next read is likeliest to begin there. */
  private keep(member: M, chunks: Uint8Array[]): void {
    if (![...(this.needs.get(member) ?? [])].some(({ members }) => members[members.length - 1] === member)) return;
    this.pause(undefined);
    this.kept.set(member, chunks, member.dataSize, 2 * this.load.peak - 1);
  }

  /**
   * Decodes a member that is too large to keep, for the data from `start` up to `end()`. The first time it goes to the
   * member's end, for its check. After that it stops at `end()`, and a later read that lies further on goes on from there.
   */
  private async decodeLarge(
    member: M,
    cursor: Cursor,
    onChunk: OnChunk,
    start: number,
    end: () => number,
  ): Promise<void> {
    const inputCrcs = this.checked.get(member);
    const dataEnd = member.dataOffset + member.dataSize;
    let pass = this.paused;
    if (pass?.member === member && pass.start <= Math.max(start, member.dataOffset)) this.paused = undefined;
    else pass = new MemberPass(member, this.createMemberDecoder(), inputCrcs);
    // Should this pass fail, the next must check the member anew.
    this.checked.delete(member);
    try {
      const hasEnded = await cursor.run(pass.advance(onChunk, () => (inputCrcs && end() < dataEnd ? end() : Infinity)));
      this.checked.set(member, pass.inputCrcs);
      if (!hasEnded) this.pause(pass);
    } finally {
      if (pass !== this.paused) pass.close();
    }
  }

  private pause(pass: MemberPass<M> | undefined): void {
    this.paused?.close();
    this.paused = pass;
    if (pass) for (const member of this.kept.keys()) this.kept.delete(member);
  }
}
