// Runs the fixtures both as JavaScript and as WebAssembly, and compares the results and all that they change.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { Bindings } from '../../lib/codec/wasm/bindings.js';
import { readLayout } from '../../lib/codec/wasm/module-layout.js';
import { randomBytes, seeded } from '../support/data';
import * as arrays from './fixtures/arrays';
import { Cube, Dot, Line, Square, Tally } from './fixtures/classes';
import * as numbers from './fixtures/numbers';
import * as objects from './fixtures/objects';

const EDGES = [0, 1, -1, 2, 31, 32, 255, 0x10000, 0x7fffffff, -0x80000000];
const next = seeded(1);
const anyInt = () => next(2 ** 32) >> next(32);
const TRIPLES = [
  ...EDGES.flatMap((a) => EDGES.flatMap((b) => EDGES.map((c) => [a, b, c]))),
  ...Array.from({ length: 500 }, () => [anyInt(), anyInt(), anyInt()]),
];

function instantiate(base64) {
  const module = new WebAssembly.Module(Buffer.from(base64, 'base64'));
  const layout = readLayout(module);
  const memory = new WebAssembly.Memory({ initial: 1 });
  const { exports } = new WebAssembly.Instance(module, { env: { memory } });
  const bindings = new Bindings(memory.buffer, layout.structs);
  const call = (name, ...args) => bindings.bind(exports[name], layout.functions[name])(...args);
  return { module, layout, buffer: memory.buffer, call };
}

let compiledNumbers, compiledArrays, compiledObjects;
beforeAll(() => {
  const files = ['numbers', 'arrays', 'objects'].map((name) => join(__dirname, `fixtures/${name}.ts`));
  const options = { cwd: join(__dirname, '../..'), encoding: 'utf8' } as const;
  const output = execFileSync(process.execPath, [join(__dirname, 'compile.mjs'), ...files], options);
  [compiledNumbers, compiledArrays, compiledObjects] = JSON.parse(output).map(instantiate);
});

describe('numbers and control flow', () => {
  test.each(Object.keys(numbers))('%s', (name) => {
    const differences = TRIPLES.filter((args) => compiledNumbers.call(name, ...args) !== numbers[name](...args));
    expect(differences.slice(0, 3)).toEqual([]);
  });

  test('only a function that is tagged @noinline stays a function of its own', () => {
    const names = Buffer.from(WebAssembly.Module.customSections(compiledNumbers.module, 'name')[0]).toString();
    expect(names).toContain('keptApart');
    expect(names).not.toContain('mergedIn');
  });
});

describe('arrays', () => {
  test.each([
    ['bytes', Uint8Array],
    ['halves', Uint16Array],
    ['words', Int32Array],
    ['longs', BigUint64Array],
    ['views', DataView],
    ['bigEndian', DataView],
    ['sharedBuffer', Uint8Array],
    ['moveBytes', Uint8Array],
    ['moveWords', Int32Array],
    ['assertedType', Uint8Array],
  ])('%s', (name, Type) => {
    const { buffer, layout, call } = compiledArrays;
    // The array has a margin on each side, which must stay as it is.
    const inside = Buffer.from(buffer, layout.heapStart, 80);
    const length = 64 / (Type.BYTES_PER_ELEMENT ?? 1);
    const differences = TRIPLES.filter(([a, b], seed) => {
      const outside = new Uint8Array(randomBytes(80, seed));
      inside.set(outside);
      const expected = arrays[name](new Type(outside.buffer, 8, length), a, b);
      return call(name, new Type(buffer, layout.heapStart + 8, length), a, b) !== expected || !inside.equals(outside);
    });
    expect(differences.slice(0, 3)).toEqual([]);
  });

  test('an exported array has its contents from the start', () => {
    const { type, address, length } = compiledArrays.layout.arrays.squares;
    expect(type).toBe('Uint16Array');
    expect([...new Uint16Array(compiledArrays.buffer, address, length)]).toEqual([...arrays.squares]);
  });
});

describe('objects', () => {
  const shape = (seed) => new [Line, Square, Cube, Dot][seed % 4](seed % 11);
  const logInMemory = () => new Int32Array(compiledObjects.buffer, compiledObjects.layout.heapStart, 16).fill(0);
  const tally = (seed, log) => {
    const shapes = Array.from({ length: seed % 9 }, (_, index) => shape(seed + index));
    return new Tally({ low: -seed, high: 3 * seed }, log, shapes);
  };

  test.each([
    ['dispatch', shape],
    ['fields', tally],
    ['destructure', tally],
    ['destructureOnce', tally],
    ['list', tally],
    ['shadowedMath', tally],
  ])('%s', (name, create) => {
    for (let seed = 0; seed < 36; seed++) {
      const [actual, expected] = [create(seed, logInMemory()), create(seed, new Int32Array(16))];
      for (const value of [seed, -7, 0]) {
        expect(compiledObjects.call(name, actual, value)).toBe(objects[name](expected, value));
        expect(JSON.stringify(actual)).toBe(JSON.stringify(expected));
      }
    }
  });

  test('one object can be passed twice', () => {
    const line = new Line(4);
    expect([compiledObjects.call('pair', line, line), line.size]).toEqual([5, 5]);
  });

  test.each([
    ['two objects of one class cannot be passed in one call', () => ['pair', shape(0), shape(1)]],
    ["an array is outside the kernel's memory", () => ['fields', tally(0, new Int32Array(16)), 0]],
    ['a list can have at most 8 items', () => ['list', { shapes: Array.from({ length: 9 }, () => shape(0)) }, 0]],
  ])('the bindings throw, and still work afterwards: %s', (message, createCall) => {
    expect(() => compiledObjects.call(...createCall())).toThrow(message);
    expect(compiledObjects.call('dispatch', new Square(3), 2)).toBe(21);
  });
});
