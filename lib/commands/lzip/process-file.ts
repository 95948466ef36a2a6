// Compresses, decompresses or tests one input, once its output has been opened.
import { LZ_min_dictionary_size } from '../../lzip/c-api/constants.js';
import { lzipEncoderFormat } from '../../lzip/encoder.js';
import { Errno } from '../../polling/errno.js';
import { LzipError } from '../../polling/lzip-error.js';
import type { StartCoder } from '../../pumps/async-coder.js';
import { EncoderPump } from '../../pumps/encoder-pump.js';
import { TimeSlicedCoder, StepSize } from '../../pumps/time-sliced-coder.js';
import { planCompression, planDecompression } from '../../calls/plans.js';
import type { ThreadPool } from '../../threads/thread-pool.js';
import { WorkerError } from '../../threads/threaded-coder.js';
import { CommandError, Status } from '../errors.js';
import type { Input } from '../input.js';
import { type Sink, stdout } from '../sink.js';
import { originalOf } from '../output-manager.js';
import { DecodeSummary, transfer } from '../transfer.js';
import { withAdvice } from './advice.js';
import type { LzipSettings } from './settings.js';
import { trailingRule } from './options.js';
import type { VerboseReporter } from './report.js';
import { Volumes } from './volumes.js';

/** Limits the work in each of the encoder's `read` calls, so that signals and progress are handled promptly. */
const WORK_LIMIT = 1 << 16;

/** Everything needed to process one input. `output` is null for `-t`. */
export interface FileTask {
  readonly input: Input;
  readonly output: Sink | null;
  readonly settings: LzipSettings;
  readonly reporter: VerboseReporter;
  readonly pool: ThreadPool;
}

/**
 * Throws for an empty member in a multimember file. Current lzip rejects that in a named file, because it can hide a
 * lost member.
 */
export function refuseEmptyMember({ label, isStdin }: Input, memberCount: number, hasEmptyMember: boolean): void {
  if (hasEmptyMember && memberCount > 1 && !isStdin)
    throw new CommandError(`${label}: Empty member not allowed in a multimember file.`, Status.BadInput);
}

/**
 * Runs the input through a coder to the output, and returns the numbers of bytes read and written. When decoding,
 * `summary` can stop the reading early.
 */
async function runCoder({ input, output, settings, reporter }: FileTask, start: StartCoder, summary?: DecodeSummary) {
  // Waiting for input must not block the event loop if a signal has an output file to remove, or if workers have output
  // to deliver.
  const staysResponsive = (output !== null && output !== stdout) || settings.threads > 0;
  let outSize = 0;

  function send(chunk: Uint8Array, position: number): Promise<void> | undefined {
    outSize += chunk.length;
    reporter.progress(input, position);
    return output?.write(chunk);
  }

  try {
    const inSize = await transfer(input.chunks(staysResponsive), start, send, summary);
    return { inSize, outSize };
  } catch (error) {
    // The .lzma encoder is given the file's size in advance, and reports a mismatch as a bad argument.
    if (error instanceof LzipError && error.errno === Errno.BadArgument) {
      throw new CommandError(`${input.label}: The file changed its size while it was being read.`);
    }
    if (error instanceof LzipError) throw withAdvice(input.label, error, summary?.format === 'lzip');
    throw error instanceof WorkerError ? new CommandError(`${input.label}: ${error.message}`) : error;
  }
}

/**
 * Returns how to start an encoder that ends a member, and starts the next volume, whenever the current volume is
 * full. That needs a single encoder that sees all the output, so it uses no workers.
 */
function planVolumes(volumes: Volumes, { encoder, memberSize, volumeSize }: LzipSettings): StartCoder {
  let volumeLeft = volumeSize;
  const options = { ...encoder, memberSize: Math.min(memberSize, volumeLeft), workLimit: WORK_LIMIT };
  const pump = new EncoderPump(lzipEncoderFormat, options);
  pump.nextMemberSize = () => {
    volumeLeft -= pump.coder.memberPosition();
    if (volumeLeft < LZ_min_dictionary_size()) {
      volumes.next();
      volumeLeft = volumeSize;
    }
    return Math.min(memberSize, volumeLeft);
  };
  return (callbacks) => new TimeSlicedCoder(pump, StepSize.Encoding, callbacks);
}

/** Compresses one input, into as many members and volumes as the limits call for. */
export async function compressFile(task: FileTask): Promise<void> {
  const { input, output, settings, reporter, pool } = task;
  const { encoder, properties, xz, memberSize, pieceSize, threads } = settings;
  const format = settings.format === 'auto' ? 'lzip' : settings.format;
  // An .lzma header stores the size if it is known. A file in /proc or /sys reports a size that is not that of its
  // data, and is recognized by having no disk blocks.
  const size = format === 'lzma' && originalOf(input)?.blocks ? input.stats.size : undefined;
  const options = { ...encoder, ...properties, ...xz, format, size, memberSize, pieceSize };
  const start =
    output instanceof Volumes
      ? planVolumes(output, settings)
      : planCompression({ ...options, workLimit: WORK_LIMIT }, pool, threads).start;
  const { inSize, outSize } = await runCoder(task, start);
  reporter.compressed(input, inSize, outSize);
}

/**
 * Decompresses or tests one input. Everything that can be decoded is written before an error is thrown. Returns a
 * warning if it ignored trailing data that may be worth keeping.
 */
export async function decompressFile(task: FileTask): Promise<string | undefined> {
  const { input, settings, reporter, pool } = task;
  const { format, legacy, threads, trailingError = false } = settings;
  const summary = new DecodeSummary(input, format, {
    memberDecoded: (info) => reporter.memberDecoded(input, info),
    trailingData: (bytes) => reporter.trailingData(input, bytes, trailingError),
  });
  const plan = planDecompression({ format, legacy, trailing: trailingRule(settings) }, pool, threads, summary);
  await runCoder(task, plan.start, summary);
  const isLzip = summary.format === 'lzip';
  if (isLzip) refuseEmptyMember(input, summary.memberCount, summary.hasEmptyMember);
  reporter.decoded(input);
  const lzipWarning = isLzip && summary.trailingDataWarning();
  if (lzipWarning) return lzipWarning;
  // Any data after an .xz or .lzma stream gets a warning. So does data after lzip members with `auto`, since it may be
  // in one of the other formats.
  if (summary.trailingSize > 0 && format !== 'lzip') return 'data after the last stream was ignored';
}
