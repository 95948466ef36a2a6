import fc from 'fast-check';
import { compress, decompressRange, LzipError, readIndex } from 'lzlib-ts';
import { concat, mixed, randomBytes, text, withFlip } from '../support/data';
import { describeWith, run, useScratchFolders } from '../support/tools';

const data = text(100_000);
const packed = concat(
  compress(data.subarray(0, 60_000), { memberSize: 4096 }),
  compress(''),
  compress(data.subarray(60_000)),
);
const { members } = readIndex(packed);
const scratchFolder = useScratchFolders();

/** A source that gives short reads, and counts the bytes. */
function sourceOf(bytes) {
  return {
    size: bytes.length,
    bytesRead: 0,
    read(buffer, position) {
      const count = bytes.copy(buffer, 0, position, position + 1000);
      this.bytesRead += count;
      return count;
    },
  };
}

describe('readIndex', () => {
  test('reads only headers and trailers', () => {
    const source = sourceOf(packed);
    expect(readIndex(source)).toEqual({ members, dataSize: data.length, trailingSize: 0 });
    expect(source.bytesRead).toBeLessThan(40 * members.length);
  });

  test.each([1, 35, 65_500, 65_537, 200_000])('passes over %i trailing bytes', (size) => {
    for (const rest of [Buffer.alloc(size), randomBytes(size)]) {
      expect(readIndex(sourceOf(concat(packed, rest)))).toEqual({ members, dataSize: data.length, trailingSize: size });
    }
  });

  test('reports every cut that is not between members, and damage to the structure', () => {
    const small = compress('a few words');
    const two = concat(small, small);
    for (let size = 0; size < two.length; size++)
      if (size !== small.length) expect(() => readIndex(two.subarray(0, size))).toThrow(LzipError);
    const { memberOffset } = members[2];
    for (const index of [0, 4, memberOffset, memberOffset + 4, memberOffset - 8, memberOffset - 9, -8]) {
      expect(() => readIndex(withFlip(packed, index))).toThrow(LzipError);
    }
  });

  test('reports a source that misbehaves', () => {
    expect(() => readIndex({ ...sourceOf(packed), read: () => 0 })).toThrow(/ends before its stated size/);
    expect(() => readIndex({ size: 100, read: async () => 7 })).toThrow(TypeError);
  });
});

describe('decompressRange', () => {
  test('gives what a slice of the data would', () => {
    const place = fc.oneof(fc.nat(110_000), fc.constantFrom(...members.map((member) => member.dataOffset)));
    fc.assert(
      fc.property(place, place, (first, second) => {
        const [start, end] = [Math.min(first, second), Math.max(first, second)];
        expect(decompressRange(sourceOf(packed), start, end)).toHoldBytes(data.subarray(start, end));
      }),
    );
  });

  test('decodes only the members that it needs, and checks those whole', () => {
    const { dataOffset, dataSize, memberOffset, memberSize } = members[1];
    const damaged = withFlip(packed, memberOffset + memberSize - 20);
    expect(decompressRange(damaged, 0, dataOffset)).toHoldBytes(data.subarray(0, dataOffset));
    expect(decompressRange(damaged, dataOffset + dataSize, Infinity)).toHoldBytes(data.subarray(dataOffset + dataSize));
    expect(() => decompressRange(damaged, dataOffset, dataOffset + 1)).toThrow(
      new RegExp(`^CRC[^(]*\\(at input byte ${memberOffset + memberSize}\\)$`),
    );
  });

  test.each([
    [-1, 5],
    [5, 4],
    [0.5, 4],
    [0, undefined],
  ])('(%s, %s) is a RangeError', (start, end) => {
    expect(() => decompressRange(packed, start, end)).toThrow(RangeError);
  });
});

describeWith(
  'lzip.lzip',
  'plzip',
  'tarlz',
)('against lzip -lvv', () => {
  const input = mixed(900_000);

  test.each([
    ['lzip.lzip', ['-c0', '-b100k', 'input']],
    ['plzip', ['-c1', '-B100k', 'input']],
    ['tarlz', ['-c', '--no-solid', '-f', '-', 'input', 'data']],
  ])('on a file from %s', (command, args) => {
    const file = concat(run(command, args, { cwd: scratchFolder({ input, data }) }).stdout, 'some trailing data');
    const cwd = scratchFolder({ file });
    const [, summary, , ...rows] = String(run('lzip.lzip', ['-lvv', 'file'], { cwd }).stdout)
      .trim()
      .split('\n');
    const numbersOf = (line) => line.match(/\d+/g).map(Number);
    const index = readIndex(file);
    expect(rows.length).toBeGreaterThan(1);
    expect(
      index.members.map((member, at) => [
        at + 1,
        member.dataOffset,
        member.dataSize,
        member.memberOffset,
        member.memberSize,
      ]),
    ).toEqual(rows.map(numbersOf));
    const dictionarySize = Math.max(...index.members.map((member) => member.dictionarySize));
    expect([
      dictionarySize / (summary.includes('MiB') ? 2 ** 20 : 1024),
      rows.length,
      index.trailingSize,
      index.dataSize,
    ]).toEqual(numbersOf(summary).slice(0, 4));
    expect(decompressRange(file, 333_333, 950_000)).toHoldBytes(
      run('lzip.lzip', ['-cd', 'file'], { cwd }).stdout.subarray(333_333, 950_000),
    );
  });
});
