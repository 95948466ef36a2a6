import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import {
  compress,
  Decoder,
  decompress,
  decompressRange,
  Encoder,
  LzipCompressionStream,
  LzipDecompressionStream,
  LzipError,
  readIndex,
} from 'lzlib-ts';
import { compressAsync, createCompress, createDecompress, decompressAsync } from 'lzlib-ts/node';
import { asVersion0, concat, mixed, randomBytes, text, withByte, withFlip } from '../support/data';
import { flushedStream, receive, split } from '../support/drive';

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
      [
        "zlib's name for the limit",
        member,
        { maxOutputLength: 2999, maxOutputSize: 5000 },
        data.subarray(0, 2999),
        'LZ_mem_error',
      ],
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

  /** What every entry point that takes `partial` makes of the input, given at once. */
  const everyWay = async (input, options?) => [
    call(() => decompress(input, options)),
    await decompressAsync(input, options).then(
      (output) => ({ output }),
      (error) => ({ error }),
    ),
    await throughWeb(new LzipDecompressionStream(options), [input]),
    await throughNode(createDecompress(options), [input]),
  ];

  test('with partial, a cut gives what it holds, and damage is still an error', async () => {
    const file = concat(member, member);
    for (const cut of [0, 3, 8, 700, member.length - 5, member.length + 3, member.length + 700, file.length]) {
      const expected = receive(new Decoder(), file.subarray(0, cut));
      expect(expected.length).toBeGreaterThanOrEqual(cut < 700 ? 0 : 1000);
      for (const { output, error } of await everyWay(file.subarray(0, cut), { partial: true })) {
        expect(error).toBeUndefined();
        expect(output).toHoldBytes(twice.subarray(0, expected.length));
      }
    }
    for (const { error } of await everyWay(withFlip(member, -20), { partial: true }))
      expect(error.code).toBe('LZ_data_error');
  });

  test.each([
    ['.lzma data', Buffer.from('5d00008000ffffffffffffffff00', 'hex')],
    ['.lzma data', Buffer.from('5d001000002d0000000000000000', 'hex')],
    ['bzip2 data', 'BZh91AY&SY.....'],
    ['zip data', concat('PK\x03\x04', Buffer.alloc(26), member)],
    ['7z data', Buffer.from('377abcaf271c000400000000', 'hex')],
    ['base64 of lzip', Buffer.from(member).toString('base64')],
    ['base64 of lzip', `data:application/lzip;base64,${Buffer.from(member).toString('base64')}`],
    ['text', 'Not found. Please try again later.'],
    ['text', 'ページが見つかりません'],
    ['a web page', '\n<!DOCTYPE html><title>404</title>'],
    ['lzip data behind a byte order mark', concat('\ufeff', member)],
    ['lzip data behind leading bytes; it starts at byte 19', concat('HTTP/1.1 200 OK\r\n\r\n', member)],
    ['zeros', Buffer.alloc(50)],
    ...[12, 83, 147, 211].map((byte) => ['base64 of lzip', withByte(member, 5, byte).toString('base64')]),
    [undefined, randomBytes(5000)],
  ])('foreign input looks like %s', async (guess, input) => {
    for (const { error } of await everyWay(Buffer.from(input))) {
      expect([error.code, error.position]).toEqual(['LZ_header_error', 0]);
      expect(error.message).toMatch(/^not lzip data.*\(at input byte 0\)$/);
      expect(/looks like (.*)/.exec(error.message)?.[1].slice(0, guess?.length)).toBe(guess);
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

describe("whether finish comes before a member's first read", () => {
  const options = { level: 1, dictionarySize: 1 << 16 };
  const room = new Encoder(options).writeSize();
  afterEach(() => jest.restoreAllMocks());

  /** For each member, how much data was left at its start, and whether `finish` came first. */
  async function watch(size, action) {
    const members = [{ rest: size }];
    const note = (method, record) => {
      const original = Encoder.prototype[method];
      jest.spyOn(Encoder.prototype, method).mockImplementation(function (...args) {
        record(this);
        return original.apply(this, args);
      });
    };
    note('finish', () => (members.at(-1).isFinishFirst ??= true));
    note('read', () => (members.at(-1).isFinishFirst ??= false));
    note('restartMember', (encoder) => members.push({ rest: size - encoder.totalInSize() }));
    await action();
    jest.restoreAllMocks();
    return members;
  }

  test.each([
    [room, Infinity],
    [room + 1, Infinity],
    [2 * room, 20_000],
    [room - 9, 4096],
  ])('depends on the data alone: %d bytes in members of %d', async (size, memberSize) => {
    const [input, all] = [randomBytes(size), { ...options, memberSize }];
    for (const action of [
      () => compress(input, all),
      () => throughWeb(new LzipCompressionStream(all), split(input, 999)),
      () => throughNode(createCompress({ ...all, workLimit: 300 }), split(input, room)),
    ]) {
      const members = await watch(size, action);
      expect(members.map((member) => member.isFinishFirst)).toEqual(
        members.map(({ rest }, index) => (index === 0 ? rest <= room : rest < room / 2)),
      );
    }
  });
});

describe('input that goes away while it is being coded', () => {
  const SIZE = 4 << 20;
  const resizable = () => new ArrayBuffer(SIZE, { maxByteLength: SIZE });
  const ways = {
    'a web stream': (chunks) => {
      const { readable, writable } = new LzipCompressionStream({ level: 0 });
      const writer = writable.getWriter();
      return Promise.all([
        ...chunks.map((chunk) => writer.write(chunk)),
        writer.close(),
        readable.pipeTo(new WritableStream()),
      ]);
    },
    ...Object.fromEntries(
      [0, 1].flatMap((threads) => [
        [
          `a Node stream with ${threads} threads`,
          (chunks) => {
            const stream = createCompress({ level: 0, threads });
            if (chunks.length > 1) stream.write(chunks[0]);
            return stream.end(chunks.at(-1)).toArray();
          },
        ],
        [`compressAsync with ${threads} threads`, (chunks) => compressAsync(chunks.at(-1), { level: 0, threads })],
      ]),
    ),
  };

  describe.each(Object.entries(ways))('is an error for %s', (_, start) => {
    test.each([
      ['transferred', () => new Uint8Array(SIZE), (buffer) => structuredClone(buffer, { transfer: [buffer] })],
      ['shrunk under a view that follows it', () => new Uint8Array(resizable()), (buffer) => buffer.resize(9)],
      ['shrunk under a fixed view', () => new Uint8Array(resizable(), 0, SIZE), (buffer) => buffer.resize(9)],
    ])('%s', async (_, create, spoil) => {
      for (const queued of [[], [new Uint8Array(SIZE)]]) {
        const chunk = create();
        const result = start([...queued, chunk]);
        await null;
        spoil(chunk.buffer);
        await expect(result).rejects.toThrow(/transferred/);
      }
    });
  });
});

describe('arguments', () => {
  test.each([
    [Promise.resolve(member), /not a Promise; await it/],
    [new Blob([member]), /not a Blob; pass new Uint8Array\(await it.arrayBuffer\(\)\)/],
    [new ReadableStream(), /not a ReadableStream; /],
    [Readable.from([]), /not a Readable; /],
    [[1, 2], /not an Array; join its chunks/],
  ])('a wrong kind of data is named: %#', async (value, message) => {
    for (const action of [compress, decompress]) expect(() => action(value)).toThrow(message);
    for (const action of [compressAsync, decompressAsync]) await expect(action(value)).rejects.toThrow(message);
    await expect(new LzipCompressionStream().writable.getWriter().write(value)).rejects.toThrow(message);
  });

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

  test.each([
    [{ trailing: 'skip' }],
    [{ maxOutputSize: -1 }],
    [{ maxOutputLength: '9' }],
    [{ legacy: 'yes' }],
    ['loose'],
  ])('decompressing with %j is a RangeError', (options) => {
    const actions = [
      () => decompress(member, options),
      () => decompressRange(member, 0, 0, options),
      () => new LzipDecompressionStream(options),
      () => createDecompress(options),
    ];
    for (const action of actions) expect(action).toThrow(RangeError);
  });
});
