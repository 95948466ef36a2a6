import { DecoderPump } from '../../adapters/decoder-pump.js';
import { EncoderPump } from '../../adapters/encoder-pump.js';
import { type AsyncPump, PacedPump, type Send, StepSize } from '../../adapters/paced-pump.js';
import { NO_BYTES, Then } from '../../adapters/pump.js';
import { LZ_min_dictionary_size } from '../../lzip/c-api.js';
import type { Decoder } from '../../lzip/decoder.js';
import { lzipDecoding } from '../../lzip/decoding.js';
import { lzipEncoding } from '../../lzip/encoding.js';
import { LzipError } from '../../polling/lzip-error.js';
import { CommandError, fromLzipError, Status } from './failure.js';
import type { Input } from './input.js';
import { type Settings, trailingRule } from './options.js';
import { OutputFile, type Sink } from './output.js';
import type { Reporter } from './report.js';

/** Keeps each `read` short enough for signals and progress. */
const WORK_LIMIT = 1 << 16;

/** One input on its way to an output, or to nowhere for `-t`. */
export interface Job {
  readonly input: Input;
  readonly output: Sink | null;
  readonly settings: Settings;
  readonly reporter: Reporter;
}

/** Current lzip refuses this in a named file, where it can hide a lost member. */
export function emptyMemberError({ label }: Input): CommandError {
  return new CommandError(`${label}: Empty member not allowed in a multimember file.`, Status.BadInput);
}

function sendTo({ input, output, reporter }: Job): Send {
  return (chunk, position) => {
    reporter.progress(input, position);
    return output?.write(chunk);
  };
}

async function pourInput({ input, output }: Job, pump: AsyncPump, needsMore = () => true): Promise<void> {
  try {
    for await (const chunk of input.chunks(output instanceof OutputFile)) {
      await pump.pour(chunk, Then.More);
      if (!needsMore()) break;
    }
    await pump.pour(NO_BYTES, Then.End);
  } catch (error) {
    throw error instanceof LzipError ? fromLzipError(input.label, error) : error;
  }
}

/** Compresses one input, into as many members and volumes as the limits call for. */
export async function compressFile(job: Job): Promise<void> {
  const { input, output, settings, reporter } = job;
  const volumes = output instanceof OutputFile && settings.volumeSize < Infinity ? output : null;
  let volumeRoom = volumes ? settings.volumeSize : Infinity;
  const memberSize = () => Math.min(settings.memberSize, volumeRoom);
  const pump = new EncoderPump(lzipEncoding, { ...settings.encoder, memberSize: memberSize(), workLimit: WORK_LIMIT });
  pump.nextMemberSize = () => {
    volumeRoom -= pump.coder.memberPosition();
    if (volumeRoom < LZ_min_dictionary_size()) {
      volumes?.nextVolume();
      volumeRoom = settings.volumeSize;
    }
    return memberSize();
  };
  try {
    await pourInput(job, new PacedPump(pump, StepSize.Encoding, sendTo(job)));
    reporter.compressed(input, pump.coder.totalInSize(), pump.coder.totalOutSize());
  } finally {
    pump.close();
  }
}

/** Decompresses or tests one input. All that can be decoded is written before an error is thrown. */
export async function decompressFile(job: Job): Promise<void> {
  const { input, settings, reporter } = job;
  const options = { legacy: settings.legacy, trailing: trailingRule(settings), workLimit: WORK_LIMIT };
  const pump = new DecoderPump(lzipDecoding, options);
  let memberCount = 0;
  let hasEmptyMember = false;
  let hasTrailingData = false;
  pump.observer = {
    memberDecoded(decoder) {
      memberCount++;
      hasEmptyMember ||= decoder.dataPosition() === 0;
      reporter.memberDecoded(input, decoder as Decoder);
    },
    trailingData(bytes) {
      if (!hasTrailingData) reporter.trailingData(input, bytes, settings.trailingError ?? false);
      hasTrailingData = true;
    },
  };
  try {
    await pourInput(job, new PacedPump(pump, StepSize.Decoding, sendTo(job)), () => !hasTrailingData);
    if (hasEmptyMember && memberCount > 1 && !input.isStdin) throw emptyMemberError(input);
    reporter.decoded(input);
  } finally {
    pump.close();
  }
}
