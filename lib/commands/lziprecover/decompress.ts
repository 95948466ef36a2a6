// The operations that decode data: -d, -t and -D.
import { lzipIndexFormat } from '../../lzip/index-format.js';
import { loadIndex } from '../../ranges/functions.js';
import { workerPool } from '../../node/workers.js';
import { planDecompression } from '../../calls/plans.js';
import { fromIoTask, type RecoveryTask } from '../../recover/task.js';
import { gapAt, type Extent, salvageRange, extentsOf } from '../../recover/salvage-range.js';
import { type Loss, salvageRegions } from '../../recover/salvage.js';
import { findRegions } from '../../recover/regions.js';
import { LzipError } from '../../polling/lzip-error.js';
import { CommandError, fromLzipError, Status } from '../errors.js';
import type { Input } from '../input.js';
import type { Sink } from '../sink.js';
import { restoredName } from '../suffixes.js';
import { indexWithWarning } from '../trailing.js';
import { DecodeSummary, transfer } from '../transfer.js';
import type { RecoverCommand, SeekableInput } from './command.js';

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
    await transfer(input.chunks(true), planDecompression({}, workerPool, 0, summary).start, send, summary);
  } catch (error) {
    throw error instanceof LzipError ? fromLzipError(input.label, error) : error;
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
  const regions = await command.run(label, 'checking', findRegions(randomAccess, command.decoder));
  const onLoss = (loss: Loss) => command.diagnostics.error(describeLoss(loss, input));
  await command.run(label, 'decoding', salvageRegions(randomAccess, regions, command.decoder, onLoss), output);
  const intactCount = regions.filter(({ state }) => state === 'intact').length;
  command.printVerbose(`${label}: ${intactCount} of ${regions.length} parts intact`);
}

/** Runs `-d` or `-t`. */
export function decompressFiles(command: RecoverCommand): Promise<void> {
  const { settings, outputs } = command;
  const isTest = settings.operation === 'test';
  return command.forEachInput(isTest, async (input) => {
    await command.checkInput(input);
    if (isTest) return decodeFile(command, input);
    if (settings.toStdout) return decodeFile(command, input, outputs.openStdout(input));
    if (settings.output) return decodeFile(command, input, outputs.openShared(settings.output, input));
    const name = input.isStdin ? undefined : restoredName(input.name, 'lzip');
    await decodeFile(command, input, command.openOutput(name, input));
    await outputs.commit();
  });
}

/**
 * Returns the file's extents, from its index. With `-i`, trailing data is included as a gap. Also with `-i`, if the
 * index is broken or the trailing data hides a member, the whole file is searched instead, and the index's error is
 * only thrown if that finds no member.
 */
function* locateExtents(command: RecoverCommand, { input, randomAccess }: SeekableInput): RecoveryTask<Extent[]> {
  const { size } = randomAccess;
  const warn = (text: string) => command.diagnostics.warn(input.label, text);
  if (!command.settings.ignoresErrors)
    return (yield* fromIoTask(indexWithWarning(size, 'ignore', warn), randomAccess)).members;
  try {
    const { members, trailingSize } = yield* fromIoTask(loadIndex(lzipIndexFormat, size), randomAccess);
    return trailingSize > 0 ? [...members, gapAt(size - trailingSize, trailingSize)] : members;
  } catch (error) {
    if (!(error instanceof LzipError)) throw error;
    const regions = yield* findRegions(randomAccess, command.decoder);
    if (regions.every(({ state }) => state === 'foreign')) throw error;
    return extentsOf(randomAccess, regions);
  }
}

/** Runs `-D`, which decompresses a range of the data. */
export async function decompressRangeOfFile(command: RecoverCommand): Promise<void> {
  const { files, range, output, ignoresErrors } = command.settings;
  const { input, randomAccess } = await command.open(files[0]);
  const { label } = input;
  const extents = await command.run(label, 'indexing', locateExtents(command, { input, randomAccess }));
  const task = salvageRange(randomAccess, extents, range.start, range.end, command.decoder, (loss) => {
    if (!ignoresErrors) throw new CommandError(describeLoss(loss, input), Status.BadInput);
    command.diagnostics.error(describeLoss(loss, input));
  });
  const dataEnd = extents.reduce((total, { dataSize = Infinity }) => total + dataSize, 0);
  if (range.start >= dataEnd) {
    // There is nothing to write, but the task still reports the gaps, which may be why the data is too short.
    await command.run(label, 'decoding', task);
    return command.diagnostics.error(`${label}: The data ends before the range begins, so nothing was written.`);
  }
  await command.write(output, input, 'decoding', task);
  command.printVerbose(`${label}: done`);
}
