// Long input goes through the block finder, in a series of blocks.
import fc from 'fast-check';
import * as lzip from 'lzlib-ts';
import * as lzma from 'lzlib-ts/lzma';
import { compressAsync, createCompress } from 'lzlib-ts/node';
import * as xz from 'lzlib-ts/xz';
import { buffer } from 'node:stream/consumers';
import { BulkScheduler } from '../../lib/codec/encode/bulk-scheduler';
import { CDecoder } from '../support/c-lzlib';
import { concat, fibonacci, mixed, periodic, randomBytes, records, text } from '../support/data';
import { drive, readAll, receive } from '../support/drive';
import { runs } from '../support/effort';
import { describeWith } from '../support/tools';
import { xzUnpack } from '../support/xz';

const { compress, Decoder, decompress, Encoder } = lzip;
const dictionarySize = 160 << 10;
const options = { level: 5, dictionarySize, bulk: true };
/** It fills the encoder's buffer, and then makes two more blocks. */
const data = concat(text(150_000), mixed(350_000), records(50_000));

let blocks, trees;
beforeAll(() => {
  [blocks, trees] = [true, false].map((bulk) => drive(new Encoder({ ...options, bulk }), data).output);
});

/** Codes the parts with a flush after each, and checks the contract on the way. Gives what each part added. */
function flushAfterEach(parts, settings, writeSize, readSize = 1 << 16) {
  const encoder = new Encoder(settings);
  const readOut = () => {
    const chunks = [readAll(encoder, readSize)];
    while (encoder.memberFinished() && !encoder.finished())
      chunks.push((encoder.restartMember(), readAll(encoder, readSize)));
    return chunks;
  };
  let total = 0;
  const frames = parts.map((part) => {
    const chunks = [];
    for (let written = 0; written < part.length; chunks.push(...readOut())) {
      const taken = encoder.write(part.subarray(written, written + writeSize));
      if (taken <= 0) throw new Error(`no room, and no work: ${encoder.errorMessage()}`);
      written += taken;
    }
    total += part.length;
    do chunks.push((encoder.syncFlush(), concat(...readOut())));
    while (encoder.totalInSize() < total);
    return concat(...chunks);
  });
  return [...frames, drive(encoder, concat()).output];
}

test('it holds input back, and is searched in another way, as well', () => {
  const encoder = new Encoder(options);
  encoder.write(data, 0, 50_000);
  expect([readAll(encoder).length, encoder.dataPosition(), encoder.hasWork()]).toEqual([6, 0, false]);
  expect(blocks.equals(trees)).toBe(false);
  expect(blocks.length / trees.length).toBeLessThan(1.015);
});

test('it is the default of the functions and streams, unless each chunk is flushed', async () => {
  const plain = { ...options, bulk: undefined };
  expect(compress(data, plain)).toHoldBytes(blocks);
  expect(await compressAsync(data, { ...plain, pieceSize: 1 << 20 })).toHoldBytes(blocks);
  expect(await buffer(createCompress(plain).end(data))).toHoldBytes(blocks);
  expect(compress(data, { ...plain, bulk: false })).toHoldBytes(trees);
  expect(await buffer(createCompress({ ...plain, flushEachChunk: true }).end(data))).toHoldBytes(
    concat(...flushAfterEach([data], plain, 9999)),
  );
  expect(() => compress(data, { bulk: 1 })).toThrow('bulk must be true or false');
});

test('input that fits is one block, as without it', () => {
  const fitting = data.subarray(0, 2 * dictionarySize);
  expect(compress(fitting, options)).toHoldBytes(compress(fitting, { ...options, bulk: false }));
});

test.each([
  ['a long repeat', randomBytes(20_000)],
  ['short matches', text(20_000, 7)],
])('%s may reach back nearly the whole dictionary', (_, far) => {
  const start = concat(periodic(300_000, 999, 2), far, periodic(130_000, 999, 3));
  // No 32 bytes in a row are left of the text.
  const again = far.every((byte) => byte < 128) ? far.map((byte, at) => (at % 25 ? byte : 0)) : far;
  const cost = compress(concat(start, again), options).length - compress(start, options).length;
  expect(cost).toBeLessThan(0.6 * compress(again).length);
});

