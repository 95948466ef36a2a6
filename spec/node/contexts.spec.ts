// All of a caller's code runs in that caller's asynchronous context, and none of ours waits for a fake timer.
import { AsyncLocalStorage } from 'node:async_hooks';
import { once } from 'node:events';
import { Writable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { compress, LzipDecompressionStream, openReader, readIndex } from 'lzlib-ts';
import { compressAsync, createCompress, createDecompress } from 'lzlib-ts/node';
import { concat, text, withFlip } from '../support/data';
import { split } from '../support/drive';
import { runScript } from '../support/run-script';

const storage = new AsyncLocalStorage();
const data = text(600_000);
const packed = concat(...split(data, 50_000).map((piece) => compress(piece, { level: 0 })));

/** Runs four callers at once. Each gets a function to call from its callbacks. */
async function expectOwnContexts(work) {
  const seen = [0, 1, 2, 3].map(() => new Set());
  await Promise.all(seen.map((stores, caller) => storage.run(caller, work, () => void stores.add(storage.getStore()))));
  expect(seen.map((stores) => [...stores])).toEqual([[0], [1], [2], [3]]);
}

test("a reader's source", () =>
  expectOwnContexts(async (note) => {
    const read = async (target, position) => (note(), packed.copy(target, 0, position));
    const reader = await openReader({ size: packed.length, read });
    for (const start of [500_000, 0, 250_000]) await reader.read(start, start + 100_000);
  }));

test("a shared reader fetches for each caller with that caller's credentials", async () => {
  async function read(target, position) {
    await new Promise(setImmediate);
    if (storage.getStore() !== 'good') throw new Error('forbidden');
    return packed.copy(target, 0, position);
  }
  const reader = await openReader({ size: packed.length, read }, { index: readIndex(packed) });
  const reads = [
    ['bad', 0],
    ['good', 0],
    ['good', 60_000],
  ].map(([key, start]) => storage.run(key, () => reader.read(start, start + 100_000)));
  expect((await Promise.allSettled(reads)).map(({ status }) => status)).toEqual(['rejected', 'fulfilled', 'fulfilled']);
});

describe.each([0, 2])('with %i threads', (threads) => {
  test.each([
    ['compressing', () => createCompress({ threads, level: 0, pieceSize: 100_000 }), data, 'end'],
    ['decompressing', () => createDecompress({ threads }), packed, 'end'],
    ['failing', () => createDecompress({ threads }), withFlip(packed, -20), 'error'],
  ])('the events of a stream that is %s', (_, open, input, last) =>
    expectOwnContexts(async (note) => {
      const stream = open().on('data', note).on(last, note);
      stream.write(input, note);
      stream.end();
      await once(stream, last);
    }),
  );
});

describe('under fake timers', () => {
  beforeEach(() => jest.useFakeTimers());
  afterEach(() => jest.useRealTimers());

  test.each([0, 1])('functions and Node streams settle, with %i threads', async (threads) => {
    expect(await compressAsync('abc', { threads })).toHoldBytes(compress('abc'));
    expect(await buffer(createDecompress({ threads }).end(packed))).toHoldBytes(data);
    const slow = new Writable({ write: (_chunk, _encoding, done) => void compressAsync('').then(() => done()) });
    await expect(pipeline(createDecompress({ threads }).end(withFlip(packed, -20)), slow)).rejects.toThrow(/CRC/);
  });

  test('web streams and the reader settle', async () => {
    expect(await buffer(ReadableStream.from([packed]).pipeThrough(new LzipDecompressionStream()))).toHoldBytes(data);
    expect(await (await openReader(packed)).read(0, Infinity)).toHoldBytes(data);
  });

  test('time that is skipped ends no busy worker', async () => {
    await compressAsync('first');
    const result = compressAsync(data, { level: 1 });
    await jest.advanceTimersByTimeAsync(60_000);
    expect(await result).toHoldBytes(compress(data, { level: 1 }));
  });
});

test("an error gets past a slow destination under the fake timers of Node's own runner", () => {
  const script = `
    const later = setTimeout;
    require('node:test').mock.timers.enable();
    const slow = new (require('node:stream').Writable)({ write: (_chunk, _encoding, done) => later(done, 20) });
    const stream = require('lzlib-ts/node').createDecompress().end(require('lzlib-ts').compress('cut').subarray(0, -1));
    require('node:stream').pipeline(stream, slow, (error) => (console.log(error.code), process.exit()));
    later(() => {}, 1e9);`;
  expect(runScript(script)).toBe('LZ_unexpected_eof');
});
