// WebAssembly's decoders in a process of their own, whose flags, limits and memories the specs can set and see.
import { runScript as runInNode } from '../../support/run-script';

function runScript(script, options) {
  const prelude = `const lzip = require('lzlib-ts'); require('lzlib-ts/wasm').useWasmEncoder(false);
    const data = require('./spec/support/data').text(300_000); const packed = lzip.compress(data, { level: 0 });`;
  return runInNode(prelude + script, options);
}

test.each([
  ['with no WebAssembly', { flags: ['--import', 'data:text/javascript,delete globalThis.WebAssembly'] }],
  ['under --jitless', { flags: ['--jitless'] }],
  ['under ulimit -v', { limit: 'ulimit -v 2000000;' }],
])('%s, all works', (_, options) => {
  const script = `require('lzlib-ts/node').decompressAsync(packed).then((result) =>
    console.log(data.equals(result), data.equals(lzip.decompress(packed))));`;
  expect(runScript(script, options)).toBe('true true');
});

test.each([
  [1, 0],
  [40, 1],
])('after %i MiB, %i timers wait to free the memory, and the next decoder reuses it', (size, timers) => {
  const script = `let [memories, timers] = [0, new Set()];
    WebAssembly.Memory = class extends WebAssembly.Memory { constructor(limits) { super(limits); memories++; } };
    globalThis.setTimeout = null;
    AbortSignal.timeout = (delay) => (timers.add(delay), new AbortController().signal);
    const long = lzip.compress(Buffer.alloc(${size} << 20, data.subarray(0, 9000)), { level: 0 }).fill(26, 5, 6);
    for (let round = 0; round < 2; round++) lzip.decompress(long);
    console.log(timers.size, memories);`;
  expect(runScript(script)).toBe(`${timers} 1`);
});

test('the memories of decoders that are dropped, or done, are collected', () => {
  const script = `
    const open = () => { const decoder = new lzip.Decoder(); decoder.write(packed); decoder.read(null); return decoder; };
    const settle = async () => { for (let turn = 0; turn < 3; turn++) await new Promise((resolve) => setTimeout(resolve, 10, gc())); };
    (async () => {
      const counts = [];
      const memories = [];
      WebAssembly.Memory = class extends WebAssembly.Memory {
        constructor(limits) { super(limits); memories.push(new WeakRef(this)); }
      };
      for (const closes of [false, true]) {
        Array.from({ length: 20 }, open).forEach((decoder) => closes && decoder.close());
        const made = memories.splice(0);
        await settle();
        counts.push(made.length, made.filter((memory) => memory.deref()).length);
      }
      console.log(counts.join());
    })();`;
  expect(runScript(script, { flags: ['--expose-gc'] })).toBe('16,0,16,0');
});

(process.platform === 'linux' ? describe : describe.skip)("the process's address space", () => {
  const helpers = `
    const gigabytes = () => /VmSize:\\s*(\\d+)/.exec(require('node:fs').readFileSync('/proc/self/status', 'latin1'))[1] / 2 ** 20;
    const memories = () => require('node:fs').readFileSync('/proc/self/maps', 'latin1').split('\\n')
      .filter((line) => line.split(/[- ]/, 2).map((at) => parseInt(at, 16)).reduce((start, end) => end - start) > 6e9).length;`;
  const limit = 'ulimit -v 16000000;';

  test.each([
    ['decompress', 'lzip.decompress(packed)'],
    ['workers', "require('lzlib-ts/node').decompressAsync(packed, { threads: 8 })"],
    ['the web entry', "require('lzlib-ts/web').decompressAsync(packed, { threads: 0 })"],
    ['a Node before 20.16', 'delete process.getBuiltinModule, lzip.decompress(packed)'],
  ])('under a limit, %s takes no memory', (_, call) => {
    const script = `${helpers} Promise.resolve((${call})).then((result) => console.log(data.equals(result), gigabytes() < 6))`;
    expect(runScript(script, { limit })).toBe('true true');
  });

  test('under a limit, useWasm() still gets one', () => {
    const script = `let count = 0;
      WebAssembly.Memory = class extends WebAssembly.Memory { constructor(limits) { super(limits); count++; } };
      require('lzlib-ts/wasm').useWasm(); lzip.decompress(packed); console.log(count)`;
    expect(runScript(script, { limit })).toBe('1');
  });

  test('memories that are not kept for reuse can be collected while synchronous work goes on', () => {
    const script = `${helpers}
    for (let round = 0; round < 10; round++) {
      const decoders = Array.from({ length: 8 }, () => new lzip.Decoder());
      for (const decoder of decoders) decoder.write(packed), decoder.read(null, 0, 1);
      for (const decoder of decoders) decoder.close();
    }
    gc(), gc();
    console.log(memories());`;
    expect(Number(runScript(script, { flags: ['--expose-gc'] }))).toBeLessThanOrEqual(8);
  });

  test('the workers and the main thread hold 16 memories between them', () => {
    const script = `${helpers}
      const { once } = require('node:events');
      const start = packed.subarray(0, 30_000);
      (async () => {
        const streams = Array.from({ length: 60 }, () => require('lzlib-ts/node').createDecompress({ threads: 4 }));
        await Promise.all(streams.map((stream) => (stream.write(start), once(stream, 'readable'))));
        const onWorkers = memories();
        const decoders = Array.from({ length: 20 }, () => new lzip.Decoder());
        for (const decoder of decoders) decoder.write(start), decoder.read(null);
        console.log(onWorkers, memories());
        for (const stream of streams) stream.destroy();
      })();`;
    expect(runScript(script)).toBe('15 16');
  });

  test("the application's own workers stay within that too", () => {
    const inWorker = `const { parentPort, workerData } = require('node:worker_threads');
      globalThis.decoders = Array.from({ length: 16 }, () => new (require('lzlib-ts').Decoder)());
      for (const decoder of decoders) decoder.write(workerData), decoder.read(null);
      parentPort.on('message', () => {}).postMessage('done');`;
    const script = `${helpers}
      const { Worker } = require('node:worker_threads');
      (async () => {
        for (let count = 0; count < 6; count++)
          await require('node:events').once(new Worker(${JSON.stringify(inWorker)}, { eval: true, workerData: packed }), 'message');
        console.log(memories());
        process.exit();
      })();`;
    expect(runScript(script)).toBe('16');
  });
});
