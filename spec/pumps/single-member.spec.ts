import { once } from 'node:events';
import { PassThrough } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import * as lzip from 'lzlib-ts';
import * as lzma from 'lzlib-ts/lzma';
import * as node from 'lzlib-ts/node';
import * as web from 'lzlib-ts/web';
import * as xz from 'lzlib-ts/xz';
import { concat, randomBytes, text, withFlip } from '../support/data';
import { split } from '../support/drive';
import { sample } from '../support/effort';
import { endsOf, runThrough } from '../support/stream-ends';

const data = Buffer.alloc(140_000, text(30_000));
const FORMATS = [
  ['lzip', lzip.compress, lzip.LzipDecompressionStream],
  ['xz', xz.compress, xz.XzDecompressionStream],
  ['lzma', lzma.compress, lzma.LzmaDecompressionStream],
];

/** Each entry, with the thread counts to try. In Node, `lzlib-ts/web` has no workers, and runs their jobs itself. */
const ENTRIES = [
  ['lzlib-ts/node', 0, node],
  ['lzlib-ts/node', 1, node],
  ['lzlib-ts/node', 2, node],
  ['lzlib-ts/web', 0, web],
  ['lzlib-ts/web', 1, web],
  ['lzlib-ts/web', 2, web],
];

// `lzlib-ts/web` warns once that it has no workers.
beforeAll(() => void jest.spyOn(console, 'warn').mockImplementation(() => {}));
afterAll(() => jest.restoreAllMocks());

/** Writes the chunks and leaves the input open. Gives the output, and the unused input at the moment that it ended. */
async function decodeOpen(stream, input) {
  const ends = endsOf(stream);
  for (const chunk of input) ends.write(chunk);
  const { chunks, error } = await ends.readToEnd();
  if (error) throw error;
  const unused = concat(ends.unusedInput());
  await ends.end();
  expect(ends.unusedInput()).toHoldBytes(unused);
  return [concat(...chunks), unused];
}

describe.each(FORMATS)('%s', (format, compress, DecompressionStream) => {
  const [member, small, empty] = [data, 'some words', ''].map((input) => concat(compress(input, { level: 0 })));
  const followers = [concat(), concat('OK\r\n'), small, small.subarray(0, 5), Buffer.alloc(8), randomBytes(100_000)];

  const streams = [
    [DecompressionStream.name, (options?) => new DecompressionStream({ singleMember: true, ...options })],
    ...ENTRIES.map(([name, threads, entry]) => [
      `createDecompress of ${name} with ${threads} threads`,
      (options?) => entry.createDecompress({ singleMember: true, format, threads, ...options }),
    ]),
  ];

  // Each format is tried on other streams, so that between them they cover all.
  const shift = FORMATS.findIndex(([name]) => name === format);

  describe.each(sample([...streams.slice(shift), ...streams.slice(0, shift)]))('%s', (_, create) => {
    test('ends with the member, whatever follows, and hands that back', async () => {
      for (const rest of followers)
        expect(await decodeOpen(create(), split(concat(member, rest), 9001))).toEqual([data, rest]);
      expect(await decodeOpen(create(), [concat(empty, small)])).toEqual([concat(), small]);
    });

    test('does the same however the input is cut', async () => {
      const input = concat(small, small);
      const cuts = [-9, -1, 0, 1, 6].map((offset) => small.length + offset);
      for (const chunks of [split(input, 1), ...cuts.map((cut) => [input.subarray(0, cut), input.subarray(cut)])])
        expect(await decodeOpen(create(), chunks)).toEqual([concat('some words'), small]);
    });

    test('keeps what follows if the input ends at once, and reports the totals of the member', async () => {
      const onProgress = jest.fn();
      const stream = create({ onProgress });
      const { chunks, error } = await runThrough(stream, [concat(member, 'one'), concat('two')]);
      expect([concat(...chunks), error, concat(stream.unusedInput())]).toEqual([data, undefined, concat('onetwo')]);
      expect(onProgress).toHaveBeenLastCalledWith(member.length, data.length);
    });

    test('keeps a copy of what follows, for a writer that reuses its buffer', async () => {
      const [ends, buffer, rest] = [endsOf(create()), Buffer.alloc(7001), randomBytes(30_000)];
      const reading = ends.readToEnd();
      for (const piece of split(concat(member, rest), buffer.length)) {
        await ends.write(buffer.subarray(0, piece.copy(buffer)));
        buffer.fill(0);
      }
      expect([concat(...(await reading).chunks), concat(ends.unusedInput())]).toEqual([data, rest]);
    });

    test('fails for a member that is cut short or too large, and has no unused input', async () => {
      for (const [input, options, code] of [
        [member.subarray(0, -1), {}, 'LZ_unexpected_eof'],
        [concat(member, 'rest'), { maxOutputSize: data.length - 1 }, 'LZ_mem_error'],
      ]) {
        const stream = create(options);
        expect([(await runThrough(stream, [input])).error?.code, stream.unusedInput().length]).toEqual([code, 0]);
      }
    });

    test('refuses a write once more than 16 MiB has followed', async () => {
      const ends = endsOf(create());
      ends.write(small);
      await ends.readToEnd();
      await ends.write(new Uint8Array(16 << 20));
      await expect(ends.write(new Uint8Array(1))).rejects.toThrow(/follow the end of the data/);
    });

    test('goes on to the end of the input without the option, and has no unused input', async () => {
      const stream = create({ singleMember: false });
      const { chunks } = await runThrough(stream, format === 'lzma' ? [small] : [small, small]);
      expect(String(concat(...chunks))).toBe('some words'.repeat(format === 'lzma' ? 1 : 2));
      expect(stream.unusedInput().length).toBe(0);
    });

    test("throws at once for a bad value, and for trailing: 'error'", () => {
      expect(() => create({ singleMember: 1 })).toThrow(/singleMember must be/);
      expect(() => create({ trailing: 'error' })).toThrow(/contradicts singleMember/);
    });
  });

  describe.each(ENTRIES)('%s with %i threads', (_, threads, { createDecompress, decompressAsync }) => {
    const options = { singleMember: true, threads };

    test("createDecompress with format 'auto' needs no byte after the member", async () => {
      const create = () => createDecompress({ ...options, format: 'auto' });
      expect(await decodeOpen(create(), split(empty, 1))).toEqual([concat(), concat()]);
      expect(await decodeOpen(create(), [concat(member, small)])).toEqual([data, small]);
    });

    test.each([format, 'auto'])('decompressAsync with format %j gives the first member alone', async (format) => {
      for (const rest of followers)
        expect(await decompressAsync(concat(member, rest), { ...options, format })).toHoldBytes(data);
      expect(await decompressAsync(concat(empty, member), { ...options, format })).toHoldBytes('');
      await expect(decompressAsync(member.subarray(0, -1), { ...options, format })).rejects.toMatchObject({
        code: 'LZ_unexpected_eof',
      });
    });

    test('decompressAsync counts only the first member toward maxOutputSize', async () => {
      const restored = await decompressAsync(concat(small, member), { ...options, format, maxOutputSize: 10 });
      expect(restored).toHoldBytes('some words');
    });
  });
});

