import fc from 'fast-check';
import { compress, Encoder } from 'lzlib-ts';
import { findMembers, merge, repair, salvage } from 'lzlib-ts/recover';
import { withNoise, withZeros } from '../support/damage';
import { concat, randomBytes, text, withByte, withFlip } from '../support/data';
import { flushedStream, split } from '../support/drive';
import { runs } from '../support/effort';

const data = text(6000);
const member = concat(compress(data));
const flushed = concat(flushedStream(new Encoder(), split(data.subarray(0, 900), 3)));

function regionsOf(parts) {
  let offset = 0;
  return parts.map(([state, { length: size }]) => ({ offset: (offset += size) - size, size, state }));
}

describe('findMembers', () => {
  const intact = ['intact', member];
  const damaged = (bytes) => ['damaged', bytes];
  const foreign = (bytes) => ['foreign', concat(bytes)];

  test.each([
    ['nothing', []],
    ['no member', [foreign(data)]],
    ['sound members', [intact, ['intact', compress('')], ['intact', flushed]]],
    ['foreign bytes', [foreign('\ufeff'), intact, foreign('\n'), intact, foreign(randomBytes(70_000))]],
    ['a zeroed sector', [intact, damaged(withZeros(member, 512, 1024)), foreign('text'), intact]],
    ['a wrong magic', [damaged(withFlip(member, 0)), damaged(withFlip(member, 3)), intact]],
    ['a lost header', [intact, foreign('text'), damaged(withZeros(member, 0, 512)), intact]],
    ['a lost trailer', [damaged(withNoise(member, member.length - 20, member.length)), foreign('text'), intact]],
    ['wrong trailers', [damaged(withFlip(member, -20)), damaged(withFlip(member, -8)), damaged(withFlip(member, -16))]],
    ['a sector across two members', [damaged(withZeros(member, 2000, Infinity)), damaged(withZeros(member, 0, 99))]],
    ['a member with both ends lost', [intact, foreign(member.subarray(100, -100)), intact]],
    [
      'cuts',
      [damaged(member.subarray(0, 900)), intact, damaged(member.subarray(0, -9)), intact, damaged(concat('LZ'))],
    ],
    ['a damaged flushed member', [damaged(withFlip(flushed, 99)), foreign('trailing text')]],
    ['a false header', [foreign('a '), damaged(concat(member.subarray(0, 6), 'is a header')), intact]],
  ])('%s', (_, parts) => {
    expect(findMembers(concat(...parts.map(([, bytes]) => bytes)))).toEqual(regionsOf(parts));
  });

  test('finds every intact member among any pieces, and covers the input', () => {
    const place = fc.nat(member.length - 1);
    const piece = fc.oneof(
      fc.constant(member),
      fc.tuple(place, place).map(([start, end]) => member.subarray(start, end)),
      fc.nat(40).map((size) => member.subarray(0, size)),
      fc.nat(40).map((size) => member.subarray(member.length - size)),
      fc.nat(2000).map((size) => Buffer.alloc(size)),
      fc.nat(member.length - 100).map((start) => withNoise(member, start, start + 50)),
    );
    const property = fc.property(fc.array(piece, { maxLength: 8 }), (pieces) => {
      const file = concat(...pieces);
      const regions = findMembers(file);
      expect(regions).toEqual(regionsOf(regions.map(({ state, size }) => [state, { length: size }])));
      expect(regions.reduce((total, { size }) => total + (size > 0 ? size : NaN), 0)).toBe(file.length);
      const expected = regionsOf(pieces.map((bytes) => [bytes === member ? 'intact' : '', bytes]));
      expect(regions).toEqual(expect.arrayContaining(expected.filter(({ state }) => state)));
      expect(salvage(file).losses).toMatchObject(
        regions.filter(({ state }) => state !== 'intact').map(({ offset, size }) => ({ offset, size })),
      );
    });
    fc.assert(property, { numRuns: runs(300) });
  });

  test('finds a member after thousands of false headers', () => {
    const headers = Buffer.alloc(7 * 5000, member.subarray(0, 7));
    const regions = findMembers(concat(headers, member, headers));
    expect(regions.filter(({ state }) => state === 'intact')).toEqual([
      { offset: headers.length, size: member.length, state: 'intact' },
    ]);
  });
});

