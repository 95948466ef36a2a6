// The operations that write lzip data: -R, -m and -s.
import { withGuesses } from '../../recover/functions.js';
import { copyInput, type RecoveryTask } from '../../recover/task.js';
import { checkSizes, mergeCopies } from '../../recover/merge.js';
import { type ByteRepair, repairRegions } from '../../recover/repair.js';
import { type Region, requireMembers, findRegions } from '../../recover/survey.js';
import type { RandomAccessInput } from '../../ranges/io-task.js';
import { CommandError, Status } from '../errors.js';
import type { Input } from '../input.js';
import { fixedName, pieceNames } from './names.js';
import type { Session } from './session.js';

const hex = (byte: number) => `0x${byte.toString(16).toUpperCase().padStart(2, '0')}`;

async function openCopy(session: Session, name: string): Promise<{ input: Input; randomAccess: RandomAccessInput }> {
  const input = await session.open(name);
  return { input, randomAccess: await session.randomAccessTo(input) };
}

/** Standard input has no name to derive one from. */
function outputNameFor({ settings }: Session, input: Input, derive: (name: string) => string): string {
  if (settings.output !== undefined) return settings.output;
  if (input.isStdin) throw new CommandError('Standard input has no name to give the output; use -o.');
  return derive(input.name);
}

function isSound(regions: Region[]): boolean {
  const isFine = ({ state }: Region, index: number) =>
    state === 'intact' || (state === 'foreign' && index > 0 && index === regions.length - 1);
  return regions.length > 0 && regions.every(isFine);
}

/** Surveys a file, which must hold some trace of a member. */
function findMemberRegions(session: Session, label: string, randomAccess: RandomAccessInput): Promise<Region[]> {
  function* task(): RecoveryTask<Region[]> {
    const regions = yield* findRegions(randomAccess, Infinity);
    requireMembers(randomAccess, regions);
    return regions;
  }
  return session.run(label, 'checking', withGuesses(task(), randomAccess));
}

/** `-R` */
export async function repairFile(session: Session): Promise<void> {
  const { input, randomAccess } = await openCopy(session, session.settings.files[0]);
  const { label } = input;
  const name = outputNameFor(session, input, fixedName);
  const regions = await findMemberRegions(session, label, randomAccess);
  if (isSound(regions)) return session.tell(`${label}: No errors, so nothing was written.`);
  const repairs: ByteRepair[] = [];
  const task = repairRegions(randomAccess, regions, Infinity, (repair) => repairs.push(repair));
  await session.write(name, input, (output) => session.run(label, 'repairing', task, output));
  for (const { position, from, to } of repairs)
    session.tell(`${label}: Byte ${position} was ${hex(from)}, not ${hex(to)}.`);
  session.tell(`${label}: Repaired into '${name}'.`);
}

/** Whether copies of one size are all the same from `start` on. */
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

function* checkCopies(copies: RandomAccessInput[]): RecoveryTask {
  checkSizes(copies);
  if (!(yield* areIdentical(copies, 0))) return;
  throw new CommandError('The input files are identical, so there is nothing to merge.', Status.BadInput);
}

/** A copy whose last members are wiped looks like one with trailing data. So that must be the same in all. */
function* needsNoMerge(randomAccess: RandomAccessInput, copies: RandomAccessInput[]): RecoveryTask<boolean> {
  const regions = yield* findRegions(randomAccess, Infinity);
  if (!isSound(regions)) return false;
  const last = regions[regions.length - 1];
  return last.state === 'intact' || (yield* areIdentical(copies, last.offset));
}

/** `-m` */
export async function mergeFiles(session: Session): Promise<void> {
  const files = [];
  for (const name of session.settings.files) files.push(await openCopy(session, name));
  const [{ input }] = files;
  const copies = files.map(({ randomAccess }) => randomAccess);
  const name = outputNameFor(session, input, fixedName);
  await session.run(input.label, 'comparing', checkCopies(copies));
  for (const { input, randomAccess } of files) {
    if (!(await session.run(input.label, 'checking', needsNoMerge(randomAccess, copies)))) continue;
    return session.tell(`${input.label}: No errors, so nothing was written.`);
  }
  const task = withGuesses(mergeCopies(copies, Infinity), copies[0]);
  await session.write(name, input, (output) => session.run(input.label, 'merging', task, output));
  session.tell(`Merged into '${name}'.`);
}

/** `-s` */
export async function splitFile(session: Session): Promise<void> {
  const { input, randomAccess } = await openCopy(session, session.settings.files[0]);
  const { label } = input;
  const baseName = outputNameFor(session, input, (name) => name);
  const regions = await findMemberRegions(session, label, randomAccess);
  const names = pieceNames(baseName, regions.length);
  for (const name of names) session.outputs.check(name);
  for (const [index, { offset, size, state }] of regions.entries()) {
    const task = copyInput(randomAccess, offset, offset + size);
    await session.write(names[index], input, (output) => session.run(label, 'splitting', task, output));
    session.tell(`${names[index]}: ${state}, ${size} bytes from byte ${offset}`);
  }
}
