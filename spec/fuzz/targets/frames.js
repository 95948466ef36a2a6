// Compact frames, with the plain reader of the format as the judge.
const { Errno, LzipError, MessageDecoder, MessageEncoder } = require('lzlib-ts');
const { trainPreset } = require('lzlib-ts/train');
const { mixed, text } = require('../../support/data');
const { split } = require('../../support/drive');
const { PlainFrameReader } = require('../../support/plain-frames');
const { mutate } = require('../mutations');

/** Keeps the slow judge's work small. */
const MAX_MESSAGE_SIZE = 20_000;

function createSamples() {
  return Array.from({ length: 20 }, (_, seed) => {
    const samples = (seed % 2 ? mixed : text)(300 * seed, seed);
    const preset = [undefined, samples, seed % 3 === 2 && trainPreset(split(samples, 50), { size: 2000 })][seed % 3];
    const options = { level: seed % 10, checksum: seed % 4 === 0, preset, dictionarySize: seed % 10 ? 4096 : 65_536 };
    const encoder = new MessageEncoder(options);
    const messages = split((seed % 2 ? mixed : text)(40 + 60 * seed, seed), 10 + 20 * seed);
    return { options, messages, frames: messages.map((message) => Buffer.from(encoder.encode(message))) };
  });
}

function attempt(read) {
  try {
    return { message: Buffer.from(read()) };
  } catch (error) {
    return { error };
  }
}

function runCase(samples, next) {
  const { options, messages, frames } = samples[next(samples.length)];
  const decoder = new MessageDecoder({ ...options, maxMessageSize: MAX_MESSAGE_SIZE });
  const judge = new PlainFrameReader({ ...options, isLenient: true });
  const damaged = next(frames.length);
  for (const [index, good] of frames.entries()) {
    const frame = index !== damaged ? good : next(8) ? mutate(good, next) : frames[next(frames.length)];
    const { message, error } = attempt(() => decoder.decode(frame));
    if (error && (!(error instanceof LzipError) || error.errno === Errno.LibraryError)) {
      return { errno: Errno.LibraryError, problem: error.message };
    }
    if (error?.errno === Errno.MemError) return { errno: error.errno };
    const theirs = attempt(() => judge.read(frame));
    if (error) return { errno: error.errno, problem: theirs.message && `only we refuse: ${error.message}` };
    if (!theirs.message?.equals(message)) return { errno: Errno.Ok, problem: theirs.error?.message ?? 'other data' };
    if (options.checksum && !messages.some((sent) => sent.equals(message)) && message.length > 0) {
      return { errno: Errno.Ok, problem: 'damage passed the checksum' };
    }
  }
  return { errno: Errno.Ok };
}

module.exports = { createSamples, runCase };
