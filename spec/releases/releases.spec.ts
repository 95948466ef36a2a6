// Each folder holds what a release wrote, and the names that it exported. Nothing in them ever changes.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Decoder, decompress, decompressRange, MessageDecoder, restoreState } from 'lzlib-ts';
import * as lzma from 'lzlib-ts/lzma';
import * as xz from 'lzlib-ts/xz';
import { drive } from '../support/drive';
import { decodeStream } from '../support/drive-messages';
import { PlainFrameReader } from '../support/plain-frames';
import { readPlainStream } from '../support/plain-message-stream';
import { savedCoders } from '../support/states';

/** The 20,000 bytes that the stored files hold. */
const DATA_SHA256 = '43760d04f5d372d0c006ee0e582f6ca86f322c66ae31c01f073bcf05a714afac';
const stored = (name) => readFileSync(join(__dirname, name));
const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');

test.each([
  '0.1.0/level-0.lz',
  '0.1.0/members.lz',
  '0.1.0/flushed.lz',
  '0.2.0/level-6.lz',
  '0.3.0/level-1.lz',
  '0.3.0/members.lz',
  '0.4.0/flushed.lz',
])('%s opens whole', (name) => {
  expect(sha256(decompress(stored(name)))).toBe(DATA_SHA256);
});

test.each([
  ['0.2.0/level-6.xz', xz],
  ['0.2.0/level-6.lzma', lzma],
  ['0.3.0/blocks.xz', xz],
  ['0.3.0/raw.lzma2', xz, { raw: true, dictionarySize: 4096, filters: ['armthumb'] }],
  ['0.3.0/raw.lzma1', lzma, { raw: true, dictionarySize: 4096, lc: 1, lp: 1, pb: 0 }],
  ['0.3.0/sized.lzma', lzma],
  ['0.4.0/riscv.xz', xz],
  ['0.4.0/x86.lzma', lzma, { filters: ['x86'] }],
])('%s opens whole', (name, format, ...options) => {
  expect(sha256(format.decompress(stored(name), ...options))).toBe(DATA_SHA256);
});

test('raw level 0 data of 0.3.0, which reaches one byte past its dictionarySize of 65535, opens', () => {
  const open = (dictionarySize) => lzma.decompress(stored('0.3.0/reach-65536.lzma1'), { raw: true, dictionarySize });
  expect(String(Buffer.from(open(65535).subarray(65536)))).toBe('the far beginnin');
  expect(() => open(65534)).toThrow(/beyond the dictionary/);
});

test("0.3.0's saved .xz index opens its file", () => {
  const index = JSON.parse(String(stored('0.3.0/blocks.xz.json')));
  expect(sha256(xz.decompressRange(stored('0.3.0/blocks.xz'), 0, Infinity, { index }))).toBe(DATA_SHA256);
});

test.each([
  ['0.2.0/members.lz.json', '0.1.0/members.lz'],
  ['0.3.0/members.lz.json', '0.3.0/members.lz'],
])('the saved index %s opens its file', (name, file) => {
  const index = JSON.parse(String(stored(name)));
  expect(sha256(decompressRange(stored(file), 0, Infinity, { index }))).toBe(DATA_SHA256);
});

// Between them, they have empty, uncompressed and long messages, checksums, and a trained preset.
describe.each([
  ['0.4.0/plain.messages', [0, 100, 19_000, 900], undefined],
  ['0.4.0/trained.messages', [17_000, 0, 1, 2999], '0.4.0/trained.preset'],
])('the message stream %s', (name, sizes, presetFile) => {
  test.each([
    ['MessageStreamDecoder', decodeStream],
    ["a plain reader of the format's text", readPlainStream],
  ])('opens whole in %s', (_, read) => {
    const { messages, unused } = read(stored(name), presetFile ? { preset: stored(presetFile) } : {});
    expect(messages.map(({ length }) => length)).toEqual(sizes);
    expect([sha256(Buffer.concat(messages)), unused.length]).toEqual([DATA_SHA256, 0]);
  });
});

const frameSets = ['0.2.0', '0.3.0', '0.4.0', '0.5.0'].flatMap((release) =>
  JSON.parse(String(stored(`${release}/frames.json`))),
);

describe.each(frameSets)('stored frames $name', ({ options: given, presetFile, fingerprint, frames }) => {
  const options = presetFile ? { ...given, preset: stored(presetFile) } : given;
  const [decoder, plain] = [new MessageDecoder(options), new PlainFrameReader(options)];

  test.each([
    ['MessageDecoder', (frame) => decoder.decode(frame)],
    [
      "a plain reader of the format's text",
      (frame) => (options.independent ? new PlainFrameReader(options) : plain).read(frame),
    ],
  ])('open whole in %s', (_, read) => {
    const messages = (frames as string[]).map((frame) => read(Buffer.from(frame, 'base64')));
    expect(sha256(Buffer.concat(messages))).toBe(DATA_SHA256);
  });

  if (fingerprint) test('keep their fingerprint', () => expect(decoder.fingerprint).toBe(fingerprint));
});

describe("0.5.0's saved states", () => {
  const data = decompress(stored('0.1.0/level-0.lz'));
  const coders = savedCoders([data], { dictionarySize: 4096 });

  // Each was saved after 5000 bytes. An encoder's `wire` is what it had sent, and a decoder's holds the next 1000 bytes.
  test.each(JSON.parse(String(stored('0.5.0/states.json'))))('of the $name goes on', ({ name, state, wire }) => {
    const { create, code, isEncoder, peer } = coders.find((each) => each.name === name);
    const [coder, other, next] = [create(), peer.create(), data.subarray(5000, 6000)];
    restoreState(coder, decompress(Buffer.from(state, 'base64')));
    if (isEncoder) peer.code(other, Buffer.from(wire, 'base64'));
    expect(isEncoder ? peer.code(other, code(coder, next)) : code(coder, Buffer.from(wire, 'base64'))).toHoldBytes(
      next,
    );
  });

  test('of a Decoder with waiting input and output goes on', () => {
    const decoder = new Decoder();
    restoreState(decoder, decompress(stored('0.5.0/within-member.state.lz')));
    const { errno, output } = drive(decoder, stored('0.2.0/level-6.lz').subarray(750));
    expect([errno, sha256(Buffer.concat([data.subarray(0, 100), output]))]).toEqual([0, DATA_SHA256]);
  });
});

const names = ['0.1.0', '0.2.0', '0.3.0', '0.4.0', '0.5.0'].flatMap((release) =>
  Object.entries(JSON.parse(String(stored(`${release}/names.json`)))),
);

test.each(names)('%s keeps its names', (entry, exported) => {
  expect(Object.keys(jest.requireActual(entry))).toEqual(expect.arrayContaining(exported));
});