describe.each(ENTRIES)('%s with %i threads', (_, threads, { createDecompress, decompressAsync }) => {
  const options = { singleMember: true, threads };
  const member = concat(lzip.compress(data, { level: 0 }));

  test('an .xz stream ends after all its blocks, and a file of many lzip members after the first', async () => {
    const blocks = concat(await node.compressAsync(data, { format: 'xz', level: 0, pieceSize: 1 << 14 }));
    const stream = createDecompress({ ...options, format: 'xz' });
    expect(await decodeOpen(stream, split(concat(blocks, blocks), 20_000))).toEqual([data, blocks]);
    expect(await decompressAsync(concat(blocks, blocks), { ...options, format: 'xz' })).toHoldBytes(data);

    const rest = concat(...Array(20).fill(member));
    expect(await decodeOpen(createDecompress(options), [concat(member, rest)])).toEqual([data, rest]);
    expect(await decompressAsync(concat(member, rest), options)).toHoldBytes(data);
  });

  test("decompressAsync's last report of progress has the totals of the member, as a stream's does", async () => {
    const onProgress = jest.fn();
    await decompressAsync(concat(member, text(5000)), { ...options, onProgress });
    expect(onProgress).toHaveBeenLastCalledWith(member.length, data.length);
  });

  test('a wrong CRC is an error after the data, and not an end', async () => {
    const ends = endsOf(createDecompress(options));
    ends.write(concat(withFlip(member, -20), 'rest'));
    const { chunks, error } = await ends.readToEnd();
    expect([concat(...chunks), error?.code]).toEqual([data, 'LZ_data_error']);
  });

  test('with partial, a member that is cut short ends with the input', async () => {
    const stream = createDecompress({ ...options, partial: true });
    const { chunks, error } = await runThrough(stream, [member.subarray(0, -5)]);
    expect([concat(...chunks), error, stream.unusedInput().length]).toEqual([data, undefined, 0]);
  });

  test('a reader who leaves within the member fails the writable side', async () => {
    const ends = endsOf(createDecompress({ ...options, highWaterMark: 0 }));
    ends.write(member);
    const closing = ends.end();
    await ends.read();
    await ends.leave();
    expect((await Promise.allSettled([closing]))[0].status).toBe('rejected');
  });
});

test.each([0, 1, 2])('a pipeline with %i threads succeeds if its source ends after the member', async (threads) => {
  const [source, stream] = [new PassThrough(), node.createDecompress({ singleMember: true, threads })];
  const member = lzip.compress(data, { level: 0 });
  const chunks = [];
  source.write(concat(member, 'at once'));
  await pipeline(source, stream, async function* (output) {
    for await (const chunk of output) chunks.push(chunk);
    setImmediate(() => source.end(' and later'));
    yield* [];
  });
  if (!stream.closed) await once(stream, 'close');
  expect([concat(...chunks), String(stream.unusedInput())]).toEqual([data, 'at once and later']);
  expect(stream.bytesWritten).toBe(member.length);
});
