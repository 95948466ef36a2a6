// Serves successive reads from a member that is too large to cache, without decoding it from its start for each one.
import { updateCrc32 } from '../checks/crc32.js';
import { Errno } from '../polling/errno.js';
import { errorAt } from '../polling/lzip-error.js';
import type { OnChunk, IndexedMember, MemberDecoder } from './index-format.js';
import { PAUSE, type ReadRequest, type IoTask } from './io-task.js';

/**
 * How much of the most recent data a pass keeps, for reads that overlap the previous one or begin in its last chunk.
 */
const MAX_RECENT_SIZE = 1 << 20;

/** The CRC-32 of each piece of a member's compressed input, keyed by the piece's position in the file. */
export type InputCrcs = Map<number, number>;

/**
 * One pass of a decoder over a member, which can be paused and resumed.
 * Data may be returned to the caller only after the member's check, which is at its end, has been verified. So the
 * first pass must decode the whole member, and it records `inputCrcs` on the way. A later pass verifies its input
 * against those CRCs, and may stop anywhere, since the same input decodes to the same data.
 */
export class MemberPass<M extends IndexedMember> {
  /** The earliest position in the uncompressed data from which this pass can still serve reads. */
  start: number;
  /** The position in the uncompressed data up to which this pass has decoded. */
  private end: number;
  /** The file position up to which this pass has decoded. */
  private inputPosition: number;
  /** The data from `start` up to `end`. */
  private readonly recentChunks: Uint8Array[] = [];
  private readonly task: IoTask<void>;
  /** The read request that `task` is waiting on. */
  private pendingRequest: ReadRequest = PAUSE;
  private onChunk: OnChunk | undefined;
  private hasEnded = false;

  constructor(
    readonly member: M,
    private readonly decoder: MemberDecoder<M>,
    readonly inputCrcs: InputCrcs = new Map(),
  ) {
    this.start = this.end = member.dataOffset;
    this.inputPosition = member.memberOffset;
    this.task = decoder.decode(member, member.memberOffset + member.memberSize, (chunk, position, inputPosition) => {
      this.addRecentChunk(chunk);
      this.onChunk?.(chunk, position, (this.inputPosition = inputPosition));
    });
  }

  /**
   * Passes the data from `start` onward to `onChunk`, until it reaches the position that `getEnd` returns, which may
   * change meanwhile. A pass that has reached the member's end still serves its most recent data.
   */
  *advance(onChunk: OnChunk, getEnd: () => number): IoTask<void> {
    let position = this.start;
    for (const chunk of this.recentChunks) {
      onChunk(chunk, position, this.inputPosition);
      position += chunk.length;
    }
    this.onChunk = onChunk;
    try {
      while (!this.hasEnded && this.end < getEnd()) {
        const bytes = yield this.pendingRequest;
        if (bytes.length > 0) this.checkInput(bytes, this.pendingRequest[0]);
        const step = this.task.next(bytes);
        if (step.done) this.close();
        else this.pendingRequest = step.value;
      }
    } finally {
      // The callback refers to the results of finished reads, which a paused pass must not keep alive.
      this.onChunk = undefined;
    }
  }

  /** Frees the decoder. It may be called more than once. */
  close(): void {
    this.hasEnded = true;
    this.decoder.close();
  }

  /** Appends a chunk to `recentChunks`, and drops the oldest as long as `MAX_RECENT_SIZE` bytes remain. */
  private addRecentChunk(chunk: Uint8Array): void {
    const { recentChunks } = this;
    recentChunks.push(chunk);
    this.end += chunk.length;
    while (this.end - this.start - recentChunks[0].length >= MAX_RECENT_SIZE)
      this.start += recentChunks.splice(0, 1)[0].length;
  }

  /** Records the CRC of a piece of input. Throws a LzipError if an earlier pass read different bytes there. */
  private checkInput(bytes: Uint8Array, position: number): void {
    const crc = updateCrc32(0, new DataView(bytes.buffer, bytes.byteOffset, bytes.length), 0, bytes.length);
    if (crc !== (this.inputCrcs.get(position) ?? crc)) {
      throw errorAt('the source has given other bytes than it did before', Errno.DataError, position);
    }
    this.inputCrcs.set(position, crc);
  }
}
