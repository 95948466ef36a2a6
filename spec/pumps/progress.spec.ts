import { AsyncLocalStorage } from 'node:async_hooks';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import * as lzip from 'lzlib-ts';
import * as lzma from 'lzlib-ts/lzma';
import * as node from 'lzlib-ts/node';
import * as web from 'lzlib-ts/web';
import * as xz from 'lzlib-ts/xz';
import { concat, text } from '../support/data';
import { split } from '../support/drive';
import { runJobsHere } from '../support/jobs-here';

const data = text(150_000);
const throughWeb = (stream, input) => buffer(ReadableStream.from(split(input, 40_000)).pipeThrough(stream));
const throughNode = (stream, input) => buffer(Readable.from(split(input, 40_000)).pipe(stream));
const ofClass = (Stream) => (input, options) => throughWeb(new Stream(options), input);
const onThreads = (code, threads) => (input, options) => code(input, { threads, pieceSize: 1 << 16, ...options });
const nodeStream = (create) => (input, options) => throughNode(create(options), input);
const webStream = (create) => (input, options) => throughWeb(create(options), input);

/** Each way's name, its format, and how it compresses and decompresses. */
const WAYS = [
  ['the lzip web streams', 'lzip', ...[lzip.LzipCompressionStream, lzip.LzipDecompressionStream].map(ofClass)],
  ['the xz web streams', 'xz', ...[xz.XzCompressionStream, xz.XzDecompressionStream].map(ofClass)],
  ['the .lzma web streams', 'lzma', ...[lzma.LzmaCompressionStream, lzma.LzmaDecompressionStream].map(ofClass)],
  ['the streams of lzlib-ts/web', 'xz', ...[web.createCompress, web.createDecompress].map(webStream)],
  [
    'the functions of lzlib-ts/web',
    'lzip',
    ...[web.compressAsync, web.decompressAsync].map((code) => onThreads(code, 0)),
  ],
  ...[
    [0, 'lzip'],
    [1, 'lzma'],
    [2, 'lzip'],
    [2, 'xz'],
  ].flatMap(([threads, format]) => [
    [
      `Node's functions on ${threads} threads`,
      format,
      ...[node.compressAsync, node.decompressAsync].map((code) => onThreads(code, threads)),
    ],
    [
      `Node's streams on ${threads} threads`,
      format,
      ...[node.createCompress, node.createDecompress].map((create) => onThreads(nodeStream(create), threads)),
    ],
  ]),
];

/** Makes this thread's clock gain so much at each look, so that reports come by the work and not by the machine's speed. */
function useSteppingClock(milliseconds) {
  let now = 0;
  const real = Date.now;
  Date.now = () => (now += milliseconds);
  restoreClock = () => void (Date.now = real);
}
let restoreClock = () => {};
afterEach(() => [restoreClock(), jest.restoreAllMocks()]);

/** Runs `code`, checks the rules that all reports keep, and gives those. */
async function reportsOf(code, input, options = {}) {
  const reports = [];
  const output = await code(input, { ...options, onProgress: (...counts) => void reports.push(counts) });
  expect(reports.at(-1)).toEqual([input.length, output.length]);
  for (const counts of [0, 1].map((side) => reports.map((report) => report[side]))) {
    expect(counts).toEqual(counts.toSorted((a, b) => a - b));
    expect(counts.every((count) => Number.isInteger(count) && count >= 0)).toBe(true);
  }
  return { reports, output };
}

describe.each(WAYS)('%s, in %s', (_, format, compress, decompress) => {
  test('never go back, and end on the totals, trailing data included', async () => {
    useSteppingClock(60);
    const { reports, output } = await reportsOf(compress, data, { format, level: 1 });
    expect(reports.length).toBeGreaterThan(1);
    expect(output).toHoldBytes(await compress(data, { format, level: 1 }));
    const trailed = concat(output, 'trailing '.repeat(20_000));
    expect((await reportsOf(decompress, trailed, { format })).output).toHoldBytes(data);
    await reportsOf(compress, Buffer.alloc(0), { format });
  });

  test.each([
    ['first', 60],
    ['last', 0],
  ])('end with what the %s report throws', async (_, milliseconds) => {
    const packed = await compress(data, { format, level: 0 });
    useSteppingClock(milliseconds);
    for (const [code, input] of [
      [compress, data],
      [decompress, packed],
    ]) {
      const error = new Error('enough');
      const onProgress = jest.fn(() => {
        throw error;
      });
      await expect(code(input, { format, level: 0, onProgress })).rejects.toBe(error);
      expect(onProgress).toHaveBeenCalledTimes(1);
    }
  });

  test("report in each caller's own context", async () => {
    useSteppingClock(60);
    const storage = new AsyncLocalStorage();
    const seen = [new Set(), new Set(), new Set()];
    const call = (stores) => compress(data, { format, level: 0, onProgress: () => stores.add(storage.getStore()) });
    await Promise.all(seen.map((stores, caller) => storage.run(caller, call, stores)));
    expect(seen.map((stores) => [...stores])).toEqual([[0], [1], [2]]);
  });

  test('refuse what is no function', async () => {
    await expect((async () => compress(data, { format, onProgress: 'yes' }))()).rejects.toThrow(
      'onProgress must be a function, not a string',
    );
  });
});

