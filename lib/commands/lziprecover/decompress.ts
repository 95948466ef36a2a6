// The operations that decode data: -d, -t and -D.
import { lzipIndexFormat } from '../../lzip/index-format.js';
import { loadIndex } from '../../ranges/functions.js';
import { workerPool } from '../../node/workers.js';
import { planDecompression } from '../../calls/plans.js';
import { fromIoTask, type RecoveryTask } from '../../recover/task.js';
import { gapAt, type Extent, salvageRange, extentsOf } from '../../recover/salvage-range.js';
import { type Loss, salvageRegions } from '../../recover/salvage.js';
import { findRegions } from '../../recover/regions.js';
import type { RandomAccessInput } from '../../ranges/io-task.js';
import { LzipError } from '../../polling/lzip-error.js';
import { CommandError, fromLzipError, SkippedFile, Status } from '../errors.js';
import type { Input } from '../input.js';
import type { Sink } from '../sink.js';
import { restoredName } from '../suffixes.js';
import { indexWithWarning, isStreamInTrailingData } from '../trailing.js';
import { DecodeSummary, transfer } from '../transfer.js';
import type { RecoverCommand } from './command.js';

function describeLoss({ offset, message }: Loss, { label }: Input): string {
  return `${label}: At byte ${offset}: ${message}`;
}

/** Decodes the input from its start with the ordinary decoder, and throws at the first damage. */
async function decodeStrictly({ diagnostics }: RecoverCommand, input: Input, output?: Sink): Promise<void> {
  const summary = new DecodeSummary(input, 'lzip');
  function send(chunk: Uint8Array, position: number): Promise<void> | undefined {
    diagnostics.progress(() => `${input.label}: decoding: ${(position / 1e6).toFixed(1)} MB`);
    return output?.write(chunk);
  }
  try {
    await transfer(input.chunks(true), planDecompression({}, workerPool, 0, summary), send, summary.needsMore);
  } catch (error) {
    if (!isStreamInTrailingData(error)) throw error instanceof LzipError ? fromLzipError(input.label, error) : error;
  } finally {
    diagnostics.print('');
  }
  const warning = summary.trailingDataWarning();
  if (warning) diagnostics.warn(input.label, warning);
}

/** Decodes one input, and discards the data if there is no `output`. With `-i`, it continues past damage. */
async function decodeFile(command: RecoverCommand, input: Input, output?: Sink): Promise<void> {
  const { label } = input;
  if (!command.settings.ignoresErrors) {
    await decodeStrictly(command, input, output);
    return command.printVerbose(`${label}: ok`);
  }
  const randomAccess = await command.randomAccessTo(input);
  const regions = await command.run(label, 'checking', findRegions(randomAccess, Infinity));
  const onLoss = (loss: Loss) => command.diagnostics.error(describeLoss(loss, input));
  await command.run(label, 'decoding', salvageRegions(randomAccess, regions, Infinity, onLoss), output);
  const intactCount = regions.filter(({ state }) => state === 'intact').length;
  command.printVerbose(`${label}: ${intactCount} of ${regions.length} parts intact`);
}

/**
 * Calls `decode` for each input in order, and returns the exit status. As in lzip, damage ends the command unless the
 * operation is `-t`.
 */
async function decodeEach(command: RecoverCommand, decode: (input: Input) => Promise<void>): Promise<Status> {
  let status = Status.Ok;
  for (const name of command.settings.files) {
    let input: Input | undefined;
    try {
      await decode((input = await command.open(name)));
    } catch (error) {
      const canContinue = error instanceof SkippedFile || command.settings.operation === 'test';
      if (!(error instanceof CommandError) || !canContinue) throw error;
      command.diagnostics.error(error.message);
      if (error.status > status) status = error.status;
    } finally {
      input?.close();
    }
  }
  return status;
}

/** Runs `-d` or `-t`, and returns the exit status. */
export async function decompressFiles(command: RecoverCommand): Promise<Status> {
  const { operation, output, toStdout } = command.settings;
  if (operation === 'test') return decodeEach(command, (input) => decodeFile(command, input));
  if (!toStdout && output === undefined) {
    return decodeEach(command, (input) =>
      command.write(input.isStdin ? undefined : restoredName(input.name, 'lzip'), input, (sink) =>
        decodeFile(command, input, sink),
      ),
    );
  }
  const { outputs } = command;
  const open = (input: Input) => (toStdout || !output ? outputs.openStdout(input) : outputs.openShared(output, input));
  try {
    const status = await decodeEach(command, (input) => decodeFile(command, input, open(input)));
    await outputs.commit();
    return status;
  } finally {
    outputs.discard();
  }
}

/**
 * Returns the file's extents, from its index. With `-i`, trailing data is included as a gap. Also with `-i`, if the
 * index is broken or the trailing data hides a member, the whole file is searched instead, and the index's error is
 * only thrown if that finds no member.
 */
function* locateExtents(
  { settings, diagnostics }: RecoverCommand,
  label: string,
  randomAccess: RandomAccessInput,
): RecoveryTask<Extent[]> {
  const { size } = randomAccess;
  const warn = (text: string) => diagnostics.warn(label, text);
  if (!settings.ignoresErrors) return (yield* fromIoTask(indexWithWarning(size, 'ignore', warn), randomAccess)).members;
  try {
    const { members, trailingSize } = yield* fromIoTask(loadIndex(lzipIndexFormat, size), randomAccess);
    return trailingSize > 0 ? [...members, gapAt(size - trailingSize, trailingSize)] : members;
  } catch (error) {
    if (!(error instanceof LzipError)) throw error;
    const regions = yield* findRegions(randomAccess, Infinity);
    if (regions.every(({ state }) => state === 'foreign')) throw error;
    return extentsOf(randomAccess, regions);
  }
}

/** Runs `-D`, which decompresses a range of the data. */
export async function decompressRangeOfFile(command: RecoverCommand): Promise<void> {
  const { files, range, output, ignoresErrors } = command.settings;
  const input = await command.open(files[0]);
  const { label } = input;
  const randomAccess = await command.randomAccessTo(input);
  const extents = await command.run(label, 'indexing', locateExtents(command, label, randomAccess));
  const task = salvageRange(randomAccess, extents, range.start, range.end, (loss) => {
    if (!ignoresErrors) throw new CommandError(describeLoss(loss, input), Status.BadInput);
    command.diagnostics.error(describeLoss(loss, input));
  });
  if (range.start >= extents.reduce((total, { dataSize = Infinity }) => total + dataSize, 0)) {
    // There is nothing to write, but the task still reports the gaps, which may be why the data is too short.
    await command.run(label, 'decoding', task);
    return command.diagnostics.error(`${label}: The data ends before the range begins, so nothing was written.`);
  }
  await command.write(output, input, (sink) => command.run(label, 'decoding', task, sink));
  command.printVerbose(`${label}: done`);
}
