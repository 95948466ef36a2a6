// WebAssembly's encoders in a process of their own, whose flags, limits and memories the specs can set and see.
import { compress } from 'lzlib-ts';
import { text } from '../../support/data';
import { runScript } from '../../support/run-script';

const prelude = `const lzip = require('lzlib-ts'); const data = require('./spec/support/data').text(100_000);
    const memories = [];
    if (globalThis.WebAssembly) WebAssembly.Memory = class extends WebAssembly.Memory {
      constructor(limits) { super(limits); memories.push(new WeakRef(this)); }
    };`;

test.each([
  ['by default', {}, 1],
  ['with no WebAssembly', { flags: ['--import', 'data:text/javascript,delete globalThis.WebAssembly'] }, 0],
  ['under --jitless', { flags: ['--jitless'] }, 0],
  ['under ulimit -v', { limit: 'ulimit -v 16000000;' }, 0],
])('%s, the bytes are the same', (_, options, count) => {
  const script = `${prelude} require('lzlib-ts/node').compressAsync(data, { level: 1, threads: 1 }).then((packed) =>
      console.log(packed.length, Buffer.compare(packed, lzip.compress(data, { level: 1 })), memories.length));`;
  expect(runScript(script, options)).toBe(`${compress(text(100_000), { level: 1 }).length} 0 ${count}`);
});

test('small work, of any kind, makes no memory again and prompts no collection', () => {
  const script = `${prelude}
    let prompts = 0;
    AbortSignal.timeout = () => prompts++;
    const { drive } = require('./spec/support/drive');
    const [short, long] = [data.subarray(0, 30_000), Buffer.alloc(200_000, data)];
    for (let round = 0; round < 4; round++) {
      const before = memories.length;
      drive(new lzip.Encoder(), short, { writeSizes: [9000] });
      if (memories.length > before) throw new Error('a short stream has made a memory');
      lzip.decompress(lzip.compress(short));
      drive(new lzip.Encoder({ level: 1 }), long);
    }
    console.log(memories.length, prompts);`;
  expect(runScript(script)).toBe('3 0');
});

test('the memories of encoders that are dropped are collected, and free the quota', () => {
  const script = `${prelude}
      const open = () => { const encoder = new lzip.Encoder({ level: 1 }); encoder.write(Buffer.alloc(140_000)); encoder.read(null); };
      (async () => {
        for (let round = 0; round < 2; round++) {
          Array.from({ length: 20 }, open);
          for (let turn = 0; turn < 4; turn++) await new Promise((resolve) => setTimeout(resolve, 10, gc()));
          console.log(memories.length, memories.filter((memory) => memory.deref()).length);
        }
      })();`;
  expect(runScript(script, { flags: ['--expose-gc'] })).toBe('16 0\n32 0');
});
