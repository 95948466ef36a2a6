// The operations that write lzip data: -R, -m and -s.
import { withFormatGuess } from '../../recover/functions.js';
import { copyInput, type RecoveryTask } from '../../recover/task.js';
import { requireSameSize, mergeCopies } from '../../recover/merge.js';
import { type ByteRepair, repairRegions } from '../../recover/repair.js';
import { type Region, requireMembers, findRegions } from '../../recover/regions.js';
import type { RandomAccessInput } from '../../ranges/io-task.js';
import { CommandError, Status } from '../errors.js';
import { type Input, isTerminal } from '../input.js';
import { fixedName, splitFileNames } from './output-names.js';
import type { RecoverCommand } from './command.js';

const hex = (byte: number) => `0x${byte.toString(16).toUpperCase().padStart(2, '0')}`;

async function openRandomAccess(
  command: RecoverCommand,
  name: string,
): Promise<{ input: Input; randomAccess: RandomAccessInput }> {
  const input = await command.open(name);
  return { input, randomAccess: await command.randomAccessTo(input) };
}

/**
 * Returns the name from `-o`, or undefined for standard output, or else a name derived from the input's. Throws if
 * there is none to derive it from, or if standard output is a terminal.
 */
async function outputNameFor({ settings }: RecoverCommand, input: Input, derive: (name: string) => string) {
  if (settings.output !== undefined) return settings.output;
  if (settings.toStdout && (await isTerminal(1)))
    throw new CommandError("I won't write compressed data to a terminal.");
  if (settings.toStdout) return undefined;
  if (input.isStdin) throw new CommandError('Standard input has no name to give the output; use -o.');
  return derive(input.name);
}

/** Handles an input that has no errors. It needs no new file, but a reader of standard output still needs the data. */
async function passUndamaged(
  command: RecoverCommand,
  name: string | undefined,
  input: Input,
  bytes: RandomAccessInput,
) {
  if (name !== undefined) return command.printVerbose(`${input.label}: No errors, so nothing was written.`);
  await command.write(name, input, (output) =>
    command.run(input.label, 'copying', copyInput(bytes, 0, bytes.size), output),
  );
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
    const regions = yield* findRegions(randomAccess, Infinity);
    requireMembers(randomAccess, regions);
    return regions;
  }
  return command.run(label, 'checking', withFormatGuess(task(), randomAccess));
}

/** Runs `-R`, which writes a repaired copy of one file, unless it has no errors. */
export async function repairFile(command: RecoverCommand): Promise<void> {
  const { input, randomAccess } = await openRandomAccess(command, command.settings.files[0]);
  const { label } = input;
  const name = await outputNameFor(command, input, fixedName);
  const regions = await findMemberRegions(command, label, randomAccess);
  if (isUndamaged(regions)) return passUndamaged(command, name, input, randomAccess);
  const repairs: ByteRepair[] = [];
  const task = repairRegions(randomAccess, regions, Infinity, (repair) => repairs.push(repair));
  await command.write(name, input, (output) => command.run(label, 'repairing', task, output));
  for (const { position, from, to } of repairs)
    command.printVerbose(`${label}: Byte ${position} was ${hex(from)}, not ${hex(to)}.`);
  command.printVerbose(`${label}: Repaired into '${name ?? '(stdout)'}'.`);
}

/** Returns whether copies of the same size are all identical from `start` on. */
function* areIdentical([first, ...others]: RandomAccessInput[], start: number): RecoveryTask<boolean> {
  let position = start;
  for (const step of copyInput(first, start, first.size)) {
    if (typeof step === 'number') {
      yield step;
      continue;
    }
    if (others.some((other) => Buffer.compare(step, other.slice(position, position + step.length)))) return false;
    position += step.length;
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
 * Returns whether the copy `randomAccess` is already undamaged. A copy whose last members are wiped looks like one with
 * trailing data, so trailing data is only accepted if it is the same in all copies.
 */
function* needsNoMerge(randomAccess: RandomAccessInput, copies: RandomAccessInput[]): RecoveryTask<boolean> {
  const regions = yield* findRegions(randomAccess, Infinity);
  if (!isUndamaged(regions)) return false;
  const last = regions[regions.length - 1];
  return last.state === 'intact' || (yield* areIdentical(copies, last.offset));
}

/** Runs `-m`, which merges damaged copies into one file, unless one of them has no errors. */
export async function mergeFiles(command: RecoverCommand): Promise<void> {
  const files = [];
  for (const name of command.settings.files) files.push(await openRandomAccess(command, name));
  const [{ input }] = files;
  const copies = files.map(({ randomAccess }) => randomAccess);
  const name = await outputNameFor(command, input, fixedName);
  await command.run(input.label, 'comparing', checkCopies(copies));
  for (const { input, randomAccess } of files) {
    if (!(await command.run(input.label, 'checking', needsNoMerge(randomAccess, copies)))) continue;
    return passUndamaged(command, name, input, randomAccess);
  }
  const task = withFormatGuess(mergeCopies(copies, Infinity), copies[0]);
  await command.write(name, input, (output) => command.run(input.label, 'merging', task, output));
  command.printVerbose(`Merged into '${name ?? '(stdout)'}'.`);
}

/** Runs `-s`, which writes each member and each gap to a separate file. */
export async function splitFile(command: RecoverCommand): Promise<void> {
  const { input, randomAccess } = await openRandomAccess(command, command.settings.files[0]);
  const { label } = input;
  const baseName = await outputNameFor(command, input, (name) => name);
  const regions = await findMemberRegions(command, label, randomAccess);
  if (baseName === undefined && regions.length > 1)
    throw new CommandError(`${label}: Its ${regions.length} parts need files of their own, not standard output.`);
  const names = baseName === undefined ? [] : splitFileNames(baseName, regions.length);
  // All the names are checked first, so that a conflict is found before any file is written.
  for (const name of names) command.outputs.check(name);
  for (const [index, { offset, size, state }] of regions.entries()) {
    const task = copyInput(randomAccess, offset, offset + size);
    await command.write(names[index], input, (output) => command.run(label, 'splitting', task, output));
    command.printVerbose(`${names[index] ?? '(stdout)'}: ${state}, ${size} bytes from byte ${offset}`);
  }
}
