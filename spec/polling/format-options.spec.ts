// An option of one format is obeyed or refused by every other, in every entry point.
import { buffer } from 'node:stream/consumers';
import * as lzip from 'lzlib-ts';
import * as lzma from 'lzlib-ts/lzma';
import * as node from 'lzlib-ts/node';
import { salvage } from 'lzlib-ts/recover';
import * as web from 'lzlib-ts/web';
import * as xz from 'lzlib-ts/xz';
import { text } from '../support/data';
import { drive } from '../support/drive';

const ENTRIES = { lzip, xz, lzma };
const data = text(30_000);
const [LZMA_OR_XZ, XZ, LZIP, MESSAGES] = [/'lzma' or 'xz'/, /'xz', without raw/, /format 'lzip'/, /MessageEncoder/];

function callsOf(format, side, options) {
  const entry = ENTRIES[format];
  const Stream =
    entry[
      Object.keys(entry).find((name) => name.endsWith(side === 'encode' ? 'CompressionStream' : 'DecompressionStream'))
    ];
  const create = side === 'encode' ? 'createCompress' : 'createDecompress';
  const packed = entry.compress(data);
  const calls = [
    () => (side === 'encode' ? entry.compress(data, options) : entry.decompress(packed, options)),
    () => new Stream(options),
    ...[node, web].map((host) => () => host[create]({ ...options, format, threads: 2 })),
  ];
  if (side === 'decode' && entry.readIndex) calls.push(() => entry.decompressRange(packed, 0, 1, options));
  if (side === 'decode' && format === 'lzip') calls.push(() => salvage(packed, options));
  return calls;
}

const inBothDirections = [
  ['lzip', { filters: ['x86'] }, LZMA_OR_XZ],
  ['lzip', { raw: true }, LZMA_OR_XZ],
  ['lzip', { lc: 0 }, LZMA_OR_XZ],
  ['lzip', { lp: 2 }, LZMA_OR_XZ],
  ['lzip', { pb: 0 }, LZMA_OR_XZ],
  ['lzip', { frames: 'compact' }, MESSAGES],
  ['xz', { frames: 'lzlib' }, MESSAGES],
  ['xz', { preset: 9 }, /use level/],
  ['lzma', { checksum: true }, MESSAGES],
  ...Object.keys(ENTRIES).map((format) => [format, { preset: 'words' }, MESSAGES]),
];
const inEncoders = [
  ['lzip', { check: 'sha256' }, XZ],
  ['lzip', { blockSize: 4096 }, XZ],
  ['lzma', { check: 'crc32' }, XZ],
  ['lzma', { blockSize: 4096 }, XZ],
  ['lzma', { memberSize: 4096 }, LZIP],
  ['xz', { memberSize: 4096n }, LZIP],
  ['xz', { raw: true, check: 'crc32' }, XZ],
  ['xz', { raw: true, blockSize: 4096 }, XZ],
];

test.each([
  ...[...inBothDirections, ...inEncoders].map((row) => ['encode', ...row]),
  ...inBothDirections.map((row) => ['decode', ...row]),
])('to %s %s, %p is a bad option that says where it belongs', (side, format, options, home) => {
  for (const call of callsOf(format, side, options)) {
    expect(call).toThrow(RangeError);
    expect(call).toThrow(home);
  }
  const coder = new ENTRIES[format][side === 'encode' ? 'Encoder' : 'Decoder'](options);
  expect([coder.errno(), coder.errorMessage()]).toEqual([lzip.Errno.BadArgument, expect.stringMatching(home)]);
});

test.each([
  ['lzip', { lc: 3, lp: 0, pb: 2, raw: false, filters: [], check: 'crc32', blockSize: Infinity, checksum: true }],
  ['xz', { memberSize: 2n ** 63n - 1n, checksum: true }],
  ['lzma', { memberSize: Infinity, check: 'none', checksum: false }],
])('%s accepts what holds anyway, and what is not its concern', (format, holding) => {
  const { compress, decompress } = ENTRIES[format];
  const options = { ...holding, preset: '', legacy: true, maxOutputSize: 1e6, pieceSize: 1 << 20, colour: 'red' };
  expect(compress(data, options)).toHoldBytes(compress(data));
  const encoderOnly = { level: 1, check: 'sha256', blockSize: 4096, memberSize: 4096, size: 1 };
  expect(decompress(compress(data), { ...options, ...encoderOnly })).toHoldBytes(data);
});

test.each([
  { raw: true },
  { filters: ['x86'] },
  { lp: 2 },
  { check: 'crc64' },
  { blockSize: 9e3 },
  { memberSize: 9e3 },
])('a MessageEncoder refuses %j', (options) =>
  expect(() => new lzip.MessageEncoder(options)).toThrow(/needs the format/),
);

test.each(Object.keys(ENTRIES))('%s takes null and false for no option', (format) => {
  const { compress, decompress } = ENTRIES[format];
  for (const options of [{ filters: null, size: null }, { filters: false }])
    expect(decompress(compress(data, options), options)).toHoldBytes(data);
});

test('a MessageDecoder refuses filters, and ranges refuse raw', async () => {
  expect(() => new lzip.MessageDecoder({ filters: ['x86'] })).toThrow(LZMA_OR_XZ);
  await expect(xz.openReader(xz.compress(data), { raw: true })).rejects.toThrow(/has no index/);
});

test.each([0, 2])("'auto' judges the options once it knows the format, with %i threads", async (threads) => {
  const options = { format: 'auto', filters: ['x86'], lp: 1, threads };
  expect(await node.decompressAsync(xz.compress(data, { filters: ['x86'] }), options)).toHoldBytes(data);
  const refusal = node.decompressAsync(lzip.compress(data), options);
  await expect(refusal).rejects.toThrow(node.LzipError);
  await expect(refusal).rejects.toMatchObject({ code: 'LZ_bad_argument', message: expect.stringMatching(LZMA_OR_XZ) });
});

describe.each([
  ['lzip', {}],
  ['lzip', { memberSize: 4096 }],
  ['xz', {}],
  ['xz', { blockSize: 8192 }],
  ['xz', { raw: true, dictionarySize: 4096 }],
  ['lzma', {}],
])('size, on %s with %j,', (format, settings) => {
  const { compress, decompress, Encoder } = ENTRIES[format];
  const onThreads = (size) => ({ ...settings, size, format, threads: 2, pieceSize: 8192 });

  test.each([data.length, BigInt(data.length)])('passes as %p', async (size) => {
    expect(decompress(compress(data, { ...settings, size }), settings)).toHoldBytes(data);
    expect(decompress(await node.compressAsync(data, onThreads(size)), settings)).toHoldBytes(data);
  });

  test.each([
    [data.length - 1, /at least 30000 bytes/],
    [data.length + 1, /only 30000 bytes/],
  ])('fails as %i', async (size, message) => {
    const { errno, message: actual } = drive(new Encoder({ ...settings, size }), data);
    expect([errno, actual]).toEqual([lzip.Errno.BadArgument, expect.stringMatching(message)]);
    expect(() => compress(data, { ...settings, size })).toThrow(message);
    await expect(buffer(node.createCompress(onThreads(size)).end(data))).rejects.toThrow(message);
  });
});

test('a bigint where only a number will do is named as one', () => {
  expect(() => lzip.compress(data, { level: 3n })).toThrow('level must be a number, not the bigint 3');
});