test('short sections go to the trees, and blocks return after enough long ones', () => {
  const plan = BulkScheduler.for({ bulk: true, dictionarySize: 1 << 20, matchLenLimit: 36, fast: false });
  const choices = (count, size) => Array.from({ length: count }, () => +plan.choosesBlock(size, false)).join('');
  expect([choices(2, 1 << 19), choices(9, 100), choices(13, 1 << 19)]).toEqual(['11', '111111000', '0000000000111']);
  expect(plan.choosesBlock(1 << 19, true)).toBe(false);
});

test('each step is short, by the work limit', () => {
  const encoder = new Encoder({ ...options, workLimit: 1024 });
  let [reads, longest] = [0, 0];
  for (let written = 0; !encoder.finished(); reads++) {
    written += encoder.write(data, written);
    if (written === data.length) encoder.finish();
    const before = encoder.totalInSize();
    encoder.read(null);
    longest = Math.max(longest, encoder.totalInSize() - before);
  }
  expect(longest).toBeLessThan(1024 + 8192);
  expect(reads).toBeGreaterThan(data.length / 1024);
});

describeWith('liblz')('with any flushes and members', () => {
  const kinds = [text, records, mixed, randomBytes, fibonacci, (size, seed) => periodic(size, 1 + seed, seed)];
  const part = fc.tuple(
    fc.nat(kinds.length - 1),
    fc.oneof(fc.nat(3000), fc.nat(120_000), fc.constant(450_000)),
    fc.nat(9),
  );
  const settings = fc.record({
    level: fc.constantFrom(4, 5, 6),
    dictionarySize: fc.constantFrom(140_000, dictionarySize, 1 << 18),
    memberSize: fc.constantFrom(Infinity, Infinity, 200_000),
  });

  test('each flush delivers all, C reads it, and the bytes depend on no size or limit', () => {
    const property = fc.property(fc.array(part, { minLength: 2, maxLength: 5 }), settings, (shapes, own) => {
      const parts = shapes.map(([kind, size, seed]) => kinds[kind](size, seed));
      const frames = flushAfterEach(parts, { ...own, bulk: true }, 1 << 20);
      const decoder = new Decoder();
      for (const [at, bytes] of parts.entries()) expect(receive(decoder, frames[at])).toHoldBytes(bytes);
      const { output, members } = drive(new CDecoder(), concat(...frames));
      expect(output).toHoldBytes(concat(...parts));
      expect(Math.max(...members.map(({ memberSize }) => memberSize))).toBeLessThanOrEqual(own.memberSize);
      const others = flushAfterEach(parts, { ...own, bulk: true, workLimit: 3000 }, 7001, 999);
      expect(concat(...others)).toHoldBytes(concat(...frames));
    });
    fc.assert(property, { numRuns: runs(8) });
  });

  test('the finder may change back and forth', () => {
    const long = concat(data, periodic(850_000, 5000, 3));
    const parts = [text(100), long, ...Array(12).fill(text(500, 2)), data.subarray(0, 99_000)];
    const packed = concat(...flushAfterEach(parts, { ...options, level: 4 }, 50_000));
    expect(drive(new CDecoder(), packed).output).toHoldBytes(concat(...parts));
    expect(concat(...flushAfterEach(parts, options, 333_333))).toHoldBytes(
      concat(...flushAfterEach(parts, { ...options, workLimit: 500 }, 4000)),
    );
  });
});

test('writes that come while a block is sorted change nothing', () => {
  expect(drive(new Encoder({ ...options, workLimit: 700 }), data, { writeSizes: [400] }).output).toHoldBytes(blocks);
  expect(decompress(blocks)).toHoldBytes(data);
});

describeWith('xz')('xz reads', () => {
  test.each(Object.entries({ xz, lzma }))('%s', (format, entry) => {
    const input = concat(data.subarray(140_000), randomBytes(70_000), data.subarray(0, 9999));
    const packed = entry.compress(input, options);
    expect(xzUnpack(packed, format).output).toHoldBytes(input);
    expect(drive(new entry.Encoder({ ...options, workLimit: 999 }), input, { writeSizes: [5000] }).output).toHoldBytes(
      packed,
    );
  });
});
