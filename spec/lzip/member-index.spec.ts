import { compress, decompress, decompressRange, Encoder, openReader, readIndex } from 'lzlib-ts';
import { shell } from '../support/command';
import { concat, randomBytes, seeded, text, withByte, withFlip } from '../support/data';
import { flushedStream, split } from '../support/drive';
import { useScratchFolders } from '../support/tools';

const scratchFolder = useScratchFolders();
const tiny = compress('tiny member\n');
const words = text(3000);
const flushed = flushedStream(new Encoder(), split(words, 3));

function crcOf(data) {
  return Buffer.from(compress(data).slice(-20)).readUInt32LE();
}

/** Data followed by its own CRC, inverted, leaves the register at 0. These four bytes then make the CRC 0. */
function withCrcZero(data) {
  const tail = Buffer.from('0000000062f52692', 'hex');
  tail.writeUInt32LE(~crcOf(data) >>> 0);
  const result = concat(data, tail);
  if (crcOf(result) !== 0) throw new Error('the CRC is not 0');
  return result;
}

function numbers(values) {
  return Buffer.from(BigUint64Array.from(values, BigInt).buffer);
}

function thrownBy(action) {
  try {
    action();
  } catch ({ code, position }) {
    return { code, position };
  }
}

describe('false trailers', () => {
  const falseTrailer = concat(tiny, 't'.repeat(984), numbers([3, tiny.length + 1000]));

  test('a member size too large for the data', () => {
    expect(readIndex(falseTrailer)).toMatchObject({ dataSize: 12, trailingSize: 1000 });
    expect(decompressRange(falseTrailer, 5, 11)).toHoldBytes('member');
    expect(shell(scratchFolder({ 'a.lz': falseTrailer }), '$Z -al a.lz').status).toBe(2);
  });

  test.each([
    ['a CRC of 0', [0, 5000]],
    ['a data size of 0', [2 ** 40, 0]],
    ['both 0', [0, 0]],
  ])('%s', async (_, fields) => {
    const file = concat(tiny, tiny, 'text', numbers([...fields, 2 * tiny.length + 28]));
    expect(readIndex(file)).toMatchObject({ dataSize: 24, trailingSize: 28 });
    expect((await openReader(file)).index).toEqual(readIndex(file));
  });

  test.each([
    ['counting', (index) => index],
    ['that all point at the header', (index) => tiny.length + 8 * (index + 1)],
    ['random', (_, next) => next(200_000)],
    ['that pass as trailers, but lead nowhere', (index, next) => [2 ** 50, 90_000, 37 + 8 * next(9000)][index % 3]],
  ])('a table of numbers: %s', (_, valueAt) => {
    const next = seeded(1);
    const file = concat(tiny, numbers(Array.from({ length: 30_000 }, (_, index) => valueAt(index, next))));
    let reads = 0;
    const read = (buffer, position) => (reads++, file.copy(buffer, 0, position));
    expect(readIndex({ size: file.length, read })).toMatchObject({ dataSize: 12, trailingSize: 240_000 });
    expect(reads).toBeLessThan(50);
  });

  test('a true trailer is found at every place around the edge of a search block', () => {
    for (let size = 65_500; size < 65_560; size++) {
      expect(readIndex(concat(tiny, Buffer.alloc(size))).trailingSize).toBe(size);
    }
  });
});

describe('true trailers that look false', () => {
  const crcZero = compress(withCrcZero(words));

  test.each([
    ['flushed', [flushed]],
    ['a CRC of 0', [crcZero]],
    ['first', [flushed, crcZero, tiny]],
    ['in the middle', [tiny, flushed, tiny, crcZero, tiny]],
    ['last', [tiny, crcZero, flushed]],
  ])('%s', async (_, parts) => {
    for (const rest of [concat(), randomBytes(100), numbers([0, 7, concat(...parts).length + 24])]) {
      const file = concat(...parts, rest);
      const index = readIndex(file);
      expect(index.members.map((member) => [member.memberSize, member.dataSize])).toEqual(
        parts.map((part) => [part.length, decompress(part).length]),
      );
      expect(index.trailingSize).toBe(rest.length);
      expect(decompressRange(file, 0, Infinity)).toHoldBytes(decompress(file));
      expect((await openReader(file)).index).toEqual(index);
    }
  });

  test('a CRC that was wiped is damage', () => {
    const wiped = Buffer.from(tiny).fill(0, tiny.length - 20, tiny.length - 16);
    for (const file of [wiped, concat(wiped, tiny)]) expect(() => readIndex(file)).toThrow(/CRC mismatch/);
  });
});

test('a wrong member size has the code that decompress gives it', () => {
  for (const rest of [concat(), tiny, 'trailing text']) {
    for (let index = -8; index < 0; index++) {
      for (const wrong of [withFlip(tiny, index), withByte(tiny, index, 0xff)]) {
        const file = concat(tiny, wrong, rest);
        const expected = { code: 'LZ_data_error', position: 2 * tiny.length };
        expect(thrownBy(() => decompress(file))).toEqual(expected);
        expect(thrownBy(() => decompressRange(file, 0, Infinity))).toEqual(expected);
      }
    }
  }
});
