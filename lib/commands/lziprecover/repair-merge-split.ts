// The operations that write lzip data: -R, -m and -s.
import { COPY_CHUNK_SIZE, copyInput, type RecoveryTask } from '../../recover/task.js';
import { requireSameSize, mergeCopies } from '../../recover/merge.js';
import { type ByteRepair, repairRegions } from '../../recover/repair.js';
import { type Region, requireMembers, findRegions } from '../../recover/regions.js';
import type { RandomAccessInput } from '../../ranges/io-task.js';
import { CommandError, Status } from '../errors.js';
import { type Input, refuseTerminalOutput } from '../input.js';
import { hex } from '../numbers.js';
import { fixedName, splitFileNames } from './output-names.js';
import type { RecoverCommand, SeekableInput } from './command.js';

/**
 * Returns the name from `-o`, or undefined for standard output, or else a name derived from the input's. Throws if
 * there is none to derive it from, or if standard output is a terminal.
 */
async function outputNameFor({ settings }: RecoverCommand, input: Input, derive: (name: string) => string) {
  if (settings.output !== undefined) return settings.output;
  if (settings.toStdout) {
    await refuseTerminalOutput(1);
    return undefined;
  }
  if (input.isStdin) throw new CommandError('Standard input has no name to give the output; use -o.');
  return derive(input.name);
}

/** Handles an input that has no errors. It needs no new file, but a reader of standard output still needs the data. */
async function passUndamaged(command: RecoverCommand, { input, randomAccess }: SeekableInput, name?: string) {
  if (name !== undefined) return command.printVerbose(`${input.label}: No errors, so nothing was written.`);
  await command.write(name, input, 'copying', copyInput(randomAccess, 0, randomAccess.size));
  command.printVerbose(`${input.label}: No errors.`);
}

/** Returns whether the regions are one or more intact members, followed by nothing but trailing data. */
function isUndamaged(regions: Region[]): boolean {
  const isIntactOrTrailing = ({ state }: Region, index: number) =>
    state === 'intact' || (state === 'foreign' && index > 0 && index === regions.length - 1);
  return regions.length > 0 && regions.every(isIntactOrTrailing);
}

/** Returns the regions of a file. Throws if it holds no trace of a member. */
function findMemberRegions(command: RecoverCommand, label: string, randomAccess: RandomAccessInput): Promise<Region[]> {
  function* task(): RecoveryTask<Region[]> {
    const regions = yield* findRegions(randomAccess, command.decoder);
    requireMembers(randomAccess, regions);
    return regions;
  }
  return command.run(label, 'checking', task());
}

/** Runs `-R`, which writes a repaired copy of one file, unless it has no errors. */
export async function repairFile(command: RecoverCommand): Promise<void> {
  const { input, randomAccess } = await command.open(command.settings.files[0]);
  const { label } = input;
  const name = await outputNameFor(command, input, fixedName);
  const regions = await findMemberRegions(command, label, randomAccess);
  if (isUndamaged(regions)) return passUndamaged(command, { input, randomAccess }, name);
  const repairs: ByteRepair[] = [];
  const task = repairRegions(randomAccess, regions, command.decoder, (repair) => repairs.push(repair));
  await command.write(name, input, 'repairing', task);
  for (const { position, from, to } of repairs)
    command.printVerbose(`${label}: Byte ${position} was 0x${hex(from, 2)}, not 0x${hex(to, 2)}.`);
  command.printVerbose(`${label}: Repaired into '${name ?? '(stdout)'}'.`);
}

/** Returns whether copies of the same size are all identical from `start` on. */
function* areIdentical([first, ...others]: RandomAccessInput[], start: number): RecoveryTask<boolean> {
  for (let position = start; position < first.size; position += COPY_CHUNK_SIZE) {
    const chunk = first.slice(position, position + COPY_CHUNK_SIZE);
    if (others.some((other) => Buffer.compare(chunk, other.slice(position, position + chunk.length)))) return false;
    yield position / first.size;
  }
  return true;
}

/** Throws if the copies differ in size, or are all identical. */
function* checkCopies(copies: RandomAccessInput[]): RecoveryTask {
  requireSameSize(copies);
  if (!(yield* areIdentical(copies, 0))) return;
  throw new CommandError('The input files are identical, so there is nothing to merge.', Status.BadInput);
}

/**
 * Returns whether the copy that has these regions is already undamaged. A copy whose last members are wiped looks like
 * one with trailing data, so trailing data is only accepted if it is the same in all copies.
 */
function* needsNoMerge(regions: Region[], copies: RandomAccessInput[]): RecoveryTask<boolean> {
  if (!isUndamaged(regions)) return false;
  const last = regions[regions.length - 1];
  return last.state === 'intact' || (yield* areIdentical(copies, last.offset));
}

/** Runs `-m`, which merges damaged copies into one file, unless one of them has no errors. */
export async function mergeFiles(command: RecoverCommand): Promise<void> {
  const files = [];
  for (const name of command.settings.files) files.push(await command.open(name));
  const [{ input }] = files;
  const copies = files.map(({ randomAccess }) => randomAccess);
  const name = await outputNameFor(command, input, fixedName);
  await command.run(input.label, 'comparing', checkCopies(copies));
  for (const { input, randomAccess } of files) {
    const regions = await command.run(input.label, 'checking', findRegions(randomAccess, command.decoder));
    const isComplete = await command.run(input.label, 'checking', needsNoMerge(regions, copies));
    if (isComplete) return passUndamaged(command, { input, randomAccess }, name);
  }
  await command.write(name, input, 'merging', mergeCopies(copies, command.decoder));
  command.printVerbose(`Merged into '${name ?? '(stdout)'}'.`);
}

/** Runs `-s`, which writes each member and each gap to a separate file. */
export async function splitFile(command: RecoverCommand): Promise<void> {
  const { input, randomAccess } = await command.open(command.settings.files[0]);
  const { label } = input;
  const baseName = await outputNameFor(command, input, (name) => name);
  const regions = await findMemberRegions(command, label, randomAccess);
  if (baseName === undefined && regions.length > 1)
    throw new CommandError(`${label}: Its ${regions.length} parts need files of their own, not standard output.`);
  const names = baseName === undefined ? [] : splitFileNames(baseName, regions.length);
  // All the names are checked first, so that a conflict is found before any file is written.
  for (const name of names) command.outputs.check(name);
  for (const [index, { offset, size, state }] of regions.entries()) {
    await command.write(names[index], input, 'splitting', copyInput(randomAccess, offset, offset + size));
    command.printVerbose(`${names[index] ?? '(stdout)'}: ${state}, ${size} bytes from byte ${offset}`);
  }
}
