// Each folder holds what a release wrote, and the names that it exported. Nothing in them ever changes.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { decompress, MessageDecoder } from 'lzlib-ts';
import * as lzma from 'lzlib-ts/lzma';
import * as xz from 'lzlib-ts/xz';
import { PlainFrameReader } from '../support/plain-frames';

/** Every stored file holds the same 20,000 bytes. */
const DATA_SHA256 = '43760d04f5d372d0c006ee0e582f6ca86f322c66ae31c01f073bcf05a714afac';
const stored = (name) => readFileSync(join(__dirname, name));
const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');

test.each(['0.1.0/level-0.lz', '0.1.0/members.lz', '0.1.0/flushed.lz', '0.2.0/level-6.lz'])(
  '%s opens whole',
  (name) => {
    expect(sha256(decompress(stored(name)))).toBe(DATA_SHA256);
  },
);

test.each([
  ['0.2.0/level-6.xz', xz],
  ['0.2.0/level-6.lzma', lzma],
])('%s opens whole', (name, format) => {
  expect(sha256(format.decompress(stored(name)))).toBe(DATA_SHA256);
});

describe.each(JSON.parse(String(stored('0.2.0/frames.json'))) as never[])(
  'stored frames $name',
  ({ options, frames }) => {
    const [decoder, plain] = [new MessageDecoder(options), new PlainFrameReader(options)];

    test.each([
      ['MessageDecoder', (frame) => decoder.decode(frame)],
      ["a plain reader of the format's text", (frame) => plain.read(frame)],
    ])('open whole in %s', (_, read) => {
      const messages = (frames as string[]).map((frame) => read(Buffer.from(frame, 'base64')));
      expect(sha256(Buffer.concat(messages))).toBe(DATA_SHA256);
    });
  },
);

test.each(Object.entries(JSON.parse(String(stored('0.1.0/names.json')))))('%s keeps its names', (entry, names) => {
  expect(Object.keys(jest.requireActual(entry))).toEqual(expect.arrayContaining(names));
});
