import { compress, decompress, LzipError, readIndex } from 'lzlib-ts';
import { merge } from 'lzlib-ts/recover';
import { copiesWithBadSectors, withNoise, withZeros } from '../support/damage';
import { concat, seeded, text, withByte, withFlip } from '../support/data';
import { sample } from '../support/effort';

const data = text(500_000);
const single = concat(compress(data, { level: 0 }));
const several = concat(compress(data.subarray(0, 100_000), { memberSize: 8000 }), compress(''));
const { members } = readIndex(several);

function expectMerged(file, ...copies) {
  expect(merge(copies)).toHoldBytes(file);
  expect(merge(copies.toReversed())).toHoldBytes(file);
}

describe.each([
  ['zeroed', withZeros],
  ['overwritten', withNoise],
])('%s sectors', (_, spoil) => {
  test.each([
    [2, 1],
    [2, 6],
    [3, 6],
  ])('%i copies with %i each', (copyCount, sectorCount) => {
    for (let seed = 10; seed < 20; seed++) {
      const file = seed % 2 ? single : several;
      expect(merge(copiesWithBadSectors(file, seeded(seed), copyCount, sectorCount, spoil))).toHoldBytes(file);
    }
  });

  test('that meet', () => {
    expectMerged(single, spoil(single, 4096, 4608), spoil(single, 4608, 5120, 2));
  });

  test('that overlap in each pair of three copies', () => {
    const copies = [spoil(single, 4000, 5000), spoil(single, 4500, 5500, 2), spoil(single, 5200, 6000, 3)];
    expectMerged(single, ...copies);
  });

  test('over headers and trailers, and over all of the last members', () => {
    const { memberOffset } = members[2];
    const first = spoil(spoil(several, 0, 512), memberOffset - 200, memberOffset + 200);
    expectMerged(several, first, spoil(several, members[4].memberOffset, several.length));
  });
});

test('thousands of scattered bits', () => {
  const scattered = (start, size, count) => {
    const copy = Buffer.from(single);
    const next = seeded(start);
    for (let flips = 0; flips < count; flips++) copy[start + next(size)] ^= 1 << next(8);
    return copy;
  };
  expectMerged(single, scattered(50_000, 30_000, 3000), scattered(90_000, 1000, 80));
});

test('single bytes that take turns, closely', () => {
  const flipped = (first) => [0, 1, 2, 3, 4].reduce((copy, step) => withFlip(copy, first + 20 * step), single);
  expectMerged(single, flipped(7000), flipped(7010));
});

test('each pair of wrong bytes in a small member', () => {
  const small = concat(compress('some words'), compress('more'));
  for (const first of sample([...small.keys()])) {
    for (let second = first + 1; second < small.length; second += 3) {
      const merged = merge([withFlip(small, first, 7), withFlip(small, second, 7)]);
      expect(readIndex(merged).members).toHaveLength(2);
      expect(merged.filter((byte, index) => byte !== small[index] && ![first, second].includes(index))).toHaveLength(0);
      expect(decompress(merged)).toHoldBytes('some wordsmore');
    }
  }
});

test('an early byte that only the CRC shows', () => {
  const file = concat(compress(concat([0xf1, 0xf2, 0xf3], data), { level: 0 }));
  for (let bit = 0; bit < 8; bit++) expectMerged(file, withFlip(file, 8, bit), withFlip(file, 5000));
});

test('takes the dictionary size that is right, not just one that serves', () => {
  for (const byte of [0, 12, 0x34, 29]) expectMerged(single, withByte(single, 5, byte), withFlip(single, 900));
});

test('keeps trailing data, by vote', () => {
  const file = concat(several, text(2000));
  const end = file.length;
  expectMerged(file, withZeros(file, end - 600, end - 100), withFlip(file, 99));
  expectMerged(file, withFlip(file, -5), withFlip(file, 99), withFlip(file, -9));
});

test.each([
  [/member 1.*wiped in all/, [withZeros(single, 1000, 1512), withZeros(single, 1400, 1912)]],
  [/member 2.*share some damage/, [withFlip(several, 9000), withFlip(withFlip(several, 9000), 99)]],
  [/member 1.*share some damage/, [withFlip(single, -20), withFlip(single, -20, 1)]],
  [
    /member 2.*header is lost/,
    [0, 9].map((more) => withZeros(concat(single, single), single.length, single.length + 6 + more)),
  ],
  [/cut off/, [concat(single, 'LZIP'), concat(single, 'LZIP')]],
  [/differ in size/, [single, single.subarray(1)]],
  [/not lzip data/, [data, withFlip(data, 1)]],
  [/input is empty/, [concat(), concat()]],
])('gives up with the reason: %s', (message, copies) => {
  expect(() => merge(copies)).toThrow(LzipError);
  expect(() => merge(copies)).toThrow(message);
});

test('needs an array of two or more', () => {
  expect(() => merge(single)).toThrow(TypeError);
  expect(() => merge([single, 'b.lz'])).toThrow(TypeError);
  expect(() => merge([single])).toThrow(RangeError);
});

test('an empty member that has lost its magic hides no later one', () => {
  const members = ['a', '', 'b'].map((words) => concat(compress(words)));
  const file = concat(members[0], ...members.slice(1).map((member) => withZeros(member, 0, 4)));
  expect(merge([file, file])).toHoldBytes(concat(...members));
});

test.each(['', 'a few words'])('the work on many members of %j that all lack their magic is linear', (words) => {
  const member = compress(words);
  const file = concat(member, ...Array(300).fill(withZeros(member, 0, 4)), member);
  let readSize = 0;
  const read = (buffer, position) => ((readSize += buffer.length), file.copy(buffer, 0, position));
  expect(merge([file, { size: file.length, read }])).toHoldBytes(concat(...Array(302).fill(member)));
  expect(readSize).toBeLessThan(10 * file.length);
});
