// Which decoders get WebAssembly, and when. The decoders' own specs and the fuzzer check that it changes nothing else.
import { readFileSync } from 'node:fs';
import { Worker } from 'node:worker_threads';
import * as lzip from 'lzlib-ts';
import * as lzma from 'lzlib-ts/lzma';
import { decompressAsync } from 'lzlib-ts/node';
import { salvage } from 'lzlib-ts/recover';
import { useWasm } from 'lzlib-ts/wasm';
import * as xz from 'lzlib-ts/xz';
import { DecoderInstance } from '../../../lib/codec/wasm/decoder-instance';
import { concat, mixed, randomBytes, text } from '../../support/data';
import { drive, flushMessage, readAll, receive, split } from '../../support/drive';
import { runs } from '../../support/effort';
import { choosePath } from '../../support/paths';

const { compress, Decoder, decompress, Errno } = lzip;
const data = mixed(300_000);
const packed = compress(data, { level: 1 });
const wasmFile = () => readFileSync(require.resolve('lzlib-ts/decoder.wasm'));

const spyOnKernels = (method) => jest.spyOn(DecoderInstance.prototype, method);

afterEach(() => [jest.restoreAllMocks(), useWasm(true)]);

test.each([
  ['lzip', () => decompress(packed)],
  ['xz', () => xz.decompress(xz.compress(data, { level: 0 }))],
  ['lzma', () => lzma.decompress(lzma.compress(data, { level: 0 }))],
  ['a range', () => lzip.decompressRange(packed, 0, Infinity)],
  ['the reader', async () => (await lzip.openReader(packed)).read(0, Infinity)],
  ['a stream in small pieces', () => drive(new Decoder(), packed, { writeSizes: [1400] }).output],
  ['salvage', () => salvage(packed).data],
])('%s uses it unless it is off, and gives its memory back', async (_, decode) => {
  const [decodeSymbols, release] = ['decodeSymbols', 'release'].map(spyOnKernels);
  expect(useWasm(false)).toBe(false);
  expect(await decode()).toHoldBytes(data);
  expect(decodeSymbols).not.toHaveBeenCalled();
  expect(useWasm()).toBe(true);
  expect(await decode()).toHoldBytes(data);
  expect(decodeSymbols).toHaveBeenCalled();
  expect(release.mock.contexts.at(-1)).toBe(decodeSymbols.mock.contexts.at(-1));
});

test.each([lzip, xz])('a connection of small messages never takes a memory', (format) => {
  const decodeSymbols = spyOnKernels('decodeSymbols');
  const [encoder, decoder] = [new format.Encoder({ level: 0 }), new format.Decoder()];
  for (const message of split(data, 3000))
    expect(receive(decoder, flushMessage(encoder, message))).toHoldBytes(message);
  expect(decodeSymbols).not.toHaveBeenCalled();
});

test("the specs' own switch puts every decoder there, however short its input and however many there are", () => {
  const decodeSymbols = spyOnKernels('decodeSymbols');
  choosePath(true);
  const decoders = Array.from({ length: 20 }, () => new Decoder());
  for (const decoder of decoders) expect(receive(decoder, compress('short'))).toHoldBytes('short');
  expect(new Set(decodeSymbols.mock.contexts).size).toBe(20);
});

test('many decoders work at once, on a few memories', () => {
  const [decodeSymbols, release] = ['decodeSymbols', 'release'].map(spyOnKernels);
  const inputs = [1, 2, 3].map((seed) => concat(text(20_000, seed), randomBytes(16_000, seed)));
  const streams = inputs.map((input) => compress(input, { level: 0 }));
  const decoders = Array.from({ length: runs(400) }, () => new Decoder({ workLimit: 20_000 }));
  const buffer = new Uint8Array(40_000);
  const starts = decoders.map((decoder, at) => (decoder.write(streams[at % 3]), buffer.slice(0, decoder.read(buffer))));
  expect(new Set(decodeSymbols.mock.contexts).size).toBe(16);
  for (const [at, decoder] of decoders.entries()) {
    decoder.finish();
    expect(concat(starts[at], readAll(decoder))).toHoldBytes(inputs[at % 3]);
    expect(decoder.finished()).toBe(true);
  }
  expect(decodeSymbols.mock.contexts.every((kernel) => release.mock.contexts.includes(kernel))).toBe(true);
});

