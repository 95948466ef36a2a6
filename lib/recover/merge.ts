import { StopReason } from '../codec/decode/index.js';
import { Errno } from '../polling/errno.js';
import { errorAt, type LzipError } from '../polling/lzip-error.js';
import { createMemberHeader, MemberHeader, isHeaderAt } from '../lzip/header.js';
import { findHeaders } from '../lzip/member-search.js';
import { createTrailer, MIN_MEMBER_SIZE, readTrailer, Trailer } from '../lzip/trailer.js';
import type { RandomAccessInput } from '../ranges/io-task.js';
import { findBlanks } from './blanks.js';
import { dictionarySizeIn, notLzipError, resemblesHeader, usualDictionarySizes } from './headers.js';
import { scaleProgress, copyInput, fromIoTask, type RecoveryTask } from './task.js';
import { RewindableDecoder } from './rewindable-decoder.js';
import { type Splice, SpliceSearch } from './splices.js';
import { visitTrailers } from './survey.js';
import { MAX_DELAY, OPENING_SIZE, TrialDecoder } from './trials.js';
import { vote } from './vote.js';

/** For one patch of damage, beyond a few passes over the member. */
const MAX_WORK = 2 ** 27;
/** Where all copies are wiped, a search is nearly sure to fail. */
const MAX_WORK_IF_WIPED = 2 ** 20;
/** Where no trailer says where a member ends, it is taken to hold no more false headers than this. */
const MAX_HEADERS_WITHIN = 16;
const TRAILING_PIECE_SIZE = 1 << 20;

/** Gives the size of the copies, or throws a LzipError if they have several. */
export function checkSizes(inputs: RandomAccessInput[]): number {
  const [{ size }] = inputs;
  const other = inputs.find((input) => input.size !== size);
  if (!other) return size;
  const cause = `the copies differ in size: ${size} and ${other.size} bytes`;
  throw errorAt(cause, Errno.DataError, Math.min(size, other.size));
}

/** Puts out a file whose members all pass, from copies of it. Throws a LzipError for the first that cannot. */
export function* mergeCopies(inputs: RandomAccessInput[], maxDictionarySize: number): RecoveryTask {
  const size = checkSizes(inputs);
  const found = new Set<number>();
  for (const input of inputs)
    for (const position of yield* fromIoTask(findHeaders(0, size), input)) found.add(position);
  const headers = Float64Array.from(found).sort();

  const decoder = new RewindableDecoder(maxDictionarySize);
  try {
    let start = 0;
    for (let number = 1, next = 0; start < size; number++) {
      while (headers[next] <= start) next++;
      const later = headers.subarray(next, next + MAX_HEADERS_WITHIN + 1);
      if (later.length === 0 && !(yield* hasMemberAt(inputs, start))) break;
      start = yield* mergeMember(inputs, start, boundOfMember(inputs, start, later), number, decoder);
    }
    if (start === 0) throw notLzipError(inputs[0]);
    // Nothing checks trailing data, so the vote stands.
    for (; start < size; start += TRAILING_PIECE_SIZE) {
      yield yield* vote(inputs.map((input) => input.slice(start, start + TRAILING_PIECE_SIZE)));
    }
  } finally {
    decoder.close();
  }
}

/** Whether any copy has the trace of a header at `start`, or a trailer that leads there. */
function* hasMemberAt(inputs: RandomAccessInput[], start: number): RecoveryTask<boolean> {
  let isFound = inputs.some((input) => resemblesHeader(input, start));
  for (const input of inputs) {
    if (!isFound) yield* visitTrailers(input, start, input.size, (position) => (isFound ||= position === start));
  }
  return isFound;
}

/** A position that the member at `start` does not pass: the first later header that a trailer bears out, if any. */
function boundOfMember(inputs: RandomAccessInput[], start: number, laterHeaders: Float64Array): number {
  const endsAt = (end: number) =>
    end - start >= MIN_MEMBER_SIZE &&
    inputs.some((input) => readTrailer(input.slice(end - Trailer.Size, end), Trailer.Size).memberSize === end - start);
  return laterHeaders.find(endsAt) ?? laterHeaders[MAX_HEADERS_WITHIN] ?? inputs[0].size;
}

