import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import {
  compress,
  decompress,
  decompressRange,
  Encoder,
  LzipCompressionStream,
  LzipDecompressionStream,
  LzipError,
  readIndex,
} from 'lzlib-ts';
import { createCompress, createDecompress } from 'lzlib-ts/node';
import { asVersion0, concat, mixed, text, withByte, withFlip } from '../support/data';
import { flushedStream, split } from '../support/drive';

const data = text(3000);
const member = compress(data);
const twice = concat(data, data);

/** The output, and the error that came after it. */
async function collect(chunks) {
  const parts = [];
  try {
    for await (const chunk of chunks) parts.push(chunk);
    return { output: concat(...parts) };
  } catch (error) {
    return { output: concat(...parts), error };
  }
}

const throughWeb = (stream, pieces) => collect(ReadableStream.from(pieces).pipeThrough(stream));
const throughNode = (stream, pieces) => collect(Readable.from(pieces).pipe(stream));

function call(action) {
  try {
    return { output: action() };
  } catch (error) {
    return { error };
  }
}

describe('decompressing', () => {
  test.each(
    [
      ['one member', member, {}, data],
      ['several members, one empty', concat(member, compress(''), member), {}, twice],
      ['flush markers', flushedStream(new Encoder(), split(data, 100)), {}, data],
      ['trailing text', concat(member, 'and then some words'), {}, data],
      ['much trailing data', concat(member, Buffer.alloc(200_000)), {}, data],
      ['one trailing byte', concat(member, 'x'), {}, data],
      ['trailing data, refused', concat(member, 'xy'), { trailing: 'error' }, data, 'LZ_header_error', member.length],
      ['a corrupt header', concat(member, withFlip(member, 1)), {}, data, 'LZ_data_error', member.length],
      ['a corrupt header, allowed', concat(member, 'LZIx and more text'), { trailing: 'loose' }, data],
      ['a cut-off header', concat(member, 'LZI'), { trailing: 'loose' }, data, 'LZ_unexpected_eof', member.length + 3],
      [
        'a later version',
        concat(member, withByte(member, 4, 2)),
        { trailing: 'loose' },
        data,
        'LZ_data_error',
        member.length + 4,
      ],
      ['a cut-off trailer', member.subarray(0, -1), {}, data, 'LZ_unexpected_eof', member.length - 1],
      ['nothing', concat(), {}, '', 'LZ_unexpected_eof', 0],
      ['gzip data', gzipSync(data), { trailing: 'loose' }, '', 'LZ_header_error', 0],
      ['a wrong CRC', concat(member, withFlip(member, -20)), {}, twice, 'LZ_data_error', 2 * member.length],
      ['a nonzero first byte', withByte(member, 6, 1), {}, '', 'LZ_data_error', 6],
      ['a nonzero first byte, allowed', withByte(member, 6, 1), { legacy: true }, data],
      ['a large dictionary', withByte(member, 5, 20), { maxDictionarySize: 65536 }, '', 'LZ_mem_error', 6],
      ['just enough output', member, { maxOutputSize: 3000 }, data],
      ['too much output', member, { maxOutputSize: 2999 }, data.subarray(0, 2999), 'LZ_mem_error', undefined],
      ['a work limit', member, { workLimit: 1 }, data],
    ].map(([name, input, options, output, code, position]) => ({ name, input, options, output, code, position })),
  )('$name', async ({ input, options, output, code, position }) => {
    const results = [call(() => decompress(input, options)), call(() => decompressRange(input, 0, Infinity, options))];
    for (const pieces of [[input], split(input, input.length > 9999 ? 999 : 3)]) {
      results.push(
        await throughWeb(new LzipDecompressionStream(options), pieces),
        await throughNode(createDecompress(options), pieces),
      );
    }
    for (const result of results) {
      if (result.output) expect(result.output).toHoldBytes(output);
      expect(result.error?.code).toBe(code);
      if (code) expect(result.error).toBeInstanceOf(LzipError);
      if (position !== undefined)
        expect([result.error.position, result.error.message]).toEqual([
          position,
          expect.stringContaining(`byte ${position})`),
        ]);
    }
  });

  test('version 0 needs legacy, and has no index', () => {
    expect(decompress(asVersion0(member), { legacy: true })).toHoldBytes(data);
    expect(() => decompress(asVersion0(member))).toThrow(/legacy/);
    expect(() => readIndex(asVersion0(member))).toThrow(/no index/);
  });

  test('maxOutputSize stops the work when it is passed', () => {
    const bomb = compress(new Uint8Array(20 << 20), { level: 0 });
    expect(call(() => decompress(bomb, { maxOutputSize: 1000 })).error.position).toBeLessThan(200);
  });
});

describe('compressing', () => {
  test.each([
    ['nothing', concat(), {}],
    ['less than a dictionary', mixed(50_000), {}],
    ['more than the buffer', mixed(300_000), { level: 3, dictionarySize: 20_000 }],
    ['members', mixed(200_000), { memberSize: 4096, dictionarySize: 30_000 }],
    ['members at level 0', mixed(1_300_000), { level: 0, memberSize: 10_000, workLimit: 999 }],
  ])('%s', async (_, input, options) => {
    const expected = compress(input, options);
    expect(decompress(expected)).toHoldBytes(input);
    for (const pieces of [[input], split(input, 777)]) {
      expect((await throughWeb(new LzipCompressionStream(options), pieces)).output).toHoldBytes(expected);
      expect((await throughNode(createCompress(options), pieces)).output).toHoldBytes(expected);
    }
  });
});

describe('arguments', () => {
  test('any view, any buffer and a string are data', () => {
    const bytes = Uint8Array.from(Buffer.from('....naïve 😀!!....'));
    const expected = compress('naïve 😀!!');
    const shared = new SharedArrayBuffer(13);
    new Uint8Array(shared).set(bytes.subarray(4, 17));
    for (const form of [new DataView(bytes.buffer, 4, 13), bytes.buffer.slice(4, 17), shared])
      expect(compress(form)).toHoldBytes(expected);
    expect(decompress(compress(new Uint16Array(bytes.buffer, 4, 2)).buffer)).toEqual(bytes.slice(4, 8));
  });

  test.each([[null], [undefined], [5], [[1, 2]], [{}]])('%j is a TypeError', (value) => {
    for (const action of [compress, decompress, readIndex]) expect(() => action(value)).toThrow(TypeError);
    expect(() => decompress('LZIP')).toThrow(TypeError);
  });

  test.each([[{ level: 10 }], [{ memberSize: 1 }], [{ workLimit: 0 }], [9]])(
    'compressing with %j is a RangeError',
    (options) => {
      for (const action of [
        () => compress(data, options),
        () => new LzipCompressionStream(options),
        () => createCompress(options),
      ])
        expect(action).toThrow(RangeError);
    },
  );

  test.each([[{ trailing: 'skip' }], [{ maxOutputSize: -1 }], [{ legacy: 'yes' }], ['loose']])(
    'decompressing with %j is a RangeError',
    (options) => {
      const actions = [
        () => decompress(member, options),
        () => decompressRange(member, 0, 0, options),
        () => new LzipDecompressionStream(options),
        () => createDecompress(options),
      ];
      for (const action of actions) expect(action).toThrow(RangeError);
    },
  );
});
