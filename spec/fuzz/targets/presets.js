// Plain and trained presets, with damage, and with odd fields under a right CRC. A preset must be refused if it breaks
// the rules of docs/message-formats.md. Otherwise it must give frames that the plain reader of that format can read.
const { Errno, MessageDecoder, MessageEncoder } = require('lzlib-ts');
const { trainPreset } = require('lzlib-ts/train');
const { concat, mixed, text } = require('../../support/data');
const { split } = require('../../support/drive');
const { contentOf, crcOf, isTrained, PlainFrameReader } = require('../../support/plain-frames');
const { attempt } = require('../attempt');
const { mutate, pick, some } = require('../mutations');

const DICTIONARY_SIZE = 4096;
const [VERSION, PROPERTIES, CONTENT_SIZE, DISTANCES, PROBABILITIES] = [8, 9, 12, 16, 32];

function createSamples() {
  const corpus = concat(text(4000), mixed(2000));
  const trained = [0, 1].map((half) => Buffer.from(trainPreset(split(corpus, 50 + 100 * half), { size: 500 })));
  // All the probabilities but those of the literals, whose number depends on lc and lp.
  const [lc, lp] = trained[0].subarray(PROPERTIES);
  const fixedCount = (trained[0].length - PROBABILITIES - contentOf(trained[0]).length - 4) / 2 - (0x300 << (lc + lp));
  return { corpus, trained, countOf: (literalBits) => fixedCount + (0x300 << literalBits) };
}

function withRightCrc(bytes) {
  const copy = Buffer.from(bytes);
  if (copy.length >= 4) copy.writeUInt32LE(crcOf(copy.subarray(0, -4)), copy.length - 4);
  return copy;
}

/** Builds a trained preset field by field, with values at the ends of their ranges and now and then past them. */
function builtPreset({ corpus, trained, countOf }, next) {
  const rarely = (odd, usual) => (next(20) ? usual : pick(next, odd));
  const content = corpus.subarray(0, rarely([DICTIONARY_SIZE + 1], pick(next, [0, 1, 300, DICTIONARY_SIZE])));
  const lc = next(5);
  const lp = rarely([5 - lc], next(5 - lc));
  const header = concat(
    trained[0].subarray(0, VERSION),
    [rarely([0, 2], 1), lc, lp, rarely([5], next(5))],
    Buffer.alloc(20),
  );
  header.writeUInt32LE(rarely([content.length + 1, 2 ** 32 - 1], content.length), CONTENT_SIZE);
  const farthest = content.length || 1;
  for (let offset = DISTANCES; offset < PROBABILITIES; offset += 4)
    header.writeUInt32LE(rarely([0, farthest + 1, 2 ** 31], pick(next, [1, farthest, 1 + next(farthest)])), offset);
  const choices = pick(next, [[31], [2017], [31, 2017], [31, 500, 1024, 2017]]);
  const probabilities = Uint16Array.from({ length: countOf(lc + lp) }, () => pick(next, choices));
  probabilities[next(probabilities.length)] = rarely([0, 30, 2018, 0xffff], 1024);
  return withRightCrc(concat(header, probabilities.buffer, content, Buffer.alloc(4)));
}

/** Returns whether bytes that have a trained preset's magic keep the format's other rules. */
function isValid(bytes, countOf) {
  const [lc, lp, pb] = bytes.subarray(PROPERTIES);
  if (bytes.length < PROBABILITIES || bytes[VERSION] !== 1 || lc + lp > 4 || pb > 4) return false;
  const [size, count] = [bytes.readUInt32LE(CONTENT_SIZE), countOf(lc + lp)];
  if (size > DICTIONARY_SIZE || bytes.length !== PROBABILITIES + 2 * count + size + 4) return false;
  const distances = Array.from({ length: 4 }, (_, rep) => bytes.readUInt32LE(DISTANCES + 4 * rep));
  const probabilities = Array.from({ length: count }, (_, index) => bytes.readUInt16LE(PROBABILITIES + 2 * index));
  const areWithin = (values, least, most) => values.every((value) => value >= least && value <= most);
  return areWithin(distances, 1, size || 1) && areWithin(probabilities, 31, 2017) && withRightCrc(bytes).equals(bytes);
}

/** Sends messages with `options`. A peer that has the preset as it was before the damage must notice any difference. */
function judgeMessages(options, original, corpus, next) {
  const [encoder, decoder] = [new MessageEncoder({ ...options, level: next(10) }), new MessageDecoder(options)];
  const peer = attempt(() => new MessageDecoder({ ...options, preset: original })).value;
  const isSamePreset = options.preset.subarray(-DICTIONARY_SIZE).equals(original.subarray(-DICTIONARY_SIZE));
  if (!isSamePreset && peer?.fingerprint === decoder.fingerprint) return 'a damaged preset has the same fingerprint';
  let judge;
  for (const message of some(next, 1, 3, () => corpus.subarray(next(corpus.length)).subarray(0, next(200)))) {
    if (!judge || options.independent) judge = new PlainFrameReader(options);
    const frame = Buffer.from(encoder.encode(message));
    if (!message.equals(decoder.decode(frame)) || !message.equals(judge.read(frame))) return 'the data changed';
    const { value = message, problem } = peer ? attempt(() => peer.decode(frame)) : {};
    if (problem || !message.equals(value)) return problem ?? 'the wrong preset passed the checksum';
  }
}

function runCase(samples, next) {
  const { corpus, trained, countOf } = samples;
  const kind = pick(next, ['plain', 'trained', 'built', 'built']);
  const original =
    kind === 'built'
      ? builtPreset(samples, next)
      : kind === 'plain'
        ? corpus.subarray(next(6001))
        : pick(next, trained);
  const damaged = kind === 'built' ? original : Buffer.from(mutate(original, next));
  const preset = kind === 'trained' && next(2) ? withRightCrc(damaged) : damaged;
  const options = { preset, checksum: true, independent: next(4) === 0, dictionarySize: DICTIONARY_SIZE };

  const opened = attempt(() => new MessageDecoder(options).fingerprint, /^the trained preset/);
  const isAccepted = opened.errno === Errno.Ok;
  // With a damaged magic, a trained preset may be refused or be taken for a plain one.
  const isExpected = isTrained(preset) ? isValid(preset, countOf) : kind === 'plain' || isAccepted;
  if (isAccepted !== isExpected) return { ...opened, problem: opened.message ?? 'a bad preset is accepted' };
  if (!isAccepted) return opened;
  const sent = attempt(() => judgeMessages(options, original, corpus, next));
  return { ...opened, problem: sent.value ?? sent.message };
}

module.exports = { createSamples, runCase };
