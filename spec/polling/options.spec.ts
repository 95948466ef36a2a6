import { gzipSync } from 'node:zlib';
import * as lzip from 'lzlib-ts';
import * as lzma from 'lzlib-ts/lzma';
import { compressAsync } from 'lzlib-ts/node';
import { salvage } from 'lzlib-ts/recover';
import * as xz from 'lzlib-ts/xz';
import { concat, text } from '../support/data';
import { drive, receive } from '../support/drive';

const ENTRIES = { lzip: 'lzlib-ts', xz: 'lzlib-ts/xz', lzma: 'lzlib-ts/lzma', auto: 'lzlib-ts/node' };
const data = text(20_000);

describe.each(Object.entries({ lzip, xz, lzma }))('%s', (own, entry) => {
  const { compress, decompress, Encoder, Decoder } = entry;
  const packed = compress(data);
  const streamClasses = Object.keys(entry).filter((name) => name.endsWith('Stream'));

  test.each(Object.entries(ENTRIES).filter(([format]) => format !== own))('format %s names %s', (format, name) => {
    const options = { format };
    const calls = [() => compress(data, options), () => decompress(packed, options)];
    calls.push(...streamClasses.map((Stream) => () => new entry[Stream](options)));
    if (entry.readIndex)
      calls.push(
        () => entry.readIndex(packed, options),
        () => entry.decompressRange(packed, 0, 1, options),
      );
    if (own === 'lzip')
      calls.push(
        () => salvage(packed, options),
        () => new lzip.MessageEncoder(options),
      );
    for (const call of calls) {
      expect(call).toThrow(RangeError);
      expect(call).toThrow(`use the entry '${name}'`);
    }
    for (const Coder of [Encoder, Decoder]) expect(new Coder(options).errorMessage()).toContain(`'${name}'`);
  });

  test('its own format passes', () => {
    expect(decompress(compress(data, { format: own }), { format: own })).toHoldBytes(data);
  });

  test("zlib's level -1 is the default", () => {
    expect(compress(data, { level: -1 })).toHoldBytes(packed);
  });

  test.each([
    ['hi', 4096],
    [data, 24_576],
  ])('whole input gets a small dictionary in its header, also on threads', async (input, maxDictionarySize) => {
    for (const bytes of [compress(input), await compressAsync(input, { format: own })]) {
      expect(decompress(bytes, { maxDictionarySize })).toHoldBytes(input);
    }
  });

  test.each([
    ['gzip data', gzipSync(data)],
    ['zip data', concat('PK\x03\x04\x14\0\0\0\x08\0', data)],
    ['a web page', concat('<!DOCTYPE html><title>404</title>')],
    ['text', concat('Hello, this is no compressed file.')],
    ['zeros', Buffer.alloc(4096)],
    ...Object.entries({ lzip, xz, lzma })
      .filter(([format]) => format !== own)
      .flatMap(([format, other]) => {
        const [title, bytes] = [format === 'lzma' ? '.lzma' : format, concat(other.compress(data))];
        return [
          [`${title} data`, bytes],
          [`base64 of ${title}`, concat(bytes.toString('base64'))],
        ];
      }),
  ])('%s is a header error that says so', (guess, input) => {
    expect(() => decompress(input)).toThrow(
      expect.objectContaining({
        code: 'LZ_header_error',
        position: 0,
        message: expect.stringContaining(`looks like ${guess}`),
      }),
    );
    expect(drive(new Decoder(), input, { writeSizes: [1] }).errno).toBe(lzip.Errno.HeaderError);
  });
});

describe.each(Object.entries({ lzip, xz, lzma }))(
  'the output limit of a polled %s decoder',
  (_, { compress, Decoder }) => {
    const packed = compress(data, { level: 0 });

    test.each([0, 10, data.length - 1])(
      'gives exactly %i bytes, however they are read, and then fails',
      (maxOutputSize) => {
        for (const readSizes of [[0, 1, 999], [65_536]]) {
          expect(drive(new Decoder({ maxOutputSize, maxMessageSize: 1e9 }), packed, { readSizes })).toMatchObject({
            output: data.subarray(0, maxOutputSize),
            errno: lzip.Errno.MemError,
            message: expect.stringContaining(`maxOutputSize, ${maxOutputSize}`),
          });
        }
      },
    );

    test('may be met exactly, and counts again after reset', () => {
      const decoder = new Decoder({ maxOutputSize: data.length });
      expect(receive(decoder, packed)).toHoldBytes(data);
      decoder.reset();
      expect(drive(decoder, packed)).toMatchObject({ output: data, errno: lzip.Errno.Ok });
    });
  },
);

test('the output limit counts all members, and syncToMember does not lift it', () => {
  const decoder = new lzip.Decoder({ maxOutputLength: 7 });
  const member = lzip.compress('12345');
  expect(receive(decoder, concat(member, member))).toHoldBytes('1234512');
  decoder.syncToMember();
  expect([receive(decoder, member).length, decoder.errno()]).toEqual([0, lzip.Errno.MemError]);
});
