import { runInNewContext } from 'node:vm';
import { compress, Decoder, Encoder, Errno } from 'lzlib-ts';
import { useWasmEncoder } from 'lzlib-ts/wasm';
import { mixed, text } from '../support/data';
import { drive, readAll } from '../support/drive';

const data = text(20_000);
const packed = compress(data);
const large = mixed(600_000);
const largePacked = compress(large, { level: 0 });

/** Makes every allocation of one kind of array fail while `action` runs. */
function withoutMemory(action, kind = 'Uint8Array') {
  const original = globalThis[kind];
  globalThis[kind] = new Proxy(original, {
    construct() {
      throw new RangeError('Array buffer allocation failed');
    },
  });
  try {
    return action();
  } finally {
    globalThis[kind] = original;
  }
}

describe.each([
  { name: 'Encoder', Coder: Encoder, input: data, output: packed, largeInput: large, progress: 'totalInSize' },
  { name: 'Decoder', Coder: Decoder, input: packed, output: data, largeInput: largePacked, progress: 'totalOutSize' },
])('$name', ({ Coder, input, output, largeInput, progress }) => {
  function loaded() {
    const coder = new Coder();
    coder.write(input);
    coder.finish();
    return coder;
  }

  test('write takes exactly min(size, writeSize), and does no work', () => {
    const coder = new Coder({ level: 0 });
    const room = coder.writeSize();
    expect([coder.write(input, 0, 100), coder.write(new Uint8Array(room)), coder.write(input)]).toEqual([
      100,
      room - 100,
      0,
    ]);
    expect(coder.dataPosition()).toBe(0);
  });

  test('write copies, so the buffer may be overwritten at once', () => {
    const coder = new Coder();
    const copy = Uint8Array.from(input);
    coder.write(copy);
    copy.fill(0);
    expect(drive(coder, Buffer.alloc(0)).output).toHoldBytes(output);
  });

  test('a null buffer discards, size 0 works ahead, and a negative size gives 0', () => {
    const coder = loaded();
    expect([new Coder().write(input, 0, -1), coder.read(null, 0, -5), coder.dataPosition()]).toEqual([0, 0, 0]);
    expect([coder.read(new Uint8Array(9), 0, 0), coder.dataPosition()]).toEqual([0, data.length]);
    expect(coder.read(null, 0, 100)).toBe(100);
    expect(readAll(coder)).toHoldBytes(output.subarray(100));
  });

  test('one read gives all there is, and touches no byte outside its range', () => {
    const coder = loaded();
    const buffer = Buffer.alloc(30_000, 0xaa);
    expect([coder.read(buffer, 10, 33), coder.read(buffer, 43)]).toEqual([33, output.length - 33]);
    const expected = Buffer.alloc(30_000, 0xaa);
    expected.set(output, 10);
    expect(buffer).toHoldBytes(expected);
  });

  test.each([
    ['a Buffer', (size) => Buffer.alloc(size)],
    ['a view at an offset', (size) => new Uint8Array(size + 7).subarray(3, size + 3)],
    ['shared memory', (size) => new Uint8Array(new SharedArrayBuffer(size))],
    ['another realm', (size) => runInNewContext(`new Uint8Array(${size})`)],
  ])('%s is bytes', (_, allocate) => {
    const coder = new Coder();
    const [source, target] = [allocate(input.length), allocate(output.length)];
    source.set(input);
    expect([coder.write(source), coder.finish(), coder.read(target)]).toEqual([input.length, 0, output.length]);
    expect(target).toHoldBytes(output);
  });

  test("a subclass's own constructor, methods and getters are never run", () => {
    class Packet extends Uint8Array {
      constructor(size) {
        super(size);
      }
      get length() {
        return 1;
      }
      set() {}
    }
    const [source, target] = [new Packet(input.length + 6), new Packet(output.length + 3)];
    new Uint8Array(source.buffer).set(input, 3);
    const coder = new Coder();
    expect([coder.write(source, 3, input.length), coder.finish(), coder.read(target, 3)]).toEqual([
      input.length,
      0,
      output.length,
    ]);
    expect(new Uint8Array(target.buffer, 3)).toHoldBytes(output);
  });

  test('a null buffer can be written from only if the size says that nothing is', () => {
    const coder = new Coder();
    expect([coder.write(null, 0, 0), coder.write(null, 0, -1), coder.errno()]).toEqual([0, 0, Errno.Ok]);
    expect([coder.write(null), coder.write(null, 0, 1), coder.errno()]).toEqual([-1, -1, Errno.BadArgument]);
  });

  const transferred = new Uint8Array(10);
  structuredClone(transferred.buffer, { transfer: [transferred.buffer] });
  const shrunk = new Uint8Array(new ArrayBuffer(10, { maxByteLength: 10 }), 0, 10);
  shrunk.buffer.resize(5);
  const revoked = Proxy.revocable({}, {});
  revoked.revoke();
  const ten = new Uint8Array(10);
  test.each([
    [[ten, 11], /offset .* 0 to 10, not 11/],
    [[ten, -1], /offset/],
    [[ten, 4, 7], /size .* 0 to 6, not 7/],
    [[ten, 0, 1.5], /size/],
    [[ten, NaN], /offset/],
    [[ten, 0, '1'], /size/],
    [['text'], /buffer must be a Uint8Array/],
    [[[1, 2]], /buffer/],
    [[new Uint16Array(4)], /buffer/],
    [[undefined], /buffer/],
    [[transferred], /not a transferred or shrunk Uint8Array/],
    [[shrunk, 0, 0], /not a transferred or shrunk Uint8Array/],
    [[new ArrayBuffer(4)], /not an ArrayBuffer; pass new Uint8Array\(it\)/],
    [[Promise.resolve(ten)], /not a Promise; await it/],
    [[new Blob([])], /not a Blob; .*arrayBuffer\(\)/],
    [[revoked.proxy], /not an object/],
  ])('bad arguments leave the stream unharmed: %#', (args, message) => {
    const coder = new Coder();
    coder.write(input, 0, 50);
    for (const method of ['write', 'read']) {
      expect([coder[method](...args), coder.errno()]).toEqual([-1, Errno.BadArgument]);
      expect(coder.errorMessage()).toMatch(message);
    }
    // Success leaves errno alone.
    expect(drive(coder, input.subarray(50))).toMatchObject({ output: Buffer.from(output), errno: Errno.BadArgument });
  });

  test.each([
    ['fresh', () => {}],
    ['holding input', (coder) => coder.write(input)],
    ['holding output', (coder) => [coder.write(input), coder.read(null, 0, 10)]],
    ['flushing', (coder) => [coder.write(input), coder.syncFlush?.(), coder.syncToMember?.()]],
    ['finished', (coder) => [coder.write(input), coder.finish(), readAll(coder)]],
    ['failed', (coder) => withoutMemory(() => coder.write(input))],
  ])('after close when %s, every call fails', (_, prepare) => {
    const coder = new Coder();
    prepare(coder);
    expect(coder.close()).toBe(0);
    const methods = [
      'close',
      'write',
      'read',
      'writeSize',
      'finish',
      'syncFlush',
      'restartMember',
      'reset',
      'syncToMember',
      'memberVersion',
      'dictionarySize',
    ];
    for (const method of methods.filter((name) => name in coder))
      expect([method, coder[method](ten)]).toEqual([method, -1]);
    expect([
      coder.finished(),
      coder.memberFinished(),
      coder.hasWork(),
      coder.totalInSize(),
      coder.memberPosition(),
    ]).toEqual([false, false, false, 0, 0]);
    expect([coder.errno(), coder.errorMessage()]).toEqual([Errno.BadArgument, 'the coder is closed']);
    expect(readAll(loaded())).toHoldBytes(output);
  });

  test('a failed allocation is a memory error, in any call, and harms no other stream', () => {
    const [writer, reader, bystander] = [new Coder(), loaded(), loaded()];
    const opened = withoutMemory(() => new Coder());
    expect(withoutMemory(() => [writer.write(input), reader.read(null)])).toEqual([-1, -1]);
    for (const coder of [opened, writer, reader])
      expect([coder.errno(), coder.finish(), coder.close()]).toEqual([Errno.MemError, -1, 0]);
    expect(readAll(bystander)).toHoldBytes(output);
  });

  test.each([0, 1, 6])('workLimit bounds each read at level %i, and hasWork is exact', (level) => {
    const coder = new Coder({ level, workLimit: 1000 });
    for (let written = 0; !coder.finished();) {
      written += coder.write(largeInput, written, Math.min(30_000, largeInput.length - written));
      if (written === largeInput.length) coder.finish();
      while (coder.hasWork()) {
        const before = coder[progress]();
        expect(coder.read(null)).toBeGreaterThanOrEqual(0);
        expect(coder[progress]() - before).toBeLessThanOrEqual(1000 + 8192);
      }
      const before = coder[progress]();
      expect([coder.read(null), coder[progress]()]).toEqual([0, before]);
    }
    expect(coder[progress]()).toBe(large.length);
  });

  test('memory follows the data, not the dictionary', () => {
    const hugeHeader = Uint8Array.from(packed).fill(29, 5, 6);
    const before = process.memoryUsage().arrayBuffers;
    const coder = new Coder({ dictionarySize: 2 ** 29 });
    coder.write(Coder === Encoder ? data : hugeHeader);
    expect(coder.read(null)).toBeGreaterThan(1000);
    expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(2 << 20);
  });
});

test('tables that fail to grow in the middle of a parse harm no other stream', () => {
  // Only JavaScript allocates while it parses.
  useWasmEncoder(false);
  for (let seed = 0; seed < 10; seed++) {
    const encoder = new Encoder();
    encoder.write(text(20_000, seed));
    readAll(encoder);
    encoder.write(text(20_000, seed + 1));
    expect([withoutMemory(() => encoder.read(null), 'Int32Array'), encoder.errno()]).toEqual([-1, Errno.MemError]);
    expect(compress(data)).toHoldBytes(packed);
  }
  useWasmEncoder(true);
});
