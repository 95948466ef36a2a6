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

  test('obeys maxDictionarySize where it has to decode a member', () => {
    const cut = compress(data).subarray(0, -30);
    expect(() => readIndex(cut, { maxDictionarySize: 4096 })).toThrow(/over maxDictionarySize/);
    expect(() => readIndex(cut, { maxDictionarySize: 1 << 20 })).toThrow(/input ends/);
    expect(() => readIndex(packed, { maxDictionarySize: 0 })).toThrow(RangeError);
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
    expect(() => readIndex({ size: 100, read: () => 101 })).toThrow(/count of bytes that it stored, not 101/);
  });

  test.each([
    [/web page/, '<!DOCTYPE html><html><body>Not found</body></html>'],
    [/lzip data behind/, concat('\ufeff', packed)],
    [/bzip2/, 'BZh91AY&SY and so on'],
  ])('says what other input looks like: %s', (message, input) => {
    expect(() => readIndex(concat(input))).toThrow(message);
    expect(() => decompressRange(concat(input), 0, 1)).toThrow(message);
  });

  test.each([
    [/a Blob: use openReader/, new Blob([packed])],
    [/a Promise: await it/, Promise.resolve(packed)],
    [/a Response: .*arrayBuffer/, new Response(packed)],
    [/a name: open the file/, 'file.lz'],
    [/a stream.*read it into bytes/, new Blob([packed]).stream()],
    [/whose size is -1/, { size: -1, read: () => 1 }],
    [/gave a Promise: use openReader/, { size: 100, read: () => Promise.reject(new Error('unheard')) }],
  ])('names a wrong source: %s', (message, source) => {
    for (const action of [() => readIndex(source), () => decompressRange(source, 0, 1)]) {
      expect(action).toThrow(TypeError);
      expect(action).toThrow(message);
    }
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

describe('a saved index', () => {
  const saved = () => JSON.parse(JSON.stringify(readIndex(packed)));

  test('spares all reads but those of the range', () => {
    const source = sourceOf(packed);
    const { dataOffset, memberSize } = members[3];
    expect(decompressRange(source, dataOffset, dataOffset + 9, { index: saved() })).toHoldBytes(
      data.subarray(dataOffset, dataOffset + 9),
    );
    expect(source.bytesRead).toBe(memberSize);
  });

  test('must add up', () => {
    const changes = [
      (index) => index.dataSize++,
      (index) => index.members.pop(),
      (index) => index.members[2].dataOffset++,
      (index) => (index.members[2] = null),
      (index) => (index.trailingSize = '0'),
    ];
    const changed = changes.map((change) => {
      const index = saved();
      change(index);
      return index;
    });
    for (const index of [null, 5, {}, JSON.stringify(saved()), ...changed]) {
      expect(() => decompressRange(packed, 0, 1, { index })).toThrow(RangeError);
    }
  });

  test('must be of this file', () => {
    expect(() => decompressRange(packed.subarray(0, -1), 0, 1, { index: saved() })).toThrow(/index is of a file of/);
    const [short, long] = [compress('a'.repeat(500)), compress('a'.repeat(501))];
    expect(short.length).toBe(long.length);
    for (const [other, file] of [
      [concat(short, long), concat(long, short)],
      [concat(short, packed), concat(packed, short)],
    ]) {
      for (const end of [1, Infinity]) {
        expect(() => decompressRange(file, 0, end, { index: readIndex(other) })).toThrow(/index does not match/);
      }
    }
  });

  test('does not let trailing data pass where it is refused', () => {
    const file = concat(packed, 'text');
    expect(() => decompressRange(file, 0, 1, { index: readIndex(file), trailing: 'error' })).toThrow(/trailing data/);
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
