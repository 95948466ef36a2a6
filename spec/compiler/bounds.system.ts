// In the checking build, each kind of access must work at both ends of its array, and trap just past them.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { Bindings } from '../../lib/codec/wasm/bindings.js';
import { CheckingModule } from '../fuzz/checking-module';
import { Line, Tally } from './fixtures/classes';

const memory = new WebAssembly.Memory({ initial: 1 });
let build;
beforeAll(() => {
  const args = [join(__dirname, 'compile.mjs'), '--checking', join(__dirname, 'fixtures/bounds.ts')];
  const output = execFileSync(process.execPath, args, { cwd: join(__dirname, '../..'), encoding: 'utf8' });
  [build] = JSON.parse(output, (key, value) => (/^(bytes|checker)$/.test(key) ? Buffer.from(value, 'base64') : value));
});

function bind(name, setBounds?) {
  const { structs, functions } = build.layout;
  const exports = new CheckingModule(build, setBounds).instantiate(memory);
  return new Bindings(memory.buffer, structs).bind(exports[name], functions[name]);
}

/** An array of 10 elements, with memory on both sides of it. */
const ten = (Type) => new Type(memory.buffer, 0x8000, 10);
const tally = new Tally({ low: 0, high: 0 }, ten(Int32Array), [new Line(1), new Line(2), new Line(3)]);

function expectBounds(call, first, last) {
  for (const index of [first, last]) expect(() => call(index)).not.toThrow();
  // Shifted to an offset in bytes, the last three would wrap around to 0.
  for (const index of [first - 1, last + 1, 2 ** 29, 2 ** 30, -(2 ** 31)])
    expect(() => call(index)).toThrow('is out of bounds');
}

test.each([
  ['loadByte', 9, ten(Uint8Array)],
  ['storeHalf', 9, ten(Uint16Array)],
  ['incrementWord', 9, ten(Int32Array)],
  ['unusedLoad', 9, ten(Int32Array)],
  ['intrinsicOfLong', 9, ten(BigUint64Array)],
  ['getUint8', 9, ten(DataView)],
  ['setUint16', 8, ten(DataView)],
  ['getBigEndian', 6, ten(DataView)],
  ['getBigUint64', 2, ten(DataView)],
  ['fillThree', 7, ten(Int32Array)],
  ['fillUpTo', 10, ten(Uint8Array)],
  ['copyThreeFrom', 7, ten(Uint16Array)],
  ['copyThreeTo', 7, ten(Uint16Array)],
  ['constantArray', 4, null],
  ['constantView', 6, null],
  ['passedConstant', 4, null],
  ['field', 9, tally],
  ['listItem', 2, tally],
])('%s takes an index from 0 to %d', (name, last, argument) => {
  const call = bind(name);
  expectBounds((index) => call(index, argument), 0, last);
});

test('an access in bounds reaches its element', () => {
  tally.log.fill(0)[9] = 77;
  expect([bind('field')(9, tally), bind('listItem')(2, tally)]).toEqual([77, 3]);
});

test('a trap names the index, the line and the code', () => {
  expect(() => bind('constantArray')(5)).toThrow(/^index 5 is out of bounds at spec.*bounds\.ts:\d+: middle\[index\]$/);
});

test('a field that is null has no elements, even after a call in which it had some', () => {
  const call = bind('field');
  call(0, tally);
  expect(() => call(0, { log: null })).toThrow('is out of bounds');
});

test('an empty array and its views have only the bounds that they are given', () => {
  const setBounds = ({ narrow }) => narrow('storage', 100, 200);
  expect(() => bind('emptyArray')(0)).toThrow('is out of bounds');
  expectBounds(bind('emptyArray', setBounds), 100, 199);
  expectBounds(bind('emptyView', setBounds), 100, 198);
});

test('other arrays can be narrowed, but not widened', () => {
  expectBounds(
    bind('constantArray', ({ narrow }) => narrow('middle', 2, 1000)),
    1,
    4,
  );
  const call = bind('getUint8', ({ args, narrowPassed }) => narrowPassed(args.view, -5, 4));
  expectBounds((index) => call(index, ten(DataView)), 0, 3);
});