describe('salvage', () => {
  test('gives intact members, and what a damaged one decodes before its error', () => {
    const result = salvage(concat(member, 'junk', withZeros(member, 1500, 2000), member));
    expect(result.data.subarray(0, 8000)).toHoldBytes(concat(data, data.subarray(0, 2000)));
    expect(result.data.subarray(-6000)).toHoldBytes(data);
    expect(result.losses).toEqual([
      { offset: member.length, size: 4, message: expect.stringContaining('not part of any member') },
      {
        offset: member.length + 4,
        size: member.length,
        message: expect.stringMatching(new RegExp(`^corrupt data.*gave ${result.data.length - 12_000} bytes`)),
      },
    ]);
  });

  test('gives only right bytes from a cut-off member, wherever it stands', () => {
    for (let size = 1; size < member.length; size += 97) {
      const alone = salvage(member.subarray(0, size));
      expect(alone.data).toHoldBytes(data.subarray(0, alone.data.length));
      expect(alone.data.length).toBeGreaterThan(size - 50);
      expect(salvage(concat(member.subarray(0, size), member)).data).toHoldBytes(concat(alone.data, data));
    }
  });

  describe('with a dictionary size that is valid, but too small', () => {
    const long = concat(Buffer.alloc(100_000), text(100_000));
    const file = withByte(concat(compress(long, { level: 0 })), 5, 12);

    test('gives all the data, once', () => {
      const result = salvage(concat(file, member));
      expect(result.data).toHoldBytes(concat(long, data));
      expect(result.losses).toEqual([
        { offset: 0, size: file.length, message: expect.stringMatching(/too small.*all 200000 bytes/) },
      ]);
    });

    test.each([
      ['its CRC is wrong too', withFlip(file, -20), {}],
      ['maxDictionarySize allows no more', file, { maxDictionarySize: 4096 }],
    ])('stops at the error if %s', (_, source, options) => {
      const result = salvage(source, options);
      expect(result.data).toHoldBytes(long.subarray(0, result.data.length));
      expect(result.losses[0].message).toMatch(new RegExp(`beyond the dictionary.*gave ${result.data.length} bytes`));
    });
  });

  test.each([
    [/corrupt header.*all 6000 bytes/, withZeros(member, 0, 6)],
    [/nonzero first/, withByte(member, 6, 1)],
    [/CRC mismatch/, withFlip(member, -20)],
    [/within its trailer/, member.subarray(0, -1)],
  ])('gives all the data of a member with %s', (message, file) => {
    const result = salvage(file);
    expect(result.data).toHoldBytes(data);
    expect(result.losses).toEqual([{ offset: 0, size: file.length, message: expect.stringMatching(message) }]);
  });
});

describe.each([
  ['findMembers', findMembers],
  ['salvage', salvage],
  ['repair', repair],
  ['merge', (source, options) => merge([source, withFlip(concat(member, member), 40)], options)],
])('%s', (name, action) => {
  const file = withFlip(concat(member, member), 900);

  test('reads a source that gives short reads, and changes no input', () => {
    const before = Buffer.from(file);
    const read = (buffer, position) => file.copy(buffer, 0, position, position + 333);
    expect(action({ size: file.length, read })).toEqual(action(file));
    expect(file).toHoldBytes(before);
  });

  test('passes on the failure of a source, and refuses one that lies', () => {
    expect(() => action({ size: file.length, read: () => JSON.parse('{') })).toThrow(/JSON/);
    expect(() => action({ size: file.length, read: () => 0 })).toThrow(/ends before its stated size/);
    expect(() => action(new Blob([file]))).toThrow(TypeError);
  });

  test('reports progress, and ends when that throws', () => {
    const calls = [];
    action(file, { onProgress: (...figures) => calls.push(figures) });
    expect(calls.at(-1)).toEqual([file.length, file.length]);
    expect(calls).toEqual(calls.toSorted(([first], [second]) => first - second));
    expect(calls.some(([done]) => done > 0 && done < file.length)).toBe(true);
    const onProgress = jest.fn(() => JSON.parse('{'));
    expect(() => action(file, { onProgress })).toThrow(/JSON/);
    expect(onProgress).toHaveBeenCalledTimes(1);
  });

  test('lets other coders run during its progress', () => {
    expect(action(file, { onProgress: () => findMembers(flushed.subarray(0, 60)) })).toEqual(action(file));
  });

  test('keeps to its limits', () => {
    for (const options of [7, { maxDictionarySize: 0 }, { maxOutputSize: -1 }, { onProgress: true }]) {
      expect(() => action(file, options)).toThrow(RangeError);
    }
    expect(() => action(file, { maxDictionarySize: 4096 })).toThrow(/over maxDictionarySize/);
    if (name !== 'findMembers') expect(() => action(file, { maxOutputSize: 999 })).toThrow(/than maxOutputSize/);
  });
});
