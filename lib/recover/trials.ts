import { StopReason } from '../codec/decode/index.js';
import type { RandomAccessInput } from '../ranges/io-task.js';
import { type RecoveryTask, NO_PROGRESS } from './task.js';
import type { Checkpoint, RewindableDecoder } from './rewindable-decoder.js';

/** How far before the place where decoding fails its cause is sought. */
export const MAX_DELAY = 1 << 16;
/**
 * The exception: a member's bytes up to here are decoded at even odds, so a wrong one may change a literal and
 * nothing else. That can go unnoticed for any distance.
 */
export const OPENING_SIZE = 16;

/** A trial that decodes more data than this may cost the checkpoints, and the next one then starts over. */
const SPARE_SIZE = 1 << 24;
const MAX_CHECKPOINTS = 64;
/** The input between the checkpoints that a trial leaves on its way. */
const CHECKPOINT_SPACING = 1 << 14;
/** Searches go backward. So checkpoints are left this far before the place of interest, to serve the next ones. */
const APPROACH = [4096, 256, 0];
/** To decode this much input again is cheaper than a checkpoint. */
const NEAR_ENOUGH = 24;
/** In units of the time that a byte of input takes: the cost of a trial's start, and of a byte of data. */
const TRIAL_WORK = 64;
const DATA_WORK = 1 / 32;

/** Decodes one variation of a member after another, each from the last checkpoint before it differs. */
export class TrialDecoder {
  /** All the work so far, in units of the time that a byte of input takes. */
  work = 0;
  /** In order, and all on the way that the latest trial took. */
  private readonly checkpoints: Checkpoint[] = [];

  /** The member is at `start` in the file. Its LZMA data must end by `end`, and give at most `maxDataSize` bytes. */
  constructor(
    private readonly decoder: RewindableDecoder,
    private readonly dictionarySize: number,
    private readonly start: number,
    private readonly end: number,
    private readonly maxDataSize = Infinity,
  ) {}

  /**
   * Decodes `input`, which before `sameUntil` is as it was for the last trial. The next trials are expected to
   * differ from about `focus` on. The decoder is left where this one stopped.
   */
  *run(input: RandomAccessInput, sameUntil: number, focus: number): RecoveryTask<StopReason> {
    const { checkpoints, decoder } = this;
    this.work += TRIAL_WORK;
    while (checkpoints.length > 0 && checkpoints[checkpoints.length - 1].position > sameUntil) checkpoints.pop();
    const latest = checkpoints[checkpoints.length - 1];
    if (!latest || !decoder.restore(latest)) {
      checkpoints.length = 0;
      decoder.begin(this.start, this.dictionarySize, SPARE_SIZE);
    }
    for (const distance of APPROACH) {
      if (focus - distance - decoder.position <= NEAR_ENOUGH) continue;
      const stop = yield* this.decodeUntil(input, focus - distance);
      if (stop !== StopReason.NeedInput) return stop;
      this.leaveCheckpoint();
    }
    return yield* this.decodeUntil(input, this.end);
  }

  private *decodeUntil(input: RandomAccessInput, end: number): RecoveryTask<StopReason> {
    const { decoder } = this;
    for (let due = decoder.position + CHECKPOINT_SPACING; ; yield NO_PROGRESS) {
      const { position, dataSize } = decoder;
      const stop = decoder.step(input, end);
      this.work += decoder.position - position + (decoder.dataSize - dataSize) * DATA_WORK;
      if (stop !== StopReason.Limit || decoder.dataSize > this.maxDataSize) return stop;
      if (decoder.position < due) continue;
      due = decoder.position + CHECKPOINT_SPACING;
      this.leaveCheckpoint();
    }
  }

  private leaveCheckpoint(): void {
    if (this.checkpoints.push(this.decoder.save()) > MAX_CHECKPOINTS) this.checkpoints.shift();
  }
}
