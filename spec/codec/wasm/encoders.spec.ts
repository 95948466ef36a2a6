// Which encoders get WebAssembly, and that its memories change nothing. The encoders' own specs run on both paths too.
import { readFileSync } from 'node:fs';
import { Worker } from 'node:worker_threads';
import fc from 'fast-check';
import * as lzip from 'lzlib-ts';
import * as lzma from 'lzlib-ts/lzma';
import { compressAsync } from 'lzlib-ts/node';
import { useWasm, useWasmEncoder } from 'lzlib-ts/wasm';
import * as xz from 'lzlib-ts/xz';
import { Bindings } from '../../../lib/codec/wasm/bindings';
import { EncoderInstance, KernelBackend } from '../../../lib/codec/wasm/encoder-instance';
import { KernelInstance } from '../../../lib/codec/wasm/instance';
import { encoderPools } from '../../../lib/codec/wasm/pool-choice';
import { fuzz } from '../../fuzz/fuzzer';
import { concat, mixed, randomBytes, text } from '../../support/data';
import { drive, flushMessage, readAll, split } from '../../support/drive';
import { LEVELS, runs } from '../../support/effort';

const { compress, Decoder, Encoder, Errno } = lzip;
const data = mixed(150_000);
const compileFile = (name) => new WebAssembly.Module(readFileSync(require.resolve(`lzlib-ts/${name}.wasm`)));

/** Starts to watch. `calls` counts the calls into WebAssembly, and `held` the memories that were not given back. */
function watch() {
  const [copyBack, acquire] = [jest.spyOn(Bindings.prototype, 'copyBack'), jest.spyOn(encoderPools, 'acquire')];
  const release = jest.spyOn(KernelInstance.prototype, 'release');
  const taken = () => acquire.mock.results.filter(({ value }) => value).length;
  const released = () => release.mock.contexts.filter((kernel) => kernel.constructor === EncoderInstance).length;
  return { calls: () => copyBack.mock.calls.length, taken, held: () => taken() - released() };
}

function inJavaScript(work) {
  useWasmEncoder(false);
  try {
    return work();
  } finally {
    useWasmEncoder(true);
  }
}

afterEach(() => [jest.restoreAllMocks(), useWasm(true), useWasmEncoder(true)]);

test.each([
  ['lzip', () => compress(data, { level: 1 })],
  ['xz in blocks', () => xz.compress(data, { level: 1, blockSize: 50_000, filters: ['x86'] })],
  ['lzma', () => lzma.compress(data, { level: 0 })],
  ['members with a size limit', () => compress(data, { level: 0, memberSize: 4096 })],
  ['a stream in small pieces', () => drive(new Encoder({ level: 0 }), data, { writeSizes: [100] }).output],
])('%s uses it unless it is off, and gives its memory back', (_, encode) => {
  const wasm = watch();
  const expected = inJavaScript(encode);
  expect(wasm.calls()).toBe(0);
  expect(encode()).toHoldBytes(expected);
  expect([wasm.calls() > 0, wasm.held()]).toEqual([true, 0]);
});

