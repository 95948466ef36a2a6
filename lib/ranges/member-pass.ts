// Reading a member that is too large to keep, in parts, without decoding it from its start for each.
import { updateCrc32 } from '../checks/crc32.js';
import { Errno } from '../polling/errno.js';
import { errorAt } from '../polling/lzip-error.js';
import type { OnChunk, IndexedMember, MemberDecoder } from './index-format.js';
import { PAUSE, type ReadRequest, type IoTask } from './io-task.js';

/** How much of the latest data a pass keeps, for reads that overlap the last one or begin within its last chunk. */
const MAX_RECENT_SIZE = 1 << 20;

/** The CRC-32 of each piece of a member's input, by the piece's position in the file. */
export type InputCrcs = Map<number, number>;

/**
 * One run of a decoder through a member, which can stop and go on. Data may be handed out only once the member's check
 * has been seen, at its end. So a first pass must go all the way, and it fills `inputCrcs`. A later pass is given those,
 * and may stop anywhere, since the same input decodes to the same data.
 */
export class MemberPass<M extends IndexedMember> {
  /** The position in the whole data from which this pass can still serve reads. */
  start: number;
  /** The position that it has decoded up to. */
  private end: number;
  private inputPosition: number;
  /** The data from `start` up to `end`. */
  private readonly recent: Uint8Array[] = [];
  private readonly task: IoTask<void>;
  /** The input that the walk waits for. */
  private wanted: ReadRequest = PAUSE;
  private onChunk: OnChunk | undefined;

  constructor(
    readonly member: M,
    private readonly reader: MemberDecoder<M>,
    readonly inputCrcs: InputCrcs = new Map(),
  ) {
    this.start = this.end = member.dataOffset;
    this.inputPosition = member.memberOffset;
    this.task = reader.decode(member, member.memberOffset + member.memberSize, (chunk, position, inputPosition) => {
      this.remember(chunk);
      this.onChunk?.(chunk, position, (this.inputPosition = inputPosition));
    });
  }

  /**
   * Passes the data from `start` on to `onChunk`, until it has reached the position that `goal` returns.
   * Returns true if the member has ended, and passed its check.
   */
  *advance(onChunk: OnChunk, goal: () => number): IoTask<boolean> {
    let position = this.start;
    for (const chunk of this.recent) {
      onChunk(chunk, position, this.inputPosition);
      position += chunk.length;
    }
    this.onChunk = onChunk;
    try {
      while (this.end < goal()) {
        const bytes = yield this.wanted;
        if (bytes.length > 0) this.checkInput(bytes, this.wanted[0]);
        const step = this.task.next(bytes);
        if (step.done) return true;
        this.wanted = step.value;
      }
      return false;
    } finally {
      // It refers to the results of reads that are over.
      this.onChunk = undefined;
    }
  }

  close(): void {
    this.reader.close();
  }

  private remember(chunk: Uint8Array): void {
    const { recent } = this;
    recent.push(chunk);
    this.end += chunk.length;
    while (this.end - this.start - recent[0].length >= MAX_RECENT_SIZE) this.start += recent.splice(0, 1)[0].length;
  }

  private checkInput(bytes: Uint8Array, position: number): void {
    const crc = updateCrc32(0, new DataView(bytes.buffer, bytes.byteOffset, bytes.length), 0, bytes.length);
    if (crc !== (this.inputCrcs.get(position) ?? crc)) {
      throw errorAt('the source has given other bytes than it did before', Errno.DataError, position);
    }
    this.inputCrcs.set(position, crc);
  }
}
