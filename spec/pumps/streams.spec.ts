import { once } from 'node:events';
import { Readable, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { constants } from 'node:zlib';
import {
  compress,
  Decoder,
  decompress,
  Encoder,
  LzipCompressionStream,
  LzipDecompressionStream,
  readIndex,
} from 'lzlib-ts';
import { createCompress, createDecompress } from 'lzlib-ts/node';
import { concat, randomBytes, text, withFlip } from '../support/data';
import { receive, split } from '../support/drive';
import { runScript } from '../support/run-script';
import { readBuffered, whenStill } from '../support/stream-ends';

const data = text(40_000);
const bomb = compress(new Uint8Array(3 << 20), { level: 0 });
const badCrc = withFlip(compress(data), -20);

/** Spies on the decoder inside a stream. */
function watchDecoder() {
  const [read, close] = ['read', 'close'].map((method) => jest.spyOn(Decoder.prototype, method));
  return { close, decodedSize: () => read.mock.contexts[0].totalOutSize() };
}

/** How many turns the event loop gets during `work`, on a clock that gains a millisecond at each look. */
async function countTurns(work) {
  let [time, turns] = [0, 0];
  jest.spyOn(Date, 'now').mockImplementation(() => time++);
  let immediate;
  const turn = () => (immediate = setImmediate(() => [turns++, turn()]));
  turn();
  await work();
  clearImmediate(immediate);
  return turns;
}

afterEach(() => jest.restoreAllMocks());

describe('web streams', () => {
  async function stalled() {
    const watch = watchDecoder();
    const { readable, writable } = new LzipDecompressionStream();
    const [reader, writer] = [readable.getReader(), writable.getWriter()];
    const writing = writer.write(bomb).catch((reason) => reason);
    await reader.read();
    await whenStill(watch.decodedSize);
    return { ...watch, reader, writer, writing };
  }

  test('wait for the reader, and cancel frees the coder and settles the write', async () => {
    const { reader, writer, writing, decodedSize, close } = await stalled();
    expect(decodedSize()).toBeLessThan(400_000);
    await reader.cancel('enough');
    expect(await writing).toBe('enough');
    await expect(writer.closed).rejects.toBe('enough');
    expect(close).toHaveBeenCalled();
  });

  test('abort settles a write that waits for the reader', async () => {
    const { reader, writer, writing, close } = await stalled();
    await writer.abort('gone');
    expect(await writing).toBe('gone');
    await expect(reader.read()).rejects.toBe('gone');
    expect(close).toHaveBeenCalled();
  });

  test('abort at any moment of close settles both with its reason, or comes too late', async () => {
    const outcomes = new Set();
    for (let ticks = 0; ticks < 60; ticks++) {
      const writer = new LzipCompressionStream().writable.getWriter();
      await writer.write(new Uint8Array(9));
      const closing = writer.close().then(() => 'closed', String);
      for (let tick = 0; tick < ticks; tick++) await null;
      await writer.abort('gone').catch((reason) => outcomes.add(reason));
      outcomes.add(await closing);
    }
    expect(outcomes).toEqual(new Set(['gone', 'closed']));
  });

  test.each([{ flushEachChunk: true }, { flush: constants.Z_SYNC_FLUSH }])(
    '%j makes each chunk decodable',
    async (options) => {
      const { readable, writable } = new LzipCompressionStream(options);
      const [reader, writer, node] = [readable.getReader(), writable.getWriter(), createCompress(options)];
      const decoder = new Decoder();
      for (const message of split(data, 9000)) {
        await Promise.all([writer.write(message), promisify(node.write).call(node, message)]);
        const sent = readBuffered(node);
        expect(receive(decoder, sent)).toHoldBytes(message);
        let parts = concat();
        while (parts.length < sent.length) parts = concat(parts, (await reader.read()).value);
        expect(parts).toHoldBytes(sent);
      }
    },
  );

  test('a late reader gets the data, and then the error', async () => {
    const { close } = watchDecoder();
    const { readable, writable } = new LzipDecompressionStream();
    await expect(writable.getWriter().write(badCrc)).rejects.toThrow(/CRC/);
    expect(close).toHaveBeenCalled();
    const chunks = [];
    await expect(readable.pipeTo(new WritableStream({ write: (chunk) => void chunks.push(chunk) }))).rejects.toThrow(
      /CRC/,
    );
    expect(concat(...chunks)).toHoldBytes(data);
  });

  test('a chunk that is not bytes fails both ends', async () => {
    const { readable, writable } = new LzipCompressionStream();
    await expect(writable.getWriter().write('text')).rejects.toThrow(TypeError);
    await expect(readable.getReader().read()).rejects.toThrow(TypeError);
  });

  test('yield to the event loop within one chunk', async () => {
    const source = ReadableStream.from([text(200_000)]);
    expect(
      await countTurns(() => source.pipeThrough(new LzipCompressionStream()).pipeTo(new WritableStream())),
    ).toBeGreaterThan(8);
  });
});

describe('Node streams', () => {
  test('wait for the reader, and destroy frees the coder and settles every callback', async () => {
    const { decodedSize, close } = watchDecoder();
    const stream = createDecompress();
    const callbacks = [
      promisify(stream.write).call(stream, bomb),
      promisify(stream.write).call(stream, bomb),
      promisify(stream.end).call(stream),
    ];
    await once(stream, 'readable');
    expect(await whenStill(decodedSize)).toBeLessThan(400_000);
    stream.destroy();
    expect((await Promise.allSettled(callbacks)).map(({ status }) => status)).toEqual([
      'rejected',
      'rejected',
      'rejected',
    ]);
    expect(close).toHaveBeenCalled();
  });

  test('destroy settles a write whose output fills the buffer exactly', async () => {
    const stream = createDecompress();
    const writing = new Promise((resolve) => stream.write(compress(new Uint8Array(65_536)), () => resolve('settled')));
    await once(stream, 'readable');
    await whenStill(() => stream.readableLength);
    stream.destroy();
    expect(await writing).toBe('settled');
  });

  test('in a pipeline, a slow destination gets all the data before the error', async () => {
    const chunks = [];
    const write = (chunk, _, callback) => setTimeout(() => callback(void chunks.push(chunk)), 5);
    const destination = new Writable({ write, highWaterMark: 1 << 20 });
    await expect(pipeline(Readable.from(split(badCrc, 2000)), createDecompress(), destination)).rejects.toThrow(/CRC/);
    expect(concat(...chunks)).toHoldBytes(data);
  });

  const longBadCrc = withFlip(compress(text(200_000), { level: 0 }), -20);
  /** Back-pressure stops a decoder whose buffer is full. This one has room for all that comes before the error. */
  const roomyDecompress = () => createDecompress({ highWaterMark: 1 << 20 });

  test.each([badCrc, longBadCrc])('a corked destination does not hold the error back: %#', async (input) => {
    const destination = new Writable({ write: (_chunk, _, callback) => callback() });
    destination.cork();
    await expect(pipeline(Readable.from([input]), roomyDecompress(), destination)).rejects.toThrow(/CRC/);
  });

  test.each([badCrc, longBadCrc])('nor does one that is destroyed with a write pending: %#', async (input) => {
    const { close } = watchDecoder();
    const [stream, destination] = [roomyDecompress().end(input), new Writable({ write() {} })];
    const failing = once(stream, 'error');
    stream.pipe(destination);
    // The decoder is closed when it finds the error.
    while (close.mock.calls.length === 0) await new Promise(setImmediate);
    await whenStill(() => destination.writableLength);
    destination.destroy();
    expect((await failing)[0].code).toBe('LZ_data_error');
  });

  test('an object-mode destination gets the data and nothing else before the error', async () => {
    const sizes = [];
    const write = (chunk, _, callback) => setTimeout(() => callback(void sizes.push(chunk.length)), 5);
    const destination = new Writable({ write, objectMode: true });
    await expect(pipeline(Readable.from(split(badCrc, 2000)), createDecompress(), destination)).rejects.toThrow(/CRC/);
    await sleep(20);
    expect([sizes.includes(0), sizes.reduce((sum, size) => sum + size)]).toEqual([false, data.length]);
  });

  test.each([
    [
      'the error still comes when a destination never answers',
      `stream.on('error', (error) => console.log(error.code)).end(packed.subarray(0, -1)).pipe(new Writable({ write() {} }))`,
      'LZ_unexpected_eof',
    ],
    [
      "an exception in a 'data' listener is uncaught, and no error of the stream",
      `process.on('uncaughtException', (error, origin) => console.log(origin, error.message));
       stream.on('error', () => console.log('error')).on('end', () => console.log('end'));
       stream.on('data', () => { throw new Error('mine'); }).end(packed)`,
      'uncaughtException mine\nend',
    ],
  ])('%s', (_, script, output) => {
    const start = `const { Writable } = require('node:stream'), packed = require('lzlib-ts').compress('words');
      const stream = require('lzlib-ts/node').createDecompress();`;
    expect(runScript(start + script)).toBe(output);
  });

  test('flushes after the end share their listeners, and all call back', async () => {
    const stream = createCompress().end(data).resume();
    const listenerCount = () => stream.eventNames().reduce((count, name) => count + stream.listenerCount(name), 0);
    const flush = promisify(stream.flush).bind(stream);
    const [before, first, during] = [listenerCount(), flush(), listenerCount()];
    const others = Array.from({ length: 30 }, () => flush());
    expect(listenerCount()).toBe(during);
    await Promise.all([first, ...others]);
    for (let count = 0; count < 30; count++) await flush();
    expect(listenerCount()).toBeLessThanOrEqual(before);
  });

  test.each([0, 2])('leave trailing data out of bytesWritten, as zlib does, with %i threads', async (threads) => {
    const packed = compress('some words');
    for (const trailingSize of [0, 3, 200_000]) {
      const stream = createDecompress({ threads });
      for (const piece of split(concat(packed, new Uint8Array(trailingSize)), 7001)) stream.write(piece);
      await once(stream.end().resume(), 'end');
      expect(stream.bytesWritten).toBe(packed.length);
    }
  });

  test.each([0, 1])("have zlib's options and methods, with %i threads", async (threads) => {
    const controller = new AbortController();
    const stream = createCompress({ signal: controller.signal, highWaterMark: 100, threads });
    expect([stream.readableHighWaterMark, stream.writableHighWaterMark]).toEqual([100, 100]);
    stream.write('some words');
    await promisify(stream.flush).call(stream, constants.Z_NO_FLUSH);
    expect([stream.bytesWritten, stream.readableLength]).toEqual([10, 0]);
    await promisify(stream.flush).call(stream, constants.Z_FULL_FLUSH);

    const decoding = createDecompress({ threads });
    decoding.write(readBuffered(stream));
    await promisify(decoding.flush).call(decoding);
    expect(String(readBuffered(decoding))).toBe('some words');
    for (let count = 0; count < 2; count++) await promisify(decoding.close).call(decoding);
    expect(decoding.destroyed).toBe(true);

    controller.abort();
    for (const aborted of [stream, createDecompress({ signal: controller.signal, threads })].map((one) =>
      once(one, 'error'),
    ))
      expect((await aborted)[0].name).toBe('AbortError');
  });

  test('a slow reader gets everything', async () => {
    let size = 0;
    for await (const chunk of createDecompress().end(bomb)) size += await sleep(0, chunk.length);
    expect(size).toBe(3 << 20);
  });

  test('a reader of fixed-size records gets the data, and then the error', async () => {
    const stream = createDecompress().end(badCrc);
    await whenStill(() => stream.readableLength);
    const chunks = [];
    stream.on('readable', () => {
      for (let chunk; (chunk = stream.read(7001));) chunks.push(chunk);
    });
    const [error] = await once(stream, 'error');
    expect([error.code, stream.destroyed]).toEqual(['LZ_data_error', true]);
    expect(concat(...chunks)).toHoldBytes(data);
  });

  test.each([Infinity, 4096])('flush makes each message decodable, with a member size of %d', async (memberSize) => {
    const close = jest.spyOn(Encoder.prototype, 'close');
    const stream = createCompress({ memberSize });
    const decoder = new Decoder();
    const flush = promisify(stream.flush).bind(stream);
    const sent = [];
    const messages = [...split(data, 97), randomBytes(20_000)];
    for (const message of messages) {
      stream.write(message);
      await flush();
      sent.push(readBuffered(stream));
      expect(receive(decoder, sent.at(-1))).toHoldBytes(message);
    }
    stream.end();
    await flush();
    const packed = concat(...sent, ...(await stream.toArray()));
    expect(decompress(packed)).toHoldBytes(concat(...messages));
    expect(
      readIndex(packed).members.filter((member) => member.memberSize > memberSize || member.dataSize === 0),
    ).toEqual([]);
    expect(close).toHaveBeenCalled();
  });

  test('yield to the event loop within one chunk', async () => {
    expect(await countTurns(() => createCompress().end(text(200_000)).toArray())).toBeGreaterThan(8);
  });
});