describe('an encoder chooses once', () => {
  test.each([
    [2047, 'finish', false],
    [2048, 'finish', true],
    [16_383, 'syncFlush', false],
    [16_384, 'syncFlush', true],
  ])('with %d bytes before %s, its ever taking a memory is %s', (size, method, takes) => {
    const [wasm, encoder] = [watch(), new Encoder()];
    encoder.write(data, 0, size);
    encoder[method]();
    readAll(encoder);
    expect(wasm.taken()).toBe(+(takes && method === 'finish'));
    drive(encoder, method === 'finish' ? concat() : data);
    expect([wasm.taken(), wasm.held()]).toEqual([+takes, 0]);
  });

  test.each([
    [0, 5120],
    [3, 5120],
    [4, 65_536],
  ])('at level %d, a read takes one once there have been %d bytes', (level, size) => {
    const [wasm, encoder] = [watch(), new Encoder({ level })];
    encoder.write(data, 0, size - 1);
    readAll(encoder);
    expect([wasm.taken(), encoder.totalInSize() > 0]).toEqual([0, true]);
    encoder.write(data, 0, 5000);
    readAll(encoder);
    expect([wasm.taken(), wasm.calls() > 0]).toEqual([1, true]);
    encoder.close();
    expect(wasm.held()).toBe(0);
  });

  test.each([{}, { bulk: true }, { memberSize: 4096 }])('a short stream with %j takes none', (options) => {
    const wasm = watch();
    drive(new Encoder(options), data.subarray(0, 30_000), { writeSizes: [9000] });
    expect(wasm.taken()).toBe(0);
  });

  test('a write takes one once there is 1 MiB', () => {
    const [wasm, encoder] = [watch(), new Encoder({ level: 1 })];
    const input = Buffer.alloc(1 << 20, data);
    for (const part of split(input.subarray(0, -1), 1 << 16)) encoder.write(part);
    expect([wasm.taken(), encoder.write(input.subarray(-1)), wasm.taken()]).toEqual([0, 1, 1]);
    expect(drive(encoder, concat()).output).toHoldBytes(inJavaScript(() => compress(input, { level: 1 })));
  });

  test('a flush with no data is no choice', () => {
    const encode = (encoder = new Encoder({ dictionarySize: 1 << 16 })) =>
      concat(flushMessage(encoder, concat()), drive(encoder, data).output);
    const [wasm, expected] = [watch(), inJavaScript(encode)];
    expect(encode()).toHoldBytes(expected);
    expect(wasm.taken()).toBe(1);
  });

  test('after finish it holds no memory, and a further member starts as the first did', () => {
    const [wasm, encoder] = [watch(), new Encoder()];
    for (const size of [100_000, 500, 20_000, 100_000]) {
      encoder.write(data, 0, size);
      encoder.finish();
      expect(readAll(encoder)).toHoldBytes(inJavaScript(() => compress(data.subarray(0, size))));
      expect([wasm.held(), encoder.restartMember()]).toEqual([0, 0]);
    }
    expect(wasm.taken()).toBe(3);
  });

  test.each(['compact', 'lzlib'])('%s frames never take a memory', (frames) => {
    const [wasm, encoder] = [watch(), new lzip.MessageEncoder({ frames, level: 0 })];
    for (const message of split(data, 50_000)) expect(encoder.encode(message).length).toBeGreaterThan(0);
    expect(wasm.taken()).toBe(0);
  });

  test('input of unknown size, with a dictionary too large for a memory, stays in JavaScript', () => {
    const wasm = watch();
    expect(lzip.decompress(drive(new Encoder({ dictionarySize: 256 << 20 }), data).output)).toHoldBytes(data);
    expect(wasm.taken()).toBe(0);
  });
});

test('a memory is large enough for its encoder, and small for a short input', () => {
  const [acquire, place] = [jest.spyOn(encoderPools, 'acquire'), jest.spyOn(KernelBackend.prototype, 'place')];
  const input = Buffer.alloc(1_000_000, text(300));
  for (const level of LEVELS) {
    for (const size of [4096, 16_384, 65_535, 65_536, 262_144, 1_000_000]) compress(input.subarray(0, size), { level });
    expect(Math.max(...acquire.mock.calls.flat())).toBeLessThanOrEqual(64 << 20);
    for (const [dictionarySize, bulk] of [4096, (1 << 21) + 1, 64 << 20].flatMap((size) => [[size], [size, true]]))
      drive(new Encoder({ level, dictionarySize, bulk }), Buffer.alloc(bulk ? 1_500_000 : 70_000, input));
    acquire.mockClear();
  }
  const inKernels = place.mock.results.filter((_, call) => place.mock.contexts[call].ownKernel);
  expect([inKernels.length > 40 * LEVELS.length, inKernels.filter(({ value }) => value === null).length]).toEqual([
    true,
    0,
  ]);
});

