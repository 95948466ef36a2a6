import { compress as compressLzip, Errno } from 'lzlib-ts';
import { compress, Decoder, decompress, Encoder, LzmaCompressionStream } from 'lzlib-ts/lzma';
import { compress as compressXz } from 'lzlib-ts/xz';
import { isLzma, roundDictionarySize } from '../../lib/lzma/header';
import { withMarker } from '../support/craft';
import { bitFlipsOf, concat, mixed, randomBytes, text, withByte } from '../support/data';
import { drive } from '../support/drive';
import { LEVELS, sample } from '../support/effort';
import { describeWith, useScratchFolders } from '../support/tools';
import { withLzmaHeader, xzPack, xzUnpack, xzVerdicts } from '../support/xz';

const folderWith = useScratchFolders();
const data = mixed(150_001);
const small = concat(text(50), Buffer.alloc(30, 'ab'));
const pack = (input, ...flags) => xzPack(input, '--format=lzma', ...flags);
const ENDINGS = {
  'a marker': (input, options?) => compress(input, options),
  'a size': (input, options?) => compress(input, { ...options, size: input.length }),
  'a size and a marker': (input, options?) => withLzmaHeader(compress(input, options), { size: input.length }),
};

function decodeBothWays(bytes) {
  const whole = drive(new Decoder(), bytes);
  const writeSizes = bytes.length < 1000 ? [1] : [1, 2, 999];
  const trickled = drive(new Decoder({ workLimit: 70 }), bytes, { writeSizes, readSizes: [1, 500] });
  expect([trickled.errno, trickled.message]).toEqual([whole.errno, whole.message]);
  expect(trickled.output).toHoldBytes(whole.output);
  return whole;
}

describeWith('xz')('with xz', () => {
  function expectBothToRead(packed, expected) {
    const [ours, theirs] = [decodeBothWays(packed), xzUnpack(packed, 'auto')];
    expect([ours.errno, theirs.ok]).toEqual([Errno.Ok, true]);
    expect(ours.members).toEqual([{ dataSize: expected.length, memberSize: packed.length }]);
    for (const { output } of [ours, theirs]) expect(output).toHoldBytes(expected);
  }

  test.each([
    '-0',
    '-6',
    '-9e',
    ...['dict=4KiB', 'lc=0,lp=0,pb=0', 'lc=4,pb=4', 'lc=0,lp=4,dict=64KiB', 'lc=2,lp=2,pb=1'].map(
      (options) => `--lzma1=${options}`,
    ),
  ])('we read %s', (flag) => {
    const packed = pack(data, flag);
    expect(isLzma(packed)).toBe(true);
    expectBothToRead(packed, data);
  });

  test.each([3, 4, 273])('a marker of length %i is the end too', (length) => {
    const streamWith = (markerLength) =>
      concat(compress('').subarray(0, 13), withMarker(7, markerLength).subarray(6, -40));
    const expected = decompress(streamWith(2));
    expect(expected).toHaveLength(7);
    expectBothToRead(streamWith(length), expected);
    expectBothToRead(withLzmaHeader(streamWith(length), { size: 7 }), expected);
  });

  describe.each(Object.keys(ENDINGS))('ending with %s', (ending) => {
    test('both read ours, at every level and the smallest sizes', () => {
      const cases = [
        ...LEVELS.map((level) => [data.subarray(0, 40_000 + level), { level }]),
        ...[0, 1, 2, 65_263].map((size) => [data.subarray(0, size), { dictionarySize: 5000 }]),
      ];
      for (const [input, options] of cases) {
        expectBothToRead(ENDINGS[ending](input, options), input);
      }
    });

    const packed = ENDINGS[ending](small, { level: 0 });

    test('every cut is an early end, after right bytes', () => {
      const cuts = Array.from(packed, (_, size) => packed.subarray(0, size));
      expect(xzVerdicts(cuts, folderWith(), 'lzma')).not.toContain(true);
      for (const { errno, output } of cuts.map(decodeBothWays)) {
        expect(errno).toBe(Errno.UnexpectedEof);
        expect(output).toHoldBytes(small.subarray(0, output.length));
      }
    });

    test('every bit flip gets the verdict of xz -t', () => {
      const flips = sample(bitFlipsOf(packed));
      // Having no magic to go by, xz refuses dictionary sizes that are not round. We read them.
      const rounded = flips.map((bytes) => withLzmaHeader(bytes, { dictionarySize: 4096 }));
      const verdicts = flips.map((bytes) => decodeBothWays(bytes).errno === Errno.Ok);
      expect(verdicts).toEqual(xzVerdicts(rounded, folderWith(), 'lzma'));
    });
  });
});

