import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { promisify } from 'node:util';
import { Worker } from 'node:worker_threads';
import { compress, Decoder, decompress, Encoder, LzipError, readIndex } from 'lzlib-ts';
import { compressAsync, createCompress, createDecompress, decompressAsync } from 'lzlib-ts/node';
import { asVersion0, concat, mixed, randomBytes, text, withByte, withFlip } from '../support/data';
import { flushedStream, receive, split } from '../support/drive';
import { sample } from '../support/effort';
import { runJobsHere } from '../support/jobs-here';
import { readBuffered, whenStill } from '../support/stream-ends';
import { describeWith, run } from '../support/tools';

const data = mixed(220_000);
const through = (stream, pieces) => buffer(Readable.from(pieces).pipe(stream));
const inPieces = (bytes, size, options?) => concat(...split(bytes, size).map((piece) => compress(piece, options)));

/** The output, and the error that came after it. */
async function outcome(stream, pieces) {
  const parts = [];
  let error;
  try {
    for await (const chunk of Readable.from(pieces).pipe(stream)) parts.push(chunk);
  } catch (caught) {
    expect(caught).toBeInstanceOf(LzipError);
    error = [caught.code, caught.position, caught.message];
  }
  return { output: Buffer.concat(parts), error };
}

/** Waits until `measure` stays the same while the workers have time for a job of their own, and gives its value. */
async function whenWorkersAreStill(measure) {
  for (let last; last !== measure(); await whenStill(measure)) {
    last = measure();
    await compressAsync(new Uint8Array(2e6), { threads: 2, level: 0, pieceSize: 1e6 });
  }
  return measure();
}

afterEach(() => jest.restoreAllMocks());

describe('compressing', () => {
  test.each([1, 2, 5])('with %i threads, each piece is what compress() makes of it', async (threads) => {
    const options = { level: 5, pieceSize: 70_000, threads };
    const expected = inPieces(data, 70_000, { level: 5 });
    expect(await compressAsync(data, options)).toHoldBytes(expected);
    expect(await through(createCompress(options), split(data, 777))).toHoldBytes(expected);
  });

  test.each([
    [{ level: 0 }, 2_200_000, [1 << 20, 1 << 20, 102_848]],
    [{ level: 1, dictionarySize: 100_000 }, 400_000, [200_000, 200_000]],
    [{ level: 1, dictionarySize: 4096 }, 140_000, [131_072, 8928]],
    [{}, 0, [0]],
  ])("with %j, pieces have plzip's size", async (options, size, dataSizes) => {
    const { members } = readIndex(await compressAsync(new Uint8Array(size), options));
    expect(members.map((member) => member.dataSize)).toEqual(dataSizes);
  });

  test('memberSize holds within a piece, and with no threads there are no pieces', async () => {
    const options = { level: 1, memberSize: 5000n, pieceSize: 100_000 };
    expect(await compressAsync(data, options)).toHoldBytes(inPieces(data, 100_000, options));
    expect(await compressAsync(data, { ...options, threads: 0 })).toHoldBytes(compress(data, options));
  });

  test('a flush ends the piece, and makes no empty member', async () => {
    const stream = createCompress({ threads: 2 });
    const flush = promisify(stream.flush).bind(stream);
    const [decoder, sent] = [new Decoder(), []];
    for (const message of ['one', 'two']) {
      stream.write(message);
      await Promise.all([flush(), flush()]);
      sent.push(readBuffered(stream));
      expect(String(receive(decoder, sent.at(-1)))).toBe(message);
    }
    expect(concat(...sent, await buffer(stream.end()))).toHoldBytes(concat(compress('one'), compress('two')));
  });

  test('a stalled reader stops the input being taken', async () => {
    const stream = createCompress({ threads: 2, level: 0, pieceSize: 100_000 });
    const input = randomBytes(1_500_000);
    for (const piece of split(input, 50_000)) stream.write(piece);
    await once(stream, 'readable');
    expect(await whenWorkersAreStill(() => stream.bytesWritten)).toBeLessThan(900_000);
    expect(decompress(await buffer(stream.end()))).toHoldBytes(input);
  });
});

