// The operations that write lzip data: -R, -m and -s.
import { withFormatGuess } from '../../recover/functions.js';
import { copyInput, type RecoveryTask } from '../../recover/task.js';
import { requireSameSize, mergeCopies } from '../../recover/merge.js';
import { type ByteRepair, repairRegions } from '../../recover/repair.js';
import { type Region, requireMembers, findRegions } from '../../recover/regions.js';
import type { RandomAccessInput } from '../../ranges/io-task.js';
import { CommandError, Status } from '../errors.js';
import type { Input } from '../input.js';
import { fixedName, splitFileNames } from './names.js';
import type { Session } from './session.js';

const hex = (byte: number) => `0x${byte.toString(16).toUpperCase().padStart(2, '0')}`;

async function openRandomAccess(
  session: Session,
  name: string,
): Promise<{ input: Input; randomAccess: RandomAccessInput }> {
  const input = await session.open(name);
  return { input, randomAccess: await session.randomAccessTo(input) };
}

/** Returns the name from `-o`, or else one derived from the input's name. Throws for standard input without `-o`. */
function outputNameFor({ settings }: Session, input: Input, derive: (name: string) => string): string {
  if (settings.output !== undefined) return settings.output;
  if (input.isStdin) throw new CommandError('Standard input has no name to give the output; use -o.');
  return derive(input.name);
}

/** Returns whether the regions are one or more intact members, followed by nothing but trailing data. */
function isUndamaged(regions: Region[]): boolean {
  const isIntactOrTrailing = ({ state }: Region, index: number) =>
    state === 'intact' || (state === 'foreign' && index > 0 && index === regions.length - 1);
  return regions.length > 0 && regions.every(isIntactOrTrailing);
}

/** Returns the regions of a file. Throws if it holds no trace of a member. */
function findMemberRegions(session: Session, label: string, randomAccess: RandomAccessInput): Promise<Region[]> {
  function* task(): RecoveryTask<Region[]> {
    const regions = yield* findRegions(randomAccess, Infinity);
    requireMembers(randomAccess, regions);
    return regions;
  }
  return session.run(label, 'checking', withFormatGuess(task(), randomAccess));
}

/** Runs `-R`, which writes a repaired copy of one file, unless it has no errors. */
export async function repairFile(session: Session): Promise<void> {
  const { input, randomAccess } = await openRandomAccess(session, session.settings.files[0]);
  const { label } = input;
  const name = outputNameFor(session, input, fixedName);
  const regions = await findMemberRegions(session, label, randomAccess);
  if (isUndamaged(regions)) return session.printVerbose(`${label}: No errors, so nothing was written.`);
  const repairs: ByteRepair[] = [];
  const task = repairRegions(randomAccess, regions, Infinity, (repair) => repairs.push(repair));
  await session.write(name, input, (output) => session.run(label, 'repairing', task, output));
  for (const { position, from, to } of repairs)
    session.printVerbose(`${label}: Byte ${position} was ${hex(from)}, not ${hex(to)}.`);
  session.printVerbose(`${label}: Repaired into '${name}'.`);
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
export async function mergeFiles(session: Session): Promise<void> {
  const files = [];
  for (const name of session.settings.files) files.push(await openRandomAccess(session, name));
  const [{ input }] = files;
  const copies = files.map(({ randomAccess }) => randomAccess);
  const name = outputNameFor(session, input, fixedName);
  await session.run(input.label, 'comparing', checkCopies(copies));
  for (const { input, randomAccess } of files) {
    if (!(await session.run(input.label, 'checking', needsNoMerge(randomAccess, copies)))) continue;
    return session.printVerbose(`${input.label}: No errors, so nothing was written.`);
  }
  const task = withFormatGuess(mergeCopies(copies, Infinity), copies[0]);
  await session.write(name, input, (output) => session.run(input.label, 'merging', task, output));
  session.printVerbose(`Merged into '${name}'.`);
}

/** Runs `-s`, which writes each member and each gap to a separate file. */
export async function splitFile(session: Session): Promise<void> {
  const { input, randomAccess } = await openRandomAccess(session, session.settings.files[0]);
  const { label } = input;
  const baseName = outputNameFor(session, input, (name) => name);
  const regions = await findMemberRegions(session, label, randomAccess);
  const names = splitFileNames(baseName, regions.length);
  // All the names are checked first, so that a conflict is found before any file is written.
  for (const name of names) session.outputs.check(name);
  for (const [index, { offset, size, state }] of regions.entries()) {
    const task = copyInput(randomAccess, offset, offset + size);
    await session.write(names[index], input, (output) => session.run(label, 'splitting', task, output));
    session.printVerbose(`${names[index]}: ${state}, ${size} bytes from byte ${offset}`);
  }
}
