import { LZ_min_dictionary_size } from '../../lzip/c-api.js';
import { lzipEncoderFormat } from '../../lzip/encoder.js';
import { Errno } from '../../polling/errno.js';
import { LzipError } from '../../polling/lzip-error.js';
import type { CoderPlan } from '../../pumps/async-coder.js';
import { EncoderPump } from '../../pumps/encoder-pump.js';
import { TimeSlicedCoder, StepSize } from '../../pumps/time-sliced-coder.js';
import { planCompression, planDecompression } from '../../calls/plans.js';
import type { Pool } from '../../threads/pool.js';
import { WorkerError } from '../../threads/threaded-coder.js';
import { CommandError, Status } from '../errors.js';
import type { Input } from '../input.js';
import { type Sink, stdout } from '../sink.js';
import { originalOf } from '../output-manager.js';
import { isStreamInTrailingData } from '../trailing.js';
import { DecodeSummary, transfer } from '../transfer.js';
import { withAdvice } from './advice.js';
import { type LzipSettings, trailingRule } from './options.js';
import type { VerboseReporter } from './report.js';
import { Volumes } from './volumes.js';

/** Keeps each `read` short enough for signals and progress. */
const WORK_LIMIT = 1 << 16;

/** One input on its way to an output, or to nowhere for `-t`. */
export interface FileTask {
  readonly input: Input;
  readonly output: Sink | null;
  readonly settings: LzipSettings;
  readonly reporter: VerboseReporter;
  readonly pool: Pool;
}

/** Current lzip refuses this in a named file, where it can hide a lost member. */
export function emptyMemberError({ label }: Input): CommandError {
  return new CommandError(`${label}: Empty member not allowed in a multimember file.`, Status.BadInput);
}

/** Runs the input through a coder to the output, to its end or for as long as the decoder's `summary` need more. */
async function runCoder(
  { input, output, settings, reporter }: FileTask,
  plan: Pick<CoderPlan, 'start'>,
  summary?: DecodeSummary,
) {
  const totals = { inSize: 0, outSize: 0 };

  async function* chunks(): AsyncGenerator<Uint8Array> {
    // Workers' output must go on while the input keeps us waiting.
    for await (const chunk of input.chunks((output !== null && output !== stdout) || settings.threads > 0)) {
      totals.inSize += chunk.length;
      yield chunk;
    }
  }

  function send(chunk: Uint8Array, position: number): Promise<void> | undefined {
    totals.outSize += chunk.length;
    reporter.progress(input, position);
    return output?.write(chunk);
  }

  try {
    await transfer(chunks(), plan, send, summary?.needsMore);
  } catch (error) {
    const isLzip = summary?.format === 'lzip' && totals.inSize > 0;
    if (isLzip && isStreamInTrailingData(error)) return totals;
    if (error instanceof LzipError && error.errno === Errno.BadArgument) {
      throw new CommandError(`${input.label}: The file changed its size while it was being read.`);
    }
    if (error instanceof LzipError) throw withAdvice(input.label, error, isLzip);
    throw error instanceof WorkerError ? new CommandError(`${input.label}: ${error.message}`) : error;
  }
  return totals;
}

/** Ends each member where its volume is full, which takes one encoder that sees all of the output. */
function planVolumes(volumes: Volumes, { encoder, memberSize, volumeSize }: LzipSettings): Pick<CoderPlan, 'start'> {
  let room = volumeSize;
  const options = { ...encoder, memberSize: Math.min(memberSize, room), workLimit: WORK_LIMIT };
  const pump = new EncoderPump(lzipEncoderFormat, options);
  pump.nextMemberSize = () => {
    room -= pump.coder.memberPosition();
    if (room < LZ_min_dictionary_size()) {
      volumes.next();
      room = volumeSize;
    }
    return Math.min(memberSize, room);
  };
  return { start: (callbacks) => new TimeSlicedCoder(pump, StepSize.Encoding, callbacks) };
}

/** Compresses one input, into as many members and volumes as the limits call for. */
export async function compressFile(task: FileTask): Promise<void> {
  const { input, output, settings, reporter, pool } = task;
  const { encoder, properties, xz, memberSize, pieceSize, threads } = settings;
  // A file of /proc or /sys has a size that is not its data's, and no blocks.
  const { size, blocks } = originalOf(input) ?? {};
  const format = settings.format === 'auto' ? 'lzip' : settings.format;
  const plan =
    output instanceof Volumes
      ? planVolumes(output, settings)
      : planCompression(
          {
            ...encoder,
            ...properties,
            ...xz,
            size: format === 'lzma' && blocks ? size : undefined,
            format,
            memberSize,
            pieceSize,
            workLimit: WORK_LIMIT,
          },
          pool,
          threads,
        );
  const { inSize, outSize } = await runCoder(task, plan);
  reporter.compressed(input, inSize, outSize);
}

/**
 * Decompresses or tests one input. All that can be decoded is written before an error is thrown.
 * If the trailing data that it passed over may be of value, it gives the reason.
 */
export async function decompressFile(task: FileTask): Promise<string | undefined> {
  const { input, settings, reporter, pool } = task;
  const { format, legacy, threads, trailingError = false } = settings;
  const summary = new DecodeSummary(input, format, {
    memberDecoded: (info) => reporter.memberDecoded(input, info),
    trailingData: (bytes) => reporter.trailingData(input, bytes, trailingError),
  });
  const plan = planDecompression({ format, legacy, trailing: trailingRule(settings) }, pool, threads, summary);
  await runCoder(task, plan, summary);
  const isLzip = summary.format === 'lzip';
  if (isLzip && summary.hasEmptyMember && summary.memberCount > 1 && !input.isStdin) throw emptyMemberError(input);
  reporter.decoded(input);
  // With `auto`, what follows lzip data may be in another of the formats.
  const isAllInDoubt = summary.trailingSize > 0 && (!isLzip || format === 'auto');
  return (
    (isLzip ? summary.trailingDataWarning() : undefined) ??
    (isAllInDoubt ? 'data after the last stream was ignored' : undefined)
  );
}
