// Ranges give what `decompress` gives, or fail, also where an index or the space between members is odd.
import * as lzip from 'lzlib-ts';
import * as xz from 'lzlib-ts/xz';
import { concat, text, withFlip } from '../support/data';
import { stream } from '../support/xz';

const parts = [1, 2, 3].map((seed) => text(300, seed));
const blocks = parts.map((data) => ({ data }));

describe.each([0, 1, 2])('an .xz index that claims 0 bytes for block %i', (hidden) => {
  const editRecords = (records) => records.map(([size, dataSize], at) => [size, at === hidden ? 0 : dataSize]);
  const file = stream(blocks, { editRecords });
  const error = expect.objectContaining({ code: 'LZ_data_error' });

  test('is refused, for any range', async () => {
    expect(() => xz.decompress(file)).toThrow(error);
    for (const start of [0, 450, 700]) expect(() => xz.decompressRange(file, start, start + 9)).toThrow(error);
    await expect(xz.openReader(file)).rejects.toEqual(error);
  });

  test('is found out as a saved index too', async () => {
    const honest = stream(blocks);
    const index = xz.readIndex(honest);
    index.dataSize -= 300;
    index.members[hidden].dataSize = 0;
    for (const later of index.members.slice(hidden + 1)) later.dataOffset -= 300;
    expect(() => xz.decompressRange(honest, 0, Infinity, { index })).toThrow(error);
    await expect((await xz.openReader(honest, { index })).read(300 * hidden, 9999)).rejects.toEqual(error);
  });
});

test('blocks and members that are truly empty pass', async () => {
  const pieces = [concat(), parts[0], concat(), concat(), parts[1], concat()];
  for (const [format, file] of [
    [xz, stream(pieces.map((data) => ({ data, dataSize: data.length })))],
    [lzip, concat(...pieces.map((data) => lzip.compress(data)))],
  ]) {
    const reader = await format.openReader(file);
    for (const [start, end] of [
      [0, Infinity],
      [300, 301],
      [600, 700],
      [5, 5],
    ]) {
      const expected = concat(...pieces).subarray(start, end);
      expect(format.decompressRange(file, start, end)).toHoldBytes(expected);
      expect(await reader.read(start, end)).toHoldBytes(expected);
    }
  }
});

describe.each(Object.entries({ lzip, xz }))('%s with other bytes between members', (_, format) => {
  const [first, second, third] = parts.map((data) => format.compress(data));
  const loose = { trailing: 'loose' };
  const gaps = [1, 3, 4, 8, 100].map((size) => Buffer.alloc(size, '-'));

  test.each([
    ...gaps.map((gap) => [`${gap.length} bytes`, concat(first, second, gap, third)]),
    ['many gaps', concat(first, ...Array(40).fill(concat('----', second)))],
    ["a member's end", concat(first, '----', second.subarray(20))],
  ])("of %s, 'loose' stops there, and 'error' fails", async (_, file) => {
    const expected = format.decompress(file, loose);
    expect(format.decompressRange(file, 0, Infinity, loose)).toHoldBytes(expected);
    expect(await (await format.openReader(file, loose)).read(0, Infinity)).toHoldBytes(expected);
    expect(() => format.readIndex(file, { trailing: 'error' })).toThrow(lzip.LzipError);
  });

  test("'loose' does not pass over a member whose end is damaged", () => {
    const file = concat(first, withFlip(second, -3), third);
    expect(() => format.decompress(file, loose)).toThrow(lzip.LzipError);
    expect(() => format.decompressRange(file, 0, Infinity, loose)).toThrow(lzip.LzipError);
  });
});