test("a memory that is used again shows nothing of its last stream's data", () => {
  decompress(packed);
  const headless = concat(packed.subarray(0, 6), [0, 0xff, 0xff, 0xff, 0xf0], randomBytes(20_000));
  expect(drive(new Decoder(), headless)).toMatchObject({ errno: Errno.DataError, output: concat() });
});

test('a window that outgrows its memory moves to another', () => {
  const far = randomBytes(30_000);
  const input = concat(far, Buffer.alloc(66 << 20), far);
  // The header claims 512 MiB, which the encoder need not have used.
  const stream = concat(compress(input, { level: 0 }));
  stream[5] = 29;
  const release = spyOnKernels('release');
  expect(decompress(stream)).toHoldBytes(input);
  expect(release.mock.contexts.map(({ storage }) => storage.length >> 20)).toEqual([64, 512]);
});

test('a trap is a library error', () => {
  spyOnKernels('decodeSymbols').mockImplementation(() => {
    throw new WebAssembly.RuntimeError('memory access out of bounds');
  });
  expect(drive(new Decoder(), packed).errno).toBe(Errno.LibraryError);
  for (const decode of [decompress, salvage]) {
    expect(() => decode(packed)).toThrow(expect.objectContaining({ code: 'LZ_library_error' }));
  }
});

test('where the system refuses a memory, decoding goes on without, and does not ask again', () => {
  useWasm(new WebAssembly.Module(wasmFile()));
  const allocate = jest.spyOn(WebAssembly, 'Memory').mockImplementation(() => {
    throw new RangeError('could not allocate memory');
  });
  for (const input of [packed, packed]) expect(decompress(input)).toHoldBytes(data);
  expect(allocate).toHaveBeenCalledTimes(1);
});

test.each([
  ['readIndex on a cut file', () => lzip.readIndex(packed.subarray(0, -9))],
  ['readIndex on a failing source', () => lzip.readIndex(failingSource())],
  ['openReader on a failing source', () => lzip.openReader(failingSource())],
  ['salvage over its limit', () => salvage(packed, { maxOutputSize: 10 })],
  ['salvage whose onProgress throws', () => salvage(packed, { onProgress: failOnceDecoding })],
])('%s gives its memory back', async (_, call) => {
  const [decodeSymbols, release] = ['decodeSymbols', 'release'].map(spyOnKernels);
  await expect((async () => call())()).rejects.toThrow();
  expect(decodeSymbols).toHaveBeenCalled();
  expect(release.mock.invocationCallOrder.at(-1)).toBeGreaterThan(decodeSymbols.mock.invocationCallOrder.at(-1));
});

function failOnceDecoding() {
  if (DecoderInstance.prototype.decodeSymbols.mock.calls.length > 0) throw new Error('gone');
}

function failingSource() {
  const cut = concat(compress(concat(text(100_000), randomBytes(1_200_000)), { level: 0 })).subarray(0, -9);
  return { size: cut.length, read: (buffer, position) => (failOnceDecoding(), cut.copy(buffer, 0, position)) };
}

test('useWasm takes the module file, and no other', () => {
  expect(useWasm(new WebAssembly.Module(wasmFile()))).toBe(true);
  const decodeSymbols = spyOnKernels('decodeSymbols');
  expect(decompress(packed)).toHoldBytes(data);
  expect(decodeSymbols).toHaveBeenCalled();
  expect(() => useWasm(new WebAssembly.Module(wasmFile().subarray(0, 8)))).toThrow(RangeError);
  expect(() => useWasm(wasmFile())).toThrow(/takes true, false, or a WebAssembly.Module/);
});

test('workers follow the switch', async () => {
  const post = jest.spyOn(Worker.prototype, 'postMessage');
  for (const isOn of [true, false]) {
    useWasm(isOn);
    expect(await decompressAsync(packed)).toHoldBytes(data);
  }
  const told = post.mock.calls.filter(([{ kind }]) => kind === 'wasm');
  expect(told.map(([{ module }]) => module !== null)).toEqual([true, false]);
});