/** Puts out the member at `start`, and gives where it ends. */
function* mergeMember(
  inputs: RandomAccessInput[],
  start: number,
  bound: number,
  number: number,
  decoder: RewindableDecoder,
): RecoveryTask<number> {
  const hopeless = (reason: string, position: number, errno = Errno.DataError): LzipError =>
    errorAt(`cannot merge member ${number}, at byte ${start}: ${reason}`, errno, position);
  if (bound - start < MIN_MEMBER_SIZE) throw hopeless('it is cut off', bound, Errno.UnexpectedEof);
  const copies = inputs.map((input) => input.slice(start, bound));
  const stored = copies.map(dictionarySizeIn).filter((size) => size > 0);
  if (stored.length === 0) throw hopeless('its header is lost in all copies', start);
  const allowed = stored.filter((size) => size <= decoder.maxDictionarySize);
  const dictionarySize = allowed.length > 0 ? Math.max(...allowed) : stored[0];

  // Each byte of the trailer that the data calls for must stand in some copy.
  const passes = (stop: StopReason) =>
    stop === StopReason.EndMarker &&
    createTrailer(decoder.summary()).every((byte, index) =>
      copies.some((bytes) => bytes[decoder.position - start + index] === byte),
    );
  const guess = yield* vote(copies);
  const blankNear = (position: number) =>
    findBlanks(guess, Math.max(position - start - MAX_DELAY, 0), Math.min(position - start + 64, guess.length))[0];
  const maxWork = (position: number) => (blankNear(position) ? MAX_WORK_IF_WIPED : MAX_WORK) + 8 * guess.length;
  let splice: Splice | null = null;
  let furthest = start;
  for (const opened of withEachOpening(guess, copies)) {
    const trials = new TrialDecoder(decoder, dictionarySize, start, bound - Trailer.Size);
    const search = new SpliceSearch(start, [...new Set([opened, ...copies])], decoder, trials, passes, maxWork);
    if ((splice = yield* search.find())) break;
    furthest = Math.max(furthest, search.furthest);
  }
  if (!splice) {
    const blank = blankNear(furthest);
    if (blank) throw hopeless('a part of it is wiped in all copies', start + blank[0]);
    throw hopeless('no splice that was tried passes its checks; the copies may share some damage', furthest);
  }

  const dataEnd = decoder.position;
  const summary = decoder.summary();
  yield createMemberHeader(
    yield* chooseDictionary(rankDictionaries(allowed, copies, summary.dataSize), dictionarySize, splice, decoder),
  );
  yield* scaleProgress(0, splice.size / inputs[0].size, copyInput(splice, start + MemberHeader.Size, dataEnd));
  yield createTrailer(summary);
  return dataEnd + Trailer.Size;
}

/** `guess`, and then the same with each other opening that a copy has. */
function* withEachOpening(guess: Uint8Array, copies: Uint8Array[]): Generator<Uint8Array> {
  const seen = new Set<string>();
  for (const bytes of [guess, ...copies]) {
    const opening = bytes.subarray(MemberHeader.Size, OPENING_SIZE);
    if (seen.has(String(opening))) continue;
    seen.add(String(opening));
    const opened = bytes === guess ? guess : new Uint8Array(guess);
    if (opened !== guess) opened.set(opening, MemberHeader.Size);
    yield opened;
  }
}

/** Puts the likeliest size first: the one in the most sound headers, and then one that encoders use. */
function rankDictionaries(sizes: number[], copies: Uint8Array[], dataSize: number): number[] {
  const votes = copies.filter((bytes) => isHeaderAt(bytes, 0, false)).map(dictionarySizeIn);
  const usual = usualDictionarySizes(dataSize);
  const rank = (size: number) => 2 * votes.filter((other) => other === size).length + Number(usual.includes(size));
  return [...new Set(sizes)].sort((first, second) => rank(second) - rank(first));
}

/** The first of `sizes` with which the member decodes. It is known to with `proven`. */
function* chooseDictionary(
  sizes: number[],
  proven: number,
  member: Splice,
  decoder: RewindableDecoder,
): RecoveryTask<number> {
  for (const size of sizes) {
    if (size === proven) break;
    decoder.begin(member.origin, size);
    if ((yield* scaleProgress(0, 0, decoder.run(member, member.size))) === StopReason.EndMarker) return size;
  }
  return proven;
}
