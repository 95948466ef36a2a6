// Message streams, with the plain reader of the format as the judge.
const { Errno } = require('lzlib-ts');
const { trainPreset } = require('lzlib-ts/train');
const { concat, mixed, periodic, randomBytes, text } = require('../../support/data');
const { split } = require('../../support/drive');
const { dataOf, decodeStream, encodeParts, stored } = require('../../support/drive-messages');
const { PIECE_SIZE, readPlainStream } = require('../../support/plain-message-stream');
const { chunking, mutate } = require('../mutations');

function createSamples() {
  return Array.from({ length: 24 }, (_, seed) => {
    const kind = seed % 2 ? mixed : text;
    const samples = kind(300 * seed, seed);
    const preset = seed % 9 === 2 ? trainPreset(split(samples, 50), { size: 2000 }) : seed % 3 ? samples : undefined;
    const options = { level: seed % 10, checksum: seed % 4 < 2, preset, dictionarySize: seed % 10 ? 4096 : 65_536 };
    const messages = split(kind(40 + 30 * seed, seed), 10 + 8 * seed);
    messages.splice(1, 0, Buffer.alloc(0), stored(randomBytes(seed, seed)));
    // Long repeats keep the slow judge's work small in a message of several pieces.
    const long = periodic(PIECE_SIZE * (1 + (seed % 2)) + (seed % 3), 50, seed);
    if (seed % 5 < 2) messages.splice(-1, 0, seed % 5 ? stored(long) : long);
    return { options, messages: messages.map(dataOf), parts: encodeParts(messages, options) };
  });
}

const withPart = (parts, index, ...replacements) => [
  ...parts.slice(0, index),
  ...replacements,
  ...parts.slice(index + 1),
];

/** Each takes a stream's header, messages and end mark, and the index of one of them. */
const CHANGES = [
  (parts) => parts,
  (parts, index) => withPart(parts, index),
  (parts, index, next) => withPart(parts, index, parts[next(parts.length)], parts[index]),
  (parts, index, next) => [...parts.slice(0, index), parts[index].subarray(0, next(parts[index].length))],
  (parts, index, next) => withPart(parts, index, [next(6), next(4)], parts[index]),
  (parts, index, next) => withPart(parts, index, mutate(parts[index], next)),
  (parts, index, next) => withPart(parts, index, mutate(parts[index], next)),
  (parts, _, next) => [mutate(concat(...parts), next)],
];

function findProblem(ours, theirs) {
  if (ours.errno === Errno.LibraryError) return ours.error;
  if (ours.errno === Errno.Ok && !ours.unused) return 'neither an end nor an error';
  if (ours.unused && theirs.problem) return `only the judge refuses: ${theirs.problem}`;
  if (!ours.unused && !theirs.problem) return `only we refuse: ${ours.error}`;
  if (ours.messages.length !== theirs.messages.length) return 'another number of messages';
  if (ours.messages.some((message, index) => !message.equals(theirs.messages[index]))) return 'other data';
  if (ours.unused && !ours.unused.equals(theirs.unused)) return 'other unused input';
  // The converse does not hold: a decoder may see that a field is wrong before all of it is there.
  if (ours.errno === Errno.UnexpectedEof && theirs.problem !== 'cut off') return `no cut, but ${theirs.problem}`;
}

function runCase(samples, next) {
  const { options, messages, parts } = samples[next(samples.length)];
  const changed = CHANGES[next(CHANGES.length)](parts, next(parts.length), next);
  const stream = concat(...changed, next(2) ? [] : randomBytes(next(100), next(1e9)));
  const settings = {
    preset: next(40) ? options.preset : samples[next(samples.length)].options.preset,
    maxDictionarySize: next(20) ? 1 << 20 : 4096,
    maxMessageSize: next(20) ? Infinity : next(2) ? next(200) : PIECE_SIZE + next(3),
  };
  const workLimit = [Infinity, 1 + next(20), 1 + next(20_000)][next(3)];
  const ours = decodeStream(stream, { ...settings, workLimit }, chunking(next));
  const problem = findProblem(ours, readPlainStream(stream, { ...settings, isLenient: true }));
  // A changed header may have turned the checksum off.
  const isChecked = options.checksum && stream[5] % 2 === 1;
  const isSent = (message) => messages.some((sent) => sent.equals(message));
  const isMissed = isChecked && !ours.messages.every(isSent);
  return { errno: ours.errno, problem: problem ?? (isMissed ? 'damage passed the checksum' : undefined) };
}

module.exports = { createSamples, runCase };
