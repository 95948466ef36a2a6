// One rule in every format and entry point: a stream in trailing data is never passed over in silence.
import { Readable } from 'node:stream';
import * as lzip from 'lzlib-ts';
import * as lzma from 'lzlib-ts/lzma';
import { createDecompress, decompressAsync } from 'lzlib-ts/node';
import * as xz from 'lzlib-ts/xz';
import { withZeros } from '../support/damage';
import { concat, randomBytes, records, text } from '../support/data';
import { split } from '../support/drive';

const data = text(5000);
const FORMATS = {
  lzip: [lzip, lzip.LzipDecompressionStream],
  xz: [xz, xz.XzDecompressionStream],
  lzma: [lzma, lzma.LzmaDecompressionStream],
};

async function outcome(chunks) {
  const parts = [];
  try {
    for await (const chunk of chunks) parts.push(chunk);
    return { output: concat(...parts) };
  } catch ({ code, position }) {
    return { output: concat(...parts), code, position };
  }
}

describe.each(Object.entries(FORMATS))('%s', (format, [{ compress, decompress }, WebStream]) => {
  const packed = concat(compress(data));
  const streams = (input, options?) =>
    Promise.all([
      outcome(ReadableStream.from(split(input, 30_000)).pipeThrough(new WebStream(options))),
      outcome(
        Readable.from(split(input, input.length > 9000 ? 65_536 : 5)).pipe(createDecompress({ ...options, format })),
      ),
      outcome(Readable.from([input]).pipe(createDecompress({ ...options, format: 'auto', threads: 2 }))),
    ]);

  test.each([
    ['a newline', concat('\n')],
    ['much else', concat('\n\n\n\n', randomBytes(200_000))],
    ['a stream with a zeroed sector', withZeros(packed, 0, 512)],
  ])('a stream behind %s is an error after the good data, unless trailing is loose', async (_, between) => {
    const input = concat(packed, between, packed);
    const error = { code: 'LZ_data_error', position: packed.length + between.length };
    const loose = { trailing: 'loose' };
    expect(() => decompress(input)).toThrow(expect.objectContaining(error));
    await expect(decompressAsync(input, { format })).rejects.toMatchObject(error);
    for (const result of await streams(input)) expect(result).toEqual({ output: data, ...error });
    expect(decompress(input, loose)).toHoldBytes(data);
    for (const result of await streams(input, loose)) expect(result).toEqual({ output: data });
  });

  test.each([
    ['text', text(100_000, 2)],
    ['random bytes', randomBytes(300_000)],
    ['zeros', Buffer.alloc(4096)],
    ['records', records(100_000)],
    [
      'a table of round numbers',
      Buffer.from(BigUint64Array.from({ length: 999 }, (_, at) => 1n << BigInt(at % 40)).buffer),
    ],
  ])('trailing %s pass', (_, trailing) => {
    expect(decompress(concat(packed, 'more', trailing))).toHoldBytes(data);
  });
});

test.each([{}, { size: data.length }])('.lzma streams that are joined are an error: %j', (options) => {
  const packed = lzma.compress(data, options);
  expect(() => lzma.decompress(concat(packed, packed))).toThrow(/start of another stream/);
});

test('the index does not pass over a member that is cut off', async () => {
  const input = concat(lzip.compress(data), '\n', lzip.compress(data).subarray(0, 99));
  expect(() => lzip.readIndex(input)).toThrow(/start of another member/);
  expect(() => lzip.decompressRange(input, 0, 9)).toThrow(/start of another member/);
  await expect(lzip.openReader(input)).rejects.toMatchObject({ code: 'LZ_data_error' });
  expect(lzip.readIndex(input, { trailing: 'loose' }).trailingSize).toBe(100);
});

test("a kernel's .xz, which ends with its size, points to 'loose', and that reads it", () => {
  const input = concat(xz.compress(data), [0, 0x20, 0x91, 3]);
  expect(() => xz.decompress(input)).toThrow(/corrupt stream padding.*trailing: 'loose'/);
  expect(xz.decompress(input, { trailing: 'loose' })).toHoldBytes(data);
});
