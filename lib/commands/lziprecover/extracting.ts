// The operations that write data: -d, -t and -D.
import { DecoderPump } from '../../pumps/decoder-pump.js';
import { PacedPump, StepSize } from '../../pumps/paced-pump.js';
import { NO_BYTES, Then } from '../../pumps/pump.js';
import { indexFor } from '../../lzip/ranges.js';
import { lzipDecoding } from '../../lzip/decoding.js';
import { follow, type Job } from '../../recover/job.js';
import { type Stretch, salvageRange, stretchesOf } from '../../recover/range.js';
import { type Loss, salvageRegions } from '../../recover/salvage.js';
import { survey } from '../../recover/survey.js';
import type { Slices } from '../../ranges/walk.js';
import { LzipError } from '../../polling/lzip-error.js';
import { CommandError, fromLzipError, SkippedFile, Status } from '../failure.js';
import type { Input } from '../input.js';
import type { Sink } from '../output.js';
import { restoredName } from '../suffixes.js';
import type { Session } from './session.js';

function describeLoss({ offset, message }: Loss, { label }: Input): string {
  return `${label}: At byte ${offset}: ${message}`;
}

/** Decodes from the start, up to the first damage. */
async function decodeStrictly({ messages }: Session, input: Input, output?: Sink): Promise<void> {
  const pump = new DecoderPump(lzipDecoding, { workLimit: StepSize.Decoding });
  const paced = new PacedPump(pump, StepSize.Decoding, (chunk, position) => {
    messages.progress(() => `${input.label}: decoding: ${(position / 1e6).toFixed(1)} MB`);
    return output?.write(chunk);
  });
  try {
    for await (const chunk of input.chunks(true)) await paced.pour(chunk, Then.More);
    await paced.pour(NO_BYTES, Then.End);
  } catch (error) {
    throw error instanceof LzipError ? fromLzipError(input.label, error) : error;
  } finally {
    pump.close();
    messages.print('');
  }
}

async function decodeFile(session: Session, input: Input, output?: Sink): Promise<void> {
  const { label } = input;
  if (!session.settings.ignoresErrors) {
    await decodeStrictly(session, input, output);
    return session.tell(`${label}: ok`);
  }
  const slices = await session.slicesOf(input);
  const regions = await session.run(label, 'checking', survey(slices, Infinity));
  const report = (loss: Loss) => session.messages.error(describeLoss(loss, input));
  await session.run(label, 'decoding', salvageRegions(slices, regions, Infinity, report), output);
  const intact = regions.filter(({ state }) => state === 'intact').length;
  session.tell(`${label}: ${intact} of ${regions.length} parts intact`);
}

/** Takes the files in turn. As in lzip, damage ends the run unless it is a test. */
async function decodeEach(session: Session, decode: (input: Input) => Promise<void>): Promise<Status> {
  let status = Status.Ok;
  for (const name of session.settings.files) {
    let input: Input | undefined;
    try {
      await decode((input = await session.open(name)));
    } catch (error) {
      const goesOn = error instanceof SkippedFile || session.settings.operation === 'test';
      if (!(error instanceof CommandError) || !goesOn) throw error;
      session.messages.error(error.message);
      if (error.status > status) status = error.status;
    } finally {
      input?.close();
    }
  }
  return status;
}

/** `-d` and `-t` */
export async function decompressFiles(session: Session): Promise<Status> {
  const { operation, output, toStdout } = session.settings;
  if (operation === 'test') return decodeEach(session, (input) => decodeFile(session, input));
  if (!toStdout && output === undefined) {
    return decodeEach(session, (input) =>
      session.write(input.isStdin ? undefined : restoredName(input.name, 'lzip'), input.stats, (sink) =>
        decodeFile(session, input, sink),
      ),
    );
  }
  let status = Status.Ok;
  await session.write(toStdout ? undefined : output, session.soleInputStats, async (sink) => {
    status = await decodeEach(session, (input) => decodeFile(session, input, sink));
  });
  return status;
}

/** The members by the index; or, if that is broken and errors are ignored, by a search that must find some. */
function* locateMembers(slices: Slices, ignoresErrors: boolean): Job<Stretch[]> {
  try {
    return (yield* follow(indexFor(slices.size), slices)).members;
  } catch (error) {
    if (!(error instanceof LzipError) || !ignoresErrors) throw error;
    const members = stretchesOf(slices, yield* survey(slices, Infinity));
    if (members.length === 0) throw error;
    return members;
  }
}

/** `-D` */
export async function decompressRangeOfFile(session: Session): Promise<void> {
  const { files, range, output, ignoresErrors } = session.settings;
  const input = await session.open(files[0]);
  const slices = await session.slicesOf(input);
  const members = await session.run(input.label, 'indexing', locateMembers(slices, ignoresErrors));
  if (range.start >= members.reduce((size, { dataSize = Infinity }) => size + dataSize, 0)) {
    return session.messages.error(`${input.label}: The data ends before the range begins, so nothing was written.`);
  }
  const job = salvageRange(slices, members, range.start, range.end, (loss) => {
    if (!ignoresErrors) throw new CommandError(describeLoss(loss, input), Status.BadInput);
    session.messages.error(describeLoss(loss, input));
  });
  await session.write(output, input.stats, (sink) => session.run(input.label, 'decoding', job, sink));
  session.tell(`${input.label}: done`);
}
