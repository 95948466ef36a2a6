import { compress, decompress, Encoder, LzipError } from 'lzlib-ts';
import { findMembers, merge, repair, salvage } from 'lzlib-ts/recover';
import { withZeros } from '../support/damage';
import { concat, randomBytes, seeded, text, withByte, withFlip } from '../support/data';
import { flushedStream, flushMessage, split } from '../support/drive';

const data = text(20_000);
const member = concat(compress(data));

test.each([
  ['first', (bytes) => concat(bytes, compress('next'))],
  ['last', (bytes) => concat(compress('before'), bytes)],
  ['before trailing data', (bytes) => concat(bytes, 'trailing text')],
])('mends any byte of a member that is %s', (_, place) => {
  const small = compress(data.subarray(0, 24));
  const expected = decompress(place(small));
  const next = seeded(1);
  for (let index = 0; index < small.length; index++) {
    const mended = repair(place(withByte(small, index, small[index] ^ (1 + next(255)))));
    expect(decompress(mended)).toHoldBytes(expected);
    // The dictionary size, and the last bytes of the LZMA data, have more than one right value.
    const isFree = index === 5 || (index >= small.length - 25 && index < small.length - 20);
    if (!isFree) expect(mended).toHoldBytes(place(small));
  }
});

test('mends a byte in each member, and leaves a sound file as it is', () => {
  const places = [1, 4, 6, 700, -8, 2, member.length - 99, -20, -13];
  const file = concat(...places.map(() => member), compress(''), 'text');
  expect(repair(concat(...places.map((place) => withFlip(member, place, 3)), compress(''), 'text'))).toHoldBytes(file);
  expect(repair(file)).toHoldBytes(file);
});

test('restores a dictionary size that is too small or not valid', () => {
  for (const byte of [0, 12, 0xff]) expect(repair(withByte(member, 5, byte))).toHoldBytes(member);
  const fast = compress(text(200_000), { level: 0 });
  expect(repair(withFlip(fast, 5, 4))).toHoldBytes(fast);
});

test('mends a flushed member, also at the first byte of a run', () => {
  const flushed = concat(flushedStream(new Encoder(), split(data.subarray(0, 60), 20)));
  for (let index = 6; index < flushed.length - 20; index++) {
    expect(decompress(repair(concat(withFlip(flushed, index, 6), 'text')))).toHoldBytes(data.subarray(0, 60));
  }
});

test('mends a byte long after the dictionary has wrapped', () => {
  const file = compress(concat(Buffer.alloc(17_400_000, ' '), text(100_000)), { level: 0 });
  expect(repair(withFlip(file, -3000))).toHoldBytes(file);
});

describe('an early byte that changes only a literal', () => {
  const file = concat(compress(concat([0xf1, 0xf2, 0xf3], text(300_000)), { level: 0 }));
  const faultOf = (bytes) => {
    try {
      decompress(bytes);
    } catch (error) {
      return error.message;
    }
  };

  test('is mended, though only the CRC shows it', () => {
    const damaged = [0, 1, 2, 3, 4, 5, 6, 7]
      .flatMap((bit) => [7, 8, 9].map((index) => withFlip(file, index, bit)))
      .filter((bytes) => /^CRC/.test(faultOf(bytes)));
    expect(damaged.length).toBeGreaterThan(0);
    expect(repair(damaged[0])).toHoldBytes(file);
  });
});

test('trials resume near the error', () => {
  const file = concat(compress(randomBytes(600_000), { level: 0 }));
  let steps = 0;
  expect(repair(withFlip(file, -5000), { onProgress: () => steps++ })).toHoldBytes(file);
  // One pass over the member takes some 75 steps, and each of hundreds of trials would take as many.
  expect(steps).toBeLessThan(2000);
});

test.each([
  [/member 2, at byte \d+: 512 bytes in a row are wiped/, concat(member, withZeros(member, 1024, 1536))],
  [/member 2.*cut off/, concat(member, member.subarray(0, -500))],
  [/member 2.*cut off/, concat(member, 'LZIP')],
  [/member 1.*trailer is lost or damaged/, withZeros(member, member.length - 20, Infinity)],
  [/member 1.*not its only fault/, withZeros(member, 0, 99)],
  [/member 1.*no change to one byte/, withFlip(withFlip(compress(data.subarray(0, 300)), 30), 99)],
  [/member 1.*no change to one byte/, withFlip(withFlip(compress(data.subarray(0, 99)), -20), -19)],
  [/4 bytes that are not part of any member/, concat(member, 'junk', member)],
  [/not lzip data.*looks like text/, data],
  [/input is empty/, concat()],
])('gives up with the reason: %s', (message, file) => {
  expect(() => repair(file)).toThrow(LzipError);
  expect(() => repair(file)).toThrow(message);
});

describe('a member with many flushes', () => {
  const lines = Array.from({ length: 20 }, (_, line) => concat(`line ${line}\n`));
  const flushed = flushedStream(new Encoder(), lines);

  test.each([4, 30])('is known by its trailer when its first %i bytes are lost', (size) => {
    const file = concat(member, withZeros(flushed, 0, size));
    expect(findMembers(file).map(({ state }) => state)).toEqual(['intact', 'damaged']);
    if (size > 4) return expect(() => repair(file)).toThrow(/member 2/);
    expect(repair(file)).toHoldBytes(concat(member, flushed));
    expect(merge([file, file])).toHoldBytes(concat(member, flushed));
  });

  test('that is unfinished, and followed by another, points to salvage, which reads both', () => {
    const encoder = new Encoder();
    const file = concat(...lines.map((line) => flushMessage(encoder, line)), member);
    expect(() => decompress(file)).toThrow(/unfinished member.*salvage/);
    expect(salvage(file).data).toHoldBytes(concat(...lines, data));
  });
});
