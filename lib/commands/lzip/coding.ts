import { EncoderPump } from '../../pumps/encoder-pump.js';
import { PacedPump, StepSize } from '../../pumps/paced-pump.js';
import { NO_BYTES, Then } from '../../pumps/pump.js';
import { LZ_min_dictionary_size } from '../../lzip/c-api.js';
import { lzipEncoding } from '../../lzip/encoding.js';
import { LzipError } from '../../polling/lzip-error.js';
import { type Coding, planCompression, planDecompression } from '../../threads/codings.js';
import { WorkerError } from '../../threads/threaded-pump.js';
import { withAdvice } from './advice.js';
import { CommandError, Status } from '../failure.js';
import { Findings } from './findings.js';
import type { Input } from '../input.js';
import { type Settings, trailingRule } from './options.js';
import { OutputFile, type Sink } from '../output.js';
import type { Reporter } from './report.js';

/** Keeps each `read` short enough for signals and progress. */
const WORK_LIMIT = 1 << 16;
/** No other format begins with the first byte of lzip's magic. */
const LZIP_FIRST_BYTE = 0x4c;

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

/** Runs the input through a pump to the output, for as long as the pump `needsMore`. */
async function transfer(job: Job, { start }: Pick<Coding, 'start'>, needsMore = () => true) {
  const { input, output, settings, reporter } = job;
  const totals = { inSize: 0, outSize: 0, isLzip: false };
  let fail!: (error: Error) => void;
  const failure = new Promise<never>((_, reject) => (fail = reject));
  const pump = start({
    fail,
    send(chunk, position) {
      totals.outSize += chunk.length;
      reporter.progress(input, position);
      return output?.write(chunk);
    },
  });

  async function pourAll(): Promise<void> {
    // Workers' output must go on while the input keeps us waiting.
    for await (const chunk of input.chunks(output instanceof OutputFile || settings.threads > 0)) {
      if (totals.inSize === 0) totals.isLzip = chunk[0] === LZIP_FIRST_BYTE;
      totals.inSize += chunk.length;
      await pump.pour(chunk, Then.More);
      if (!needsMore()) break;
    }
    await pump.pour(NO_BYTES, Then.End);
  }

  try {
    await Promise.race([pourAll(), failure]);
    return totals;
  } catch (error) {
    if (error instanceof LzipError) throw withAdvice(input.label, error, totals.isLzip);
    throw error instanceof WorkerError ? new CommandError(`${input.label}: ${error.message}`) : error;
  } finally {
    pump.stop();
  }
}

/** Ends each member where its volume is full, which takes one encoder that sees all of the output. */
function planVolumes(volumes: OutputFile, { encoder, memberSize, volumeSize }: Settings): Pick<Coding, 'start'> {
  let room = volumeSize;
  const options = { ...encoder, memberSize: Math.min(memberSize, room), workLimit: WORK_LIMIT };
  const pump = new EncoderPump(lzipEncoding, options);
  pump.nextMemberSize = () => {
    room -= pump.coder.memberPosition();
    if (room < LZ_min_dictionary_size()) {
      volumes.nextVolume();
      room = volumeSize;
    }
    return Math.min(memberSize, room);
  };
  return { start: ({ send }) => new PacedPump(pump, StepSize.Encoding, send) };
}

/** Compresses one input, into as many members and volumes as the limits call for. */
export async function compressFile(job: Job): Promise<void> {
  const { input, output, settings, reporter } = job;
  const { encoder, memberSize, pieceSize, threads } = settings;
  const format = settings.format === 'auto' ? 'lzip' : settings.format;
  const coding =
    output instanceof OutputFile && settings.volumeSize < Infinity
      ? planVolumes(output, settings)
      : planCompression({ ...encoder, format, memberSize, pieceSize, workLimit: WORK_LIMIT }, threads);
  const { inSize, outSize } = await transfer(job, coding);
  reporter.compressed(input, inSize, outSize);
}

/**
 * Decompresses or tests one input. All that can be decoded is written before an error is thrown.
 * If the trailing data that it passed over may be of value, it gives the reason.
 */
export async function decompressFile(job: Job): Promise<string | undefined> {
  const { input, settings, reporter } = job;
  const { format, legacy, threads } = settings;
  const findings = new Findings(job);
  const coding = planDecompression({ format, legacy, trailing: trailingRule(settings) }, threads, findings);
  // Trailing data from a pipe may never end.
  const needsMore = () => !findings.hasTrailingData || (input.stats.isFile() && !findings.hasTrailingHeader);
  const { isLzip } = await transfer(job, coding, needsMore);
  if (isLzip && findings.hasEmptyMember && findings.memberCount > 1 && !input.isStdin) throw emptyMemberError(input);
  reporter.decoded(input);
  // With `auto`, what follows lzip data may be in another of the formats.
  if (!isLzip || format === 'auto')
    return findings.hasTrailingData ? 'data after the last stream was ignored' : undefined;
  return findings.hasTrailingHeader
    ? "the ignored trailing data holds a member header; 'lziprecover-ts -cdi' decodes what is there"
    : undefined;
}