describe('decompressing gives what one thread gives', () => {
  const fast = (bytes) => compress(bytes, { level: 0 });
  // Each is large enough for a job of its own: by its input, or by its data.
  const [a, b, c] = [
    fast(randomBytes(270_000)),
    fast(Buffer.alloc(1_100_000, text(3000))),
    fast(randomBytes(280_000, 2)),
  ];
  const small = inPieces(Buffer.alloc(2_500_000, text(1001)), 9000, { level: 0 });

  test.each(
    [
      ['large members', concat(a, b, c, b, b, a), {}, undefined],
      ['small members', small, {}, undefined],
      ['one member', a, {}, undefined],
      ['flushed and empty members', concat(a, flushedStream(new Encoder(), split(text(900), 9)), b, compress(''), c)],
      ['nothing', concat(), {}, 'LZ_unexpected_eof'],
      ['foreign input', concat('BZh9', a, b), {}, 'LZ_header_error'],
      ['damaged data', concat(a, b, withFlip(c, 5000), b), {}, 'LZ_data_error'],
      ['damage in two members', concat(a, withFlip(b, -20), withFlip(c, 9)), {}, 'LZ_data_error'],
      ['a wrong data size', concat(withFlip(a, -16), b), {}, 'LZ_data_error'],
      ['a wrong member size', concat(a, withFlip(b, -8), c), {}, 'LZ_data_error'],
      ['a later version', concat(a, withByte(b, 4, 2), c), {}, 'LZ_data_error'],
      ['a corrupt header', concat(a, b, withFlip(c, 1), a), {}, 'LZ_data_error'],
      ['a corrupt header, allowed', concat(a, b, withFlip(c, 1), a), { trailing: 'loose' }],
      ['members behind trailing data', concat(a, b, '\n', c, a), {}, 'LZ_data_error'],
      ['the same, allowed', concat(a, b, '\n', c, a), { trailing: 'loose' }],
      ['trailing data, refused', concat(a, b, 'xy'), { trailing: 'error' }, 'LZ_header_error'],
      ['a cut in the data', concat(a, b, c.subarray(0, 9999)), {}, 'LZ_unexpected_eof'],
      ['a cut in a header', concat(a, b, 'LZIP'), {}, 'LZ_unexpected_eof'],
      ['a cut, allowed', concat(a, b, c.subarray(0, 9999)), { partial: true }],
      ['version 0', concat(a, asVersion0(b), c), { legacy: true }],
      ['a large dictionary', concat(a, withByte(b, 5, 22)), { maxDictionarySize: 1 << 16 }, 'LZ_mem_error'],
      ['just enough output', concat(a, b, c), { maxOutputSize: 1_650_000 }],
      ['too much output', concat(a, b, c), { maxOutputSize: 1_649_999 }, 'LZ_mem_error'],
      ['too much output at a boundary', concat(a, b, c), { maxOutputLength: 270_000 }, 'LZ_mem_error'],
      ['a false boundary in a good member', concat(a, withFalseBoundary(c), b, c)],
      ['a false boundary in a cut member', concat(withSizeAtEnd(a.subarray(0, -99)), b, c), {}, 'LZ_data_error'],
      ['a false boundary in trailing data', concat(a, withSizeAtEnd(Buffer.alloc(99)), b, c), {}, 'LZ_data_error'],
    ].map(([name, input, options, code]) => ({ name, input, options, code })),
  )('$name', async ({ input, options, code }) => {
    const expected = await outcome(createDecompress(options), [input]);
    expect(expected.error?.[0]).toBe(code);
    for (const [threads, pieces] of [...sample([2, 1]).map((count) => [count, [input]]), [3, split(input, 4999)]]) {
      const actual = await outcome(createDecompress({ ...options, threads }), pieces);
      expect(actual.output).toHoldBytes(expected.output);
      // Where a limit is met depends on how far the decoder has worked ahead, on one thread too.
      const comparable = (error) => (options?.maxOutputLength ? error[0] : error);
      expect(comparable(actual.error)).toEqual(comparable(expected.error));
    }
    const result = await decompressAsync(input, { ...options, threads: 2 }).catch((error) => error);
    if (code) expect(result.code).toBe(code);
    else expect(result).toHoldBytes(expected.output);
  });

  /** A good member whose own bytes mimic a trailer and a magic: its data is what those bytes decode to. */
  function withFalseBoundary(member) {
    for (let end = 270_000; end < 270_020; end++) {
      const start = concat(withSizeAtEnd(member.subarray(0, end)), 'LZIP');
      const mimic = fast(receive(new Decoder(), concat(start, randomBytes(30))));
      if (start.equals(mimic.subarray(0, start.length))) return mimic;
    }
    throw new Error('no such member was found');
  }

  function withSizeAtEnd(bytes) {
    const copy = Buffer.from(bytes);
    copy.writeBigUInt64LE(BigInt(copy.length), copy.length - 8);
    return copy;
  }

  test('the members are spread over the workers', async () => {
    const post = jest.spyOn(Worker.prototype, 'postMessage');
    await decompressAsync(concat(a, c, a, c), { threads: 2 });
    const openers = post.mock.contexts.filter((_, index) => post.mock.calls[index][0].kind === 'open');
    expect([openers.length, new Set(openers).size > 1]).toEqual([4, true]);
    expect(post.mock.calls.filter((args) => args.length > 1)).toEqual([]);
  });

  test('what has arrived comes out, and so does an error, with no further input', async () => {
    const stream = createDecompress({ threads: 2 });
    stream.write(compress('live').subarray(0, -20));
    expect(String((await once(stream, 'data'))[0])).toBe('live');
    stream.write(Buffer.alloc(20));
    expect((await once(stream, 'error'))[0].message).toMatch(/CRC/);
  });

  test('a stalled reader bounds the output that is made, and holds up no other stream', async () => {
    const bomb = fast(new Uint8Array(42 << 20));
    const emit = jest.spyOn(Worker.prototype, 'emit');
    const zeros = () => emit.mock.calls.flatMap(([, report]) => (report?.chunk?.[0] === 0 ? report.chunk.length : []));
    const madeSize = () => zeros().reduce((sum, size) => sum + size, 0);
    const stream = createDecompress({ threads: 2 }).end(concat(...Array(8).fill(bomb)));
    await once(stream, 'readable');
    expect(await whenWorkersAreStill(madeSize)).toBeLessThan(40 << 20);
    expect(await decompressAsync(concat(a, c), { threads: 2 })).toHoldBytes(decompress(concat(a, c)));
    stream.destroy();
  });

  test('a threaded encoder feeds a threaded decoder', async () => {
    const input = randomBytes(1_200_000);
    const coders = [createCompress({ threads: 2, level: 0, pieceSize: 300_000 }), createDecompress({ threads: 2 })];
    expect(await pipeline(Readable.from(split(input, 65_536)), ...coders, buffer)).toHoldBytes(input);
  });
});

