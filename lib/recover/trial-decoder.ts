// A trial decodes one candidate version of a damaged member, to see whether it is valid. Repair and merge run many
// trials that differ only near the error, so each resumes from a checkpoint instead of from the member's start.
import { StopReason } from '../codec/decode/index.js';
import type { RandomAccessInput } from '../ranges/io-task.js';
import { type RecoveryTask, NO_PROGRESS } from './task.js';
import type { Checkpoint, RewindableDecoder } from './rewindable-decoder.js';

/** How many input bytes before the point where decoding fails are searched for the cause. */
export const MAX_ERROR_DISTANCE = 1 << 16;
/**
 * The size of a member's opening, including its header: the exception to `MAX_ERROR_DISTANCE`. These bytes are decoded
 * while the probabilities are still one half, so a wrong one may change a literal and nothing else. That can go
 * undetected for any distance.
 */
export const OPENING_SIZE = 16;

/** A trial that outputs more than this may invalidate the checkpoints, and the next one then starts over. */
const REWIND_SIZE = 1 << 24;
const MAX_CHECKPOINTS = 64;
/** Input bytes between the checkpoints that a trial saves as it goes. */
const CHECKPOINT_SPACING = 1 << 14;
/**
 * Searches move backward, so checkpoints are also saved at these distances before the position being tried, for later
 * trials to use.
 */
const DISTANCES_BEFORE_FOCUS = [4096, 256, 0];
/** Decoding up to this much input again is cheaper than saving a checkpoint. */
const MIN_CHECKPOINT_GAP = 24;
/** The cost of starting a trial. The unit of work is the time it takes to decode one input byte. */
const WORK_PER_TRIAL = 64;
const WORK_PER_OUTPUT_BYTE = 1 / 32;

/** Decodes one version of a member after another, each from the last checkpoint before the first changed byte. */
export class TrialDecoder {
  /** The total work so far, in units of the time it takes to decode one input byte. */
  work = 0;
  /** The checkpoints in order of position. All of them are valid for the input of the most recent trial. */
  private readonly checkpoints: Checkpoint[] = [];

  /**
   * The member is at `start` in the file. Its LZMA data must end by `end`, and decode to at most `maxDataSize` bytes.
   */
  constructor(
    readonly decoder: RewindableDecoder,
    private readonly dictionarySize: number,
    readonly start: number,
    private readonly end: number,
    private readonly maxDataSize = Infinity,
  ) {}

  /**
   * Runs a trial on `input`, which must equal the previous trial's input before `unchangedEnd`. `focus` is the position
   * near which the next trials are expected to differ. Returns why decoding stopped, and leaves the decoder there.
   */
  *run(input: RandomAccessInput, unchangedEnd: number, focus: number): RecoveryTask<StopReason> {
    const { checkpoints, decoder } = this;
    this.work += WORK_PER_TRIAL;
    while (checkpoints.length > 0 && checkpoints[checkpoints.length - 1].position > unchangedEnd) checkpoints.pop();
    const latest = checkpoints[checkpoints.length - 1];
    if (!latest || !decoder.restore(latest)) {
      checkpoints.length = 0;
      decoder.begin(this.start, this.dictionarySize, REWIND_SIZE);
    }
    for (const distance of DISTANCES_BEFORE_FOCUS) {
      if (focus - distance - decoder.position <= MIN_CHECKPOINT_GAP) continue;
      const stop = yield* this.decodeUntil(input, focus - distance);
      if (stop !== StopReason.NeedInput) return stop;
      this.saveCheckpoint();
    }
    return yield* this.decodeUntil(input, this.end);
  }

  /**
   * Decodes the input before `end`, counting the work and saving checkpoints, and returns why it stopped.
   * `StopReason.Limit` means that the output exceeded `maxDataSize`.
   */
  private *decodeUntil(input: RandomAccessInput, end: number): RecoveryTask<StopReason> {
    const { decoder } = this;
    for (let nextCheckpoint = decoder.position + CHECKPOINT_SPACING; ; yield NO_PROGRESS) {
      const { position, dataSize } = decoder;
      const stop = decoder.step(input, end);
      this.work += decoder.position - position + (decoder.dataSize - dataSize) * WORK_PER_OUTPUT_BYTE;
      if (stop !== StopReason.Limit || decoder.dataSize > this.maxDataSize) return stop;
      if (decoder.position < nextCheckpoint) continue;
      nextCheckpoint = decoder.position + CHECKPOINT_SPACING;
      this.saveCheckpoint();
    }
  }

  private saveCheckpoint(): void {
    if (this.checkpoints.push(this.decoder.save()) > MAX_CHECKPOINTS) this.checkpoints.shift();
  }
}