test.each([
  ['a marker before the size', withLzmaHeader(compress(small), { size: 81 }), /ends after 80 bytes, but .* 81/, 80],
  ['a size of 2^62', withLzmaHeader(compress(small), { size: 2n ** 62n }), /ends after 80 bytes/, 80],
  ['a match past the size', withLzmaHeader(compress(small), { size: 79 }), /past the header's size, 79/, 79],
  ['a symbol after the size', withLzmaHeader(compress(small), { size: 1 }), /past the header's size, 1/, 1],
  ['data after a size of 0', withLzmaHeader(compress(small), { size: 0 }), /past the header's size, 0/, 0],
  ['other properties than it was coded with', withLzmaHeader(compress(small), { properties: 8 }), /corrupt data/, 0],
  ['a nonzero first byte', withByte(compress(small), 13, 1), /nonzero first/, 0],
  ['a code that does not end at 0', withByte(compress(small), -1, compress(small).at(-1) + 1), /end at 0/, 80],
])('refuses %s', (_, bytes, cause, goodSize) => {
  const output = small.subarray(0, goodSize);
  expect(decodeBothWays(bytes)).toMatchObject({
    errno: Errno.DataError,
    message: expect.stringMatching(cause),
    output,
  });
});

test('a dictionary under 4 KiB means 4 KiB, and any larger one is exact', () => {
  const reaching = (distance, dictionarySize) => {
    const input = concat(randomBytes(99), Buffer.alloc(distance - 99), randomBytes(99));
    return decodeBothWays(withLzmaHeader(compress(input), { dictionarySize })).errno;
  };
  expect([reaching(4096, 0), reaching(5001, 5001), reaching(5001, 2 ** 32 - 1)]).toEqual([
    Errno.Ok,
    Errno.Ok,
    Errno.Ok,
  ]);
  expect([reaching(4097, 0), reaching(5002, 5001)]).toEqual([Errno.DataError, Errno.DataError]);
});

test('a second stream is trailing data', () => {
  const twice = concat(compress(small), compress(small));
  expect(decompress(twice, { trailing: 'loose' })).toHoldBytes(small);
  expect(() => decompress(twice, { trailing: 'error' })).toThrow(
    `trailing data after the stream (at input byte ${twice.length / 2})`,
  );
});

test('data that is not of the promised size is an error', () => {
  const [long, short] = [new Encoder({ size: 79 }), new Encoder({ size: 81 })];
  expect([long.write(small, 0, 79), long.write(small, 79), long.errno(), long.finish(), long.read(null)]).toEqual([
    79,
    -1,
    Errno.BadArgument,
    -1,
    -1,
  ]);
  expect([short.write(small), short.finish(), short.errno(), short.read(null), short.finished()]).toEqual([
    80,
    -1,
    Errno.BadArgument,
    -1,
    false,
  ]);
  expect(() => compress(small, { size: 79 })).toThrow('size is 79, but the data has at least 80 bytes');
  expect(() => compress(small, { size: 81 })).toThrow('size is 81, but the data has only 80 bytes');
  expect(() => compress('', { size: 1 })).toThrow('only 0 bytes');
});

test.each([-1, 1.5, Infinity, '3'])('size %s is refused', (size) => {
  expect(() => compress(small, { size })).toThrow(/^size must be an integer/);
});

test('there is no flush', () => {
  expect(() => new LzmaCompressionStream({ flushEachChunk: true })).toThrow(/no flush/);
});

test('dictionary sizes round up to 2^n or 3 * 2^n', () => {
  expect([4096, 4097, 6144, 6145, 2 ** 29 - 1].map(roundDictionarySize)).toEqual([4096, 6144, 6144, 8192, 2 ** 29]);
});

test('other data is not taken for .lzma', () => {
  const others = [compressXz(small), compressLzip(small), text(99), Buffer.alloc(99), compress(small).subarray(0, 12)];
  expect([...others, ...Array.from({ length: 999 }, (_, seed) => randomBytes(14, seed))].filter(isLzma)).toEqual([]);
  expect(() => decompress(compressXz(small))).toThrow(expect.objectContaining({ errno: Errno.HeaderError }));
});
