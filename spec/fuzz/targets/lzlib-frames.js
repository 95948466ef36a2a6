// Frames of a sync-flushed lzip stream, from our encoder and from C's, with C lzlib as the judge.
const { Errno, MessageDecoder, MessageEncoder } = require('lzlib-ts');
const { CEncoder } = require('../../support/c-lzlib');
const { concat, mixed, text } = require('../../support/data');
const { drive, flushMessage, split } = require('../../support/drive');
const { attempt } = require('../attempt');
const { decodeInC, isWronglyRefused, missing } = require('../lzip-members');
const { mutate, pick } = require('../mutations');

/** Each encodes the messages, and then a last frame that ends the member. */
const ENCODERS = [
  (messages, options) => {
    const encoder = new MessageEncoder({ ...options, frames: 'lzlib' });
    return [...messages.map((message) => encoder.encode(message)), encoder.finish()];
  },
  (messages, options) => {
    const encoder = new CEncoder(options);
    return [...messages.map((message) => flushMessage(encoder, message)), drive(encoder, Buffer.alloc(0)).output];
  },
];

function createSamples() {
  return Array.from({ length: 20 }, (_, seed) => {
    const data = (seed % 3 ? mixed : text)(seed < 18 ? 40 + 300 * seed : 80_000, seed);
    const frames = ENCODERS[seed % 2](split(data, 1 + (data.length >> 2)), {
      level: 1 + (seed % 9),
      dictionarySize: 4096,
    });
    return { data, frames: frames.map((frame) => Buffer.from(frame)) };
  });
}

/** Each takes a frame and the one after it, and returns their replacements. The first two leave the stream valid. */
const CHANGES = [
  (first, second) => [first, second],
  (first, second) => [concat(first, second)],
  (first, second) => [second],
  (first, second) => [first, first, second],
  (first, second, next, at = next(first.length)) => [first.subarray(0, at), concat(first.subarray(at), second)],
  (first, second, next) => [mutate(first, next), second],
  (first, second, next) => [mutate(first, next), second],
  (first, second, next) => [first, mutate(second, next)],
];

/** Decodes frames up to the first that fails, and returns that outcome with the frames and data before it. */
function decodeFrames(frames, maxMessageSize) {
  const decoder = new MessageDecoder({ frames: 'lzlib', maxMessageSize });
  const messages = [];
  for (const frame of frames) {
    const { value, ...outcome } = attempt(() => decoder.decode(frame));
    if (value?.length > maxMessageSize) return { ...outcome, problem: 'a message is over the limit' };
    if (value) messages.push(value);
    else if (attempt(() => decoder.decode(frames[0])).value) return { ...outcome, problem: 'the error is forgotten' };
    else return { ...outcome, count: messages.length, output: concat(...messages) };
  }
  return { errno: Errno.Ok, count: frames.length, output: concat(...messages), isFinished: decoder.finished };
}

function findProblem(ours, frames, data, isValid) {
  if (isValid && !ours.isFinished && ours.errno !== Errno.MemError) return ours.message ?? 'the end is missed';
  if (ours.isFinished && !ours.output.equals(data)) return 'damage passed the CRC';
  // C decodes made-up bytes past the end of a stream that is cut off, so it may give more.
  const { output } = decodeInC(concat(...frames.slice(0, ours.count)));
  if (!output.subarray(0, ours.output.length).equals(ours.output)) return 'the data differs';
  if (ours.errno === Errno.DataError && isWronglyRefused(ours, concat(...frames)))
    return `only we refuse: ${ours.message}`;
}

function runCase(samples, next) {
  const sample = pick(next, samples);
  const frames = [...sample.frames];
  const [at, change] = [next(frames.length - 1), next(CHANGES.length)];
  frames.splice(at, 2, ...CHANGES[change](frames[at], frames[at + 1], next));
  const ours = decodeFrames(frames, next(10) ? 1 << 20 : 1 + next(2000));
  return { ...ours, problem: ours.problem ?? findProblem(ours, frames, sample.data, change < 2) };
}

module.exports = { missing, createSamples, runCase };
