// Hosts that lack something, each as a realm of its own that runs a bundle of the package.
import { createContext, runInContext } from 'node:vm';
import { buildSync } from 'esbuild';
import { compress } from 'lzlib-ts';
import { text } from '../support/data';
import { root } from '../support/tools';

const ENTRIES = { lzip: 'index', xz: 'xz', lzma: 'lzma', recover: 'recover', train: 'train', wasm: 'wasm', web: 'web' };
const contents = Object.entries(ENTRIES).map(([name, file]) => `export * as ${name} from './dist/esm/${file}.js';`);
const [{ text: bundle }] = buildSync({
  stdin: { contents: contents.join(''), resolveDir: root },
  bundle: true,
  globalName: 'library',
  write: false,
}).outputFiles;
// This is just enough for the block finder, and for more than one time slice.
const data = Buffer.alloc(140_000, text(3000));

/** Runs `setUp`, the bundle, and then `action(library, data)`, in a realm that has only JavaScript and `globals`. */
async function inHost(globals, setUp, action) {
  const context = createContext({ setTimeout, clearTimeout, ...globals, input: data });
  return runInContext(`(${setUp})(); ${bundle}; (${action})(library, Uint8Array.from(input))`, context);
}

/** Uses each kind of call. `own` makes the caller's bytes. Returns the names of those that did not restore the data. */
async function useAll({ lzip, xz, lzma, recover, train, web }, data) {
  const { own = (bytes) => bytes } = globalThis;
  const results = {};
  for (const [name, format] of Object.entries({ lzip, xz, lzma })) {
    const options = { level: 4, ...(name !== 'lzip' && { filters: ['x86'] }) };
    const packed = own(format.compress(own(data), options));
    results[name] = format.decompress(packed.buffer, options);
    const asked = { ...options, format: name };
    results[`${name} async`] = await web.decompressAsync(own(await web.compressAsync(own(data), asked)), asked);
    const [decoder, target] = [new format.Decoder(options), own(new Uint8Array(data.length))];
    for (let written = 0, filled = 0, count = 0; count >= 0 && filled < data.length; filled += count) {
      written += decoder.write(packed, written);
      count = decoder.read(target, filled);
    }
    results[`${name} polled`] = target;
    if (!format.readIndex) continue;
    const index = format.readIndex(packed);
    results[`${name} range`] = format.decompressRange(packed, 0, Infinity, { index });
    results[`${name} reader`] = await (await format.openReader(packed)).read(0, Infinity);
  }
  const damaged = lzip.compress(data, { level: 0 });
  damaged[100] ^= 1;
  results.repair = lzip.decompress(recover.repair(own(damaged)));
  const preset = own(train.trainPreset([own(data.slice(0, 200))], { size: 100, level: 0 }));
  for (const [name, options] of Object.entries({ plain: {}, preset: { preset }, lzlib: { frames: 'lzlib' } }))
    results[name] = new lzip.MessageDecoder(options).decode(own(new lzip.MessageEncoder(options).encode(own(data))));
  const [first, second, receiver] = [new lzip.MessageEncoder(), new lzip.MessageEncoder(), new lzip.MessageDecoder()];
  receiver.decode(first.encode(own(data)));
  lzip.restoreState(second, own(lzip.saveState(first)));
  results.states = [second, receiver].every(lzip.hibernate) && receiver.decode(second.encode(own(data)));
  const isRight = (bytes) => bytes.length === data.length && data.every((byte, at) => byte === bytes[at]);
  return Object.keys(results)
    .filter((name) => !isRight(results[name]))
    .join();
}

const quiet = { console: { warn() {} } };

describe('ES2020', () => {
  function removeNewer() {
    for (const name of ['WeakRef', 'FinalizationRegistry', 'BigInt', 'AggregateError', 'WebAssembly'])
      delete globalThis[name];
    const typed = Object.getPrototypeOf(Uint8Array);
    for (const { prototype } of [Array, typed, String])
      for (const name of ['at', 'findLast', 'findLastIndex', 'replaceAll', 'toSorted', 'with']) delete prototype[name];
    delete Object.hasOwn;
    delete Promise.any;
  }

  test('is all that the entries need, with no TextEncoder', async () => {
    expect(await inHost(quiet, removeNewer, useAll)).toBe('');
  });

  test('without TextEncoder, a string still becomes UTF-8', async () => {
    const packed = await inHost({}, removeNewer, ({ lzip }) => lzip.compress('a é € 😀 \ud83d b \ude00'));
    expect(packed).toHoldBytes(compress('a é € 😀 \ud83d b \ude00'));
  });
});

test("where setImmediate and MessageChannel only throw, as in Next.js's edge runtime, each is tried once", async () => {
  const refuse = jest.fn(() => {
    throw new Error('not supported in the Edge Runtime');
  });
  const globals = {
    ...quiet,
    setImmediate: function setImmediate() {
      refuse();
    },
    MessageChannel: function MessageChannel() {
      refuse();
    },
  };
  expect(await inHost(globals, () => {}, useAll)).toBe('');
  expect(refuse).toHaveBeenCalledTimes(2);
});

test('with no timers at all, as in an AudioWorklet, the streams and calls work', async () => {
  expect(await inHost({ ...quiet, setTimeout: undefined }, () => delete globalThis.setTimeout, useAll)).toBe('');
});

test('on a big-endian host, WebAssembly stays off', async () => {
  const pretend = () => (Uint16Array.of = (value) => new Uint16Array([(value << 8) | (value >> 8)]));
  const switchOn = ({ wasm }) => `${wasm.useWasm()} ${wasm.useWasmEncoder()}`;
  expect(await inHost({ atob }, () => {}, switchOn)).toBe('true true');
  expect(await inHost({ atob }, pretend, switchOn)).toBe('false false');
});

test.each([{}, { XPCNativeWrapper: null }])(
  "where views of the page's bytes cannot be sliced or set, as in a Firefox content script: %j",
  async (globals) => {
    function guardPageBytes() {
      const pageBuffers = new WeakSet();
      globalThis.own = (bytes) => {
        const copy = Uint8Array.from(bytes);
        pageBuffers.add(copy.buffer);
        return copy;
      };
      const { set } = Uint8Array.prototype;
      Uint8Array.prototype.set = function (...args) {
        if (pageBuffers.has(this.buffer)) throw new Error('Permission denied to access object');
        set.apply(this, args);
      };
      // `slice` and `subarray` read it.
      Object.defineProperty(Uint8Array.prototype, 'constructor', {
        get() {
          if (pageBuffers.has(this.buffer)) throw new Error('Permission denied to access property "constructor"');
          return Uint8Array;
        },
      });
    }
    expect(await inHost({ ...quiet, ...globals }, guardPageBytes, useAll)).toBe('');
  },
);

test.each([
  [
    'a service worker',
    { ServiceWorkerGlobalScope: class {} },
    /a service worker cannot start workers; pass threads: 0$/,
  ],
  ['Node', { process: { versions: { node: '20' } } }, /use 'lzlib-ts\/node'$/],
  ['any other host', {}, /no Web Workers here; pass threads: 0$/],
])('the warning about workers suits %s', async (_, globals, message) => {
  const warn = jest.fn();
  await inHost(
    { ...globals, console: { warn } },
    () => {},
    ({ web }, data) => web.compressAsync(data, { level: 0 }),
  );
  expect(warn.mock.calls).toEqual([[expect.stringMatching(message)]]);
});
