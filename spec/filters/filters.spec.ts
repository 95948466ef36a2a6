import { buffer } from 'node:stream/consumers';
import { Errno } from 'lzlib-ts';
import { compressAsync, createCompress } from 'lzlib-ts/node';
import { compress, Decoder, decompress, Encoder, XzCompressionStream } from 'lzlib-ts/xz';
import { concat, machineCode, randomBytes, seeded, text } from '../support/data';
import { drive, flushMessage, readAll, receive } from '../support/drive';
import { sample } from '../support/effort';
import { describeWith } from '../support/tools';
import { filterFlag, xzPack, xzUnpack } from '../support/xz';

/** Crowded with what the filters look for, so that candidates overlap in every way. */
function crowded(size, seed) {
  const next = seeded(seed);
  const telling = [
    0xe8, 0xe9, 0, 0xff, 0, 0xff, 1, 0xfe, 0x94, 0x97, 0x90, 0xf0, 0xeb, 0xf8, 0x48, 0x40, 0x7f, 0x50, 0x16, 0x28, 0x14,
  ];
  return randomBytes(size, seed).map((byte) => (next(5) ? telling[next(telling.length)] : byte));
}

const ALIGNMENTS = { x86: 1, arm: 4, armthumb: 2, arm64: 4, powerpc: 4, ia64: 16, sparc: 4 };
const CHAINS = [
  ...Object.entries(ALIGNMENTS).flatMap(([id, alignment]) =>
    sample([0, 0xfe_fff0 + alignment, 2 ** 29 - 8000, 2 ** 32 - 1008, 2 ** 31 - 400]).map((start) => [{ id, start }]),
  ),
  ...sample([1, 2, 7, 256]).map((distance) => [{ id: 'delta', distance }]),
  ['x86', { id: 'x86', start: 5 }, { id: 'x86', start: 77 }],
  [{ id: 'delta', distance: 3 }, 'arm64', 'x86'],
  ['ia64', 'armthumb', 'delta'],
  ['sparc', 'ia64', 'powerpc'],
];
const program = machineCode(10_000);
const LZMA2 = '--lzma2=preset=0,dict=64KiB';
const raw = { raw: true, level: 1, dictionarySize: 1 << 16 };

describeWith('xz')('against xz', () => {
  test.each(CHAINS.map((filters) => [filters.map(filterFlag).join(' '), filters]))('%s', (flags, filters) => {
    for (const data of [crowded(5, 1), concat(program, randomBytes(3000), crowded(12_003, 2))]) {
      const theirs = xzPack(data, '--format=raw', ...flags.split(' '), LZMA2);
      // Unpacking with LZMA2 alone leaves what the other filters made.
      const filtered = decompress(theirs, raw);
      if (data.length > 5) expect(filtered).not.toHoldBytes(data);
      const ours = compress(data, { ...raw, filters });
      expect(decompress(ours, raw)).toHoldBytes(filtered);
      for (const sizes of [[1, 2, 9, 700], [65_536]]) {
        const chunking = { writeSizes: sizes, readSizes: sizes };
        const workLimit = sizes.length > 1 ? 3 : undefined;
        expect(drive(new Decoder({ ...raw, filters, workLimit }), theirs, chunking).output).toHoldBytes(data);
        expect(drive(new Encoder({ ...raw, filters, workLimit }), data, chunking).output).toHoldBytes(ours);
      }
      expect(xzUnpack(compress(data, { level: 0, filters })).output).toHoldBytes(data);
      expect(decompress(xzPack(data, ...flags.split(' '), LZMA2))).toHoldBytes(data);
    }
  });

  test.each([
    { level: 6 },
    { level: 5, dictionarySize: 160 << 10 },
    { level: 1, dictionarySize: 4096 },
    { level: 1, blockSize: 100_001 },
    { level: 1, threads: 2, pieceSize: 100_001 },
  ])('filtered data passes every way of coding: %j', async (options) => {
    const data = concat(program, Buffer.alloc(400_000, crowded(3001, 3)), program);
    const all = { format: 'xz', threads: 0, filters: ['x86', 'ia64'], ...options };
    const packed = await compressAsync(data, all);
    expect(xzUnpack(packed).output).toHoldBytes(data);
    expect(await buffer(createCompress({ ...all, workLimit: 777 }).end(data))).toHoldBytes(packed);
  });
});

test('a flush behind a branch filter is refused, and harms nothing', () => {
  const options = { filters: ['delta', 'arm'] };
  const encoder = new Encoder(options);
  encoder.write(program);
  expect([encoder.syncFlush(), encoder.errno(), encoder.errorMessage()]).toEqual([
    -1,
    Errno.BadArgument,
    expect.stringMatching(/no flush behind the arm filter/),
  ]);
  expect(decompress(concat(readAll(encoder), drive(encoder, program).output))).toHoldBytes(concat(program, program));
  expect(() => new XzCompressionStream({ ...options, flushEachChunk: true })).toThrow(RangeError);
  expect(() => createCompress({ ...options, format: 'xz' }).flush()).toThrow(/no flush behind/);
});

test('a flush behind delta delivers all', () => {
  const [encoder, decoder] = [new Encoder({ filters: ['delta'] }), new Decoder()];
  for (const size of [1, 7000, 30]) expect(receive(decoder, flushMessage(encoder, text(size)))).toHoldBytes(text(size));
});

test.each([
  ['x86', /filters must be an array/],
  [['bcj2'], /id must be 'x86', .* not 'bcj2'/],
  [[null], /id must be/],
  [['x86', 'x86', 'x86', 'x86'], /3 at most/],
  [[{ id: 'arm', start: 2 }], /start must be a multiple of 4/],
  [[{ id: 'x86', distance: 2 }], /takes no distance/],
  [[{ id: 'delta', distance: 257 }], /distance must be an integer from 1 to 256/],
])('filters: %j is a bad option', (filters, message) => {
  expect(() => compress('', { filters })).toThrow(message);
  expect(() => decompress(concat(), { ...raw, filters })).toThrow(message);
});