describe('workers', () => {
  test('are shared by many calls', async () => {
    const post = jest.spyOn(Worker.prototype, 'postMessage');
    const inputs = Array.from({ length: 60 }, (_, index) => `message ${index}`);
    expect(await Promise.all(inputs.map((input) => compressAsync(input)))).toEqual(
      inputs.map((input) => compress(input)),
    );
    expect(new Set(post.mock.contexts).size).toBeLessThanOrEqual(Math.max(availableParallelism(), 5));
  });

  test.each([0, 2])('an abort rejects, before or during the work, with %i threads', async (threads) => {
    let time = 0;
    jest.spyOn(Date, 'now').mockImplementation(() => (time += 60));
    const controller = new AbortController();
    for (const signal of [AbortSignal.abort('why'), controller.signal]) {
      const options = { level: 0, pieceSize: 8192, threads, signal, onProgress: () => controller.abort('why') };
      const error = { name: 'AbortError', code: 'ABORT_ERR', cause: 'why' };
      await expect(compressAsync(data, options)).rejects.toMatchObject(error);
    }
  });

  test('one that dies is an error, and the next call gets another', async () => {
    await compressAsync('start one');
    const post = jest.spyOn(Worker.prototype, 'postMessage').mockImplementation(function () {
      void this.terminate();
    });
    await expect(compressAsync(data)).rejects.toThrow(/a worker thread died/);
    post.mockRestore();
    expect(await compressAsync('again')).toEqual(compress('again'));
  });

  test('stop working when the stream is destroyed', async () => {
    runJobsHere();
    const read = jest.spyOn(Encoder.prototype, 'read');
    const stream = createCompress({ threads: 1, level: 0, pieceSize: 2e7 }).end(new Uint8Array(2e7));
    while (read.mock.calls.length === 0) await new Promise(setImmediate);
    await once(stream.destroy(), 'close');
    const count = read.mock.calls.length;
    expect(await whenStill(() => read.mock.calls.length)).toBe(count);
    expect(read.mock.contexts[0].errorMessage()).toMatch(/closed/);
  });

  test('get every option, also one that is inherited, and none that cannot be sent', async () => {
    class Options {
      owner = { options: this, callback() {} };
      get unrelated() {
        throw new Error('no option');
      }
      get level() {
        return 0;
      }
    }
    for (const threads of [0, 1]) {
      const options = Object.assign(new Options(), { threads, signal: new AbortController().signal });
      expect(await compressAsync(data, options)).toHoldBytes(compress(data, { level: 0 }));
    }
  });
});

test.each([
  { threads: -1 },
  { threads: 1.5 },
  { threads: '2' },
  { pieceSize: 8191 },
  { level: 10 },
  { signal: {} },
  { format: 'auto' },
  9,
])('%j is a RangeError', async (options) => {
  expect(() => createCompress(options)).toThrow(RangeError);
  await expect(compressAsync(data, options)).rejects.toThrow(RangeError);
});

describeWith('plzip')('against plzip', () => {
  test('each reads what the other writes', async () => {
    const input = Buffer.alloc(2_500_000, text(50_000));
    expect(run('plzip', ['-d'], { input: await compressAsync(input, { level: 0, threads: 2 }) }).stdout).toHoldBytes(
      input,
    );
    const theirs = run('plzip', ['-0', '-B200k'], { input }).stdout;
    expect(await through(createDecompress({ threads: 2 }), split(theirs, 65_536))).toHoldBytes(input);
  });
});