const SMALL = { dictionarySize: 140_000 };
const WAYS = {
  'level 0': () => new Encoder({ level: 0 }),
  'hash chains': () => new Encoder({ ...SMALL, level: 2 }),
  'binary trees': () => new Encoder({ ...SMALL, level: 6 }),
  'bulk input': () => new Encoder({ ...SMALL, level: 9, bulk: true }),
  'xz in bulk': () => new xz.Encoder({ ...SMALL, level: 4, bulk: true, lc: 1, lp: 3, pb: 4 }),
};

describe.each(Object.entries(WAYS))('with %s, the bytes are the same', (_, create) => {
  const long = mixed(330_000, 2);
  /** Has a whole input, and one whose flushes make `bulk` change its finder. `beforeRead` is called for each read. */
  function encode(beforeRead = () => {}) {
    const [whole, flushed] = [create(), create()];
    for (const encoder of [whole, flushed]) {
      const read = encoder.read.bind(encoder);
      encoder.read = (...args) => (beforeRead(), read(...args));
    }
    const parts = [long.subarray(0, 250_000), ...split(data.subarray(0, 36_000), 3000)];
    const outputs = [drive(whole, data, { writeSizes: [Infinity] }).output];
    return concat(...outputs, ...parts.map((part) => flushMessage(flushed, part)), drive(flushed, long).output);
  }
  let expected;
  beforeAll(() => void (expected = inJavaScript(encode)));

  function changeKernels(change) {
    const { acquire } = encoderPools;
    return jest.spyOn(encoderPools, 'acquire').mockImplementation((size) => change(acquire(size)));
  }

  test('in a memory full of noise', () => {
    const noise = randomBytes(1 << 16);
    const acquire = changeKernels((kernel) => {
      const { modelState, priceState, treeState } = kernel.exports;
      for (const bytes of [kernel.storage, modelState, priceState, treeState])
        Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).fill(noise);
      return kernel;
    });
    expect(encode()).toHoldBytes(expected);
    expect(acquire).toHaveBeenCalledTimes(2);
  });

  test('if it is switched off and on meanwhile', () => {
    let count = 0;
    expect(encode(() => useWasmEncoder(count++ % 3 > 0))).toHoldBytes(expected);
  });

  test("if the parser's arrays outgrow the memory", () => {
    // A module of its own keeps these kernels from other specs.
    useWasmEncoder(compileFile('encoder'));
    const size = create === WAYS['level 0'] ? 1_150_000 : 1_500_000;
    changeKernels((kernel) => Object.assign(kernel, { storage: kernel.storage.subarray(0, size) }));
    expect(encode()).toHoldBytes(expected);
  });
});

test('an encoder may move at any point, in a memory full of noise, and its bytes stay the same', () => {
  const input = concat(mixed(90_000), text(60_000), mixed(30_000, 2));
  const options = fc.record({
    level: fc.constantFrom(...LEVELS),
    workLimit: fc.constantFrom(50, 3000, Infinity),
    small: fc.constantFrom({}, { dictionarySize: 4096 }, { memberSize: 9000 }),
  });
  const property = fc.property(
    options,
    fc.oneof(fc.integer({ min: 500, max: 4000 }), fc.integer({ min: 500, max: 140_000 })),
    ({ small, ...rest }, writeSize) => {
      const encode = () =>
        drive(new Encoder({ dictionarySize: rest.level ? 3 << 20 : undefined, ...small, ...rest }), input, {
          writeSizes: [writeSize],
        }).output;
      const [expected, { acquire }] = [inJavaScript(encode), encoderPools];
      const noisy = jest.spyOn(encoderPools, 'acquire').mockImplementation((size) => {
        const kernel = acquire(size);
        Buffer.from(kernel.storage.buffer, kernel.storage.byteOffset).fill(input.subarray(90_000));
        return kernel;
      });
      expect(encode()).toHoldBytes(expected);
      expect(noisy).toHaveBeenCalledTimes(1);
      noisy.mockRestore();
    },
  );
  fc.assert(property, { numRuns: runs(32) });
});