test.each([
  ['lzip', {}],
  ['xz', { blockSize: 1 << 20 }],
])("it follows a block's sort in %s, before any output", async (format, options) => {
  useSteppingClock(60);
  const { reports } = await reportsOf(node.compressAsync, data, { format, threads: 0, ...options });
  const sorting = new Set(reports.filter(([, written]) => written < 30).map(([read]) => read));
  expect(sorting.size).toBeGreaterThan(20);
  expect(Math.max(...reports.slice(1).map(([read], index) => read - reports[index][0]))).toBeLessThan(data.length / 10);
});

test('it tells what has been decoded of a file that expands much, not what has been taken in', async () => {
  const packed = lzip.compress(Buffer.alloc(8_000_000), { level: 0 });
  useSteppingClock(60);
  const { reports } = await reportsOf(ofClass(lzip.LzipDecompressionStream), packed);
  expect(reports.length).toBeGreaterThan(50);
  for (const [read, written] of reports) expect(Math.abs(read / packed.length - written / 8e6)).toBeLessThan(0.1);
});

test('it follows a piece on a worker, whose output comes only at its end', async () => {
  useSteppingClock(60);
  runJobsHere();
  const { reports } = await reportsOf(node.compressAsync, data, { format: 'xz' });
  expect(reports.filter(([read]) => read > 0 && read < data.length).length).toBeGreaterThan(10);
});

test('reports are 50 ms apart', async () => {
  useSteppingClock(1);
  const times = [];
  await node.compressAsync(text(600_000), { threads: 0, onProgress: () => times.push(Date.now()) });
  const gaps = times.slice(1, -1).map((time, index) => time - times[index]);
  expect(gaps.length).toBeGreaterThan(5);
  expect(gaps.filter((gap) => gap < 50 || gap > 200)).toEqual([]);
});

test('a Node stream fails even if what is thrown is falsy', async () => {
  const onProgress = () => {
    throw undefined;
  };
  await expect(throughNode(node.createCompress({ onProgress }), data)).rejects.toThrow('onProgress threw undefined');
});

describe.each([
  ['lzip', lzip, concat(...[1, 2, 3].map(() => lzip.compress(data, { level: 0 })))],
  ['xz', xz, xz.compress(concat(data, data, data), { level: 0, blockSize: data.length })],
])("the %s reader's", (_, { openReader }, file) => {
  test('reads end on the size of their members, and their own', async () => {
    useSteppingClock(60);
    const [own, shared] = [jest.fn(), jest.fn()];
    const reader = await openReader(file, { onProgress: shared });
    const [, second, third] = reader.index.members;
    await Promise.all([reader.read(160_000, 400_000, { onProgress: own }), reader.read(150_000, 150_010)]);
    const end = third.memberOffset + third.memberSize;
    expect(own).toHaveBeenLastCalledWith(end - second.memberOffset, 240_000);
    expect(new Set(own.mock.calls.map(([read]) => read)).size).toBeGreaterThan(3);
    expect(shared).toHaveBeenLastCalledWith(second.memberSize, 10);
  });

  test.each([0, 1])('read %i ends with what it throws, and the other goes on', async (thrower) => {
    useSteppingClock(60);
    const error = new Error('enough');
    function onProgress(read) {
      if (read > 0) throw error;
    }
    const reader = await openReader(file);
    const reads = [0, 1].map((caller) => reader.read(0, Infinity, caller === thrower ? { onProgress } : {}));
    await expect(reads[thrower]).rejects.toBe(error);
    expect(await reads[1 - thrower]).toHoldBytes(concat(data, data, data));
  });
});