test('the fuzzer finds no difference in its first cases', () => {
  expect(fuzz({ format: 'encoders', firstSeed: 1, isDone: (count) => count === runs(40) }).finds).toEqual([]);
});

test('a trap is a library error', () => {
  jest.spyOn(Bindings.prototype, 'copyBack').mockImplementation(() => {
    throw new WebAssembly.RuntimeError('memory access out of bounds');
  });
  expect(drive(new Encoder(), data).errno).toBe(Errno.LibraryError);
});

test('where the system refuses a memory, encoding goes on without, and asks again only for a smaller one', () => {
  useWasmEncoder(compileFile('encoder'));
  const allocate = jest.spyOn(WebAssembly, 'Memory').mockImplementation(() => {
    throw new RangeError('could not allocate memory');
  });
  for (const level of [1, 1, 2, 0]) expect(drive(new Encoder({ level }), data).errno).toBe(Errno.Ok);
  expect(allocate).toHaveBeenCalledTimes(2);
});

test('useWasmEncoder takes its module file, and no other', () => {
  expect(useWasmEncoder(compileFile('encoder'))).toBe(true);
  const wasm = watch();
  compress(data, { level: 0 });
  expect(wasm.taken()).toBe(1);
  expect(() => useWasmEncoder(compileFile('decoder'))).toThrow(/not the 'lzlib-ts\/encoder.wasm'/);
  expect(() => useWasm(compileFile('encoder'))).toThrow(RangeError);
  expect(() => useWasmEncoder('yes')).toThrow(/useWasmEncoder takes true, false, or a WebAssembly.Module/);
});

test('useWasm(false) turns off both sides, and useWasm() turns on decoders only', () => {
  const wasm = watch();
  const takenAfter = (choose) => (choose(), compress(data, { level: 0 }), wasm.taken());
  expect([() => useWasm(false), () => useWasm(), () => useWasmEncoder()].map(takenAfter)).toEqual([0, 0, 1]);
});

test('encoders and decoders share 16 memories, and an idle one of either side makes room for the other', () => {
  const wasm = watch();
  const packed = inJavaScript(() => compress(data, { level: 0 }));
  const open = (count, create, input) => Array.from({ length: count }, create).filter((coder) => coder.write(input));
  const openEncoders = (count) =>
    open(count, () => new Encoder({ level: 0 }), data).filter((coder) => coder.finish() === 0);
  const decoders = open(10, () => new Decoder(), packed);
  for (const decoder of decoders) decoder.read(null, 0, 1);
  const encoders = openEncoders(20);
  expect(wasm.held()).toBe(6);
  for (const decoder of decoders) decoder.close();
  encoders.push(...openEncoders(20));
  expect(wasm.held()).toBe(16);
  const outputs = encoders.map((encoder) => drive(encoder, concat()).output);
  expect([outputs.every((output) => output.equals(packed)), wasm.held()]).toEqual([true, 0]);
});

// This comes after the last spec that counts on the whole quota, since an idle worker keeps its grant.
test('workers follow the switch, and are granted a memory', async () => {
  const post = jest.spyOn(Worker.prototype, 'postMessage');
  const expected = compress(data, { level: 1 });
  for (const isOn of [true, false]) {
    useWasmEncoder(isOn);
    expect(await compressAsync(data, { level: 1, threads: 1 })).toHoldBytes(expected);
  }
  const told = post.mock.calls.map(([request]) => request).filter(({ kind }) => kind === 'wasm' || kind === 'quota');
  expect(told).toMatchObject([{ coder: 'encoder', module: expect.anything() }, { limit: 1 }, { module: null }]);
});
