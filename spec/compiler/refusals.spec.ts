// Code outside the subset must be refused, with its file, its line and the reason.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { translateModule } from '../../scripts/compiler/module';
import { Source } from '../../scripts/compiler/source';

/** Marks the line that must be named. */
const HERE = '/* here */';
const PARAMETERS = 'a: number, b: number, bytes: Uint8Array, words: Int32Array, view: DataView';
const inFunction = (body, before = '') => `${before}\nexport function f(${PARAMETERS}) {\n${HERE} ${body}\n}`;
const withBox = (body, classes) => `${classes}\nexport function f(box: Box) {\n${HERE} ${body}\n}`;
const overridden = (baseField, field) =>
  withBox('box.m();', `class Box { ${baseField}; m() {} } class Big extends Box { ${field}; m() {} }`);
const each = (reason, ...bodies) => bodies.map((body) => [reason, inFunction(body)]);

const REFUSALS = [
  ...each('is not supported for a number', 'a / b;', 'a % b;', 'a ** b;', 'a /= b;', 'a == b;'),
  ...each('is not supported for a bigint', 'BigInt(a) - 1n;', 'BigInt(a) % 2n;'),
  ...each('`>>> 0` is supported only in a comparison', 'a >>> 0;', 'a >>> (0);', 'a >>>= 0;', 'a >>> 32 < b;'),
  ['`>>> 0` is supported only in a comparison', inFunction('a >>> NONE;', 'const NONE = 0;')],
  ...each('needs `>>> 0` on both sides', 'a >>> 0 < b;', 'a >>> 0 > -1;'),
  ...each(
    'a constant outside int32',
    'a < 0x80000000;',
    'Math.min(a, 0xffffffff);',
    'a = 0x80000000;',
    'a + 0x80000000 > b;',
    '(a * 0x9e3779b1) | 0;',
    'BigInt(0xffffffff);',
    'return -0x80000001;',
    '(a > b ? 0xffffffff : 0) > a;',
  ),
  ...each('a constant must be a 32-bit integer', '0.5;', '0x100000000;', '0x10000000000000000n;'),
  ['a constant must be a 32-bit integer', inFunction('DOWN;', 'const DOWN = -1n;')],
  ...each('expected number, and not bigint', '-1n;'),
  ...each('a bigint can be shifted by at most 63', 'BigInt(a) >> 64n;'),
  ...each('expected boolean, and not number', 'if (a) b++;', 'while (a) a--;', '!a;', 'a || b;', 'a ? 1 : 2;'),
  ...each('only numbers and booleans can be compared', 'bytes === bytes;'),
  ...each('is used before being assigned', 'while (a-- > 0) { let x: number; if (a > 1) x = 1; b += x; }'),
  ...each('cannot be declared with `!`', 'while (a-- > 0) { let x!: number; b += x; }'),
  ...each('Expected 1-2 arguments', 'view.getInt32();'),
  ...each('Jump target cannot cross function boundary', 'break;'),
  ...each('use `let` or `const`', 'var x = 1;'),
  ...each('only an object can be destructured', 'const [x] = bytes;'),
  ...each('SwitchStatement is not supported', 'switch (a) {}'),
  ...each('ThrowStatement is not supported', 'throw a;'),
  ...each('ForOfStatement is not supported', 'for (const x of bytes) a += x;'),
  ...each('LabeledStatement is not supported', 'outer: for (;;) break outer;'),
  ...each('NewExpression is not supported', 'new Uint8Array(1);'),
  ...each('ArrowFunction is not supported', 'const g = () => a;'),
  ...each('StringLiteral is not supported', "'text';"),
  ...each('NullKeyword is not supported', 'bytes === null;'),
  ...each('cannot test for null', 'bytes?.[0];', 'view?.getUint8(0);'),
  ...each('only the fields of classes', 'bytes.length;'),
  ...each('the function abs is not supported', 'Math.abs(a);'),
  ...each('the function valueOf is not supported', 'Math.valueOf();'),
  ...each('this needs 2 arguments', 'Math.min(a, b, 0);'),
  ...each('this needs 3 arguments', 'bytes.fill(0);', 'words.copyWithin(0, 1);'),
  ...each('only with the constant 0 or -1', 'words.fill(1, 0, 4);'),
  ...each('the method subarray is not supported', 'bytes.subarray(1);'),
  ...each('the method getUint32 is not supported', 'view.getUint32(0, true);'),
  ...each('only getInt32 can be big-endian', 'view.getUint16(0);', 'view.setInt32(0, a);', 'view.getInt32(0, a > b);'),
  ...each('must be a number that starts at 0', 'NaN;'),
  ['must be a number that starts at 0', inFunction('x++;', 'let x = 1;')],
  ['a variable cannot be void', inFunction('const x = g();', 'function g() {}')],
  ['a call must pass every parameter', inFunction('g();', 'function g(x = 1) {}')],
  ['only a function declaration can be called', inFunction('g();', 'const g = () => {};')],
  ['recursion is not supported', inFunction('if (a > 0) f(a - 1, b, bytes, words, view);')],
  ['recursion is not supported', `export function f() { g(); }\n${HERE} function g() { f(); }`],
  ['tagged `@noinline`', `let x = 0;\n/** @noinline */\nfunction g() {\n${HERE} x++; }\nexport function f() { g(); }`],
  ['only one exported function', inFunction('x++;', 'let x = 0; export function g() { x++; }')],
  ['is not a source file', `import 'elsewhere';\n${HERE} const X = 1;\nexport function f() { return X; }`],
  ['only a plain function with a body', `${HERE} function g(): void;\nfunction g() {}\nexport function f() { g(); }`],
  ['the type Float64Array', `${HERE} export function f(x: Float64Array) {}`],
  ['the type number | undefined', `${HERE} export function f(x?: number) {}`],
  ['cannot have a default argument', `${HERE} export function f(x = 1) {}`],
  ['cannot take a bigint', `${HERE} export function f(x: bigint) {}`],
  ['can return only a number or a boolean', `${HERE} export function f() { return 1n; }`],
  ['only functions, and arrays of numbers', `${HERE} export const X = 1;`],
  ['a field cannot be a bigint', withBox('box.x;', 'class Box { x = 1n; }')],
  ['only numbers and booleans can be assigned', withBox('box.x = box.x;', 'interface Box { x: Uint8Array }')],
  ['a pattern can only name fields', withBox('const { x = 1 } = box;', 'class Box { x = 1; }')],
  ['a field needs a plain name', withBox("const { 'x': y } = box;", 'class Box { x = 1; }')],
  [
    'a field needs a plain name',
    `class Box { #x = 1; m() {\n${HERE} this.#x++; } }\nexport function f(box: Box) { box.m(); }`,
  ],
  ['accessors are not supported', withBox('box.x;', 'class Box { get x() { return 1; } }')],
  ['accessors are not supported', withBox('const { x } = box;', 'class Box { get x() { return 1; } }')],
  ['only the methods of classes', withBox('box.m();', 'interface Box { m(): void }')],
  ['needs a field `kind`', overridden('', '')],
  ['a different constant as its `kind`', overridden('readonly kind = 1', '')],
  ['`kind` must be readonly', overridden('kind = 1', 'kind = 2')],
  [
    'at most 32 compiled fields',
    withBox(
      Array.from({ length: 33 }, (_, index) => `box.x${index};`).join(' '),
      `class Box { ${Array.from({ length: 33 }, (_, index) => `x${index} = 0;`).join(' ')} }`,
    ),
  ],
  [
    'a related class has this field with another type',
    withBox(
      '(box as A).x; (box as B).x;',
      'class Box {} class P {} class Q {} class A extends Box { x = new P(); } class B extends Box { x = new Q(); }',
    ),
  ],
  [
    'expected View, and not Box',
    withBox('const view: View = box;', 'class Box { x = 1; } interface View { x: number }'),
  ],
  [
    'two different types are named Box',
    withBox('const other: Other.Box = box;', 'class Box { x = 1; } namespace Other { export class Box { x = 1; } }'),
  ],
];

let folder, source;
const fileOf = (index) => join(folder, `case-${index}.ts`);
beforeAll(() => {
  folder = mkdtempSync(join(tmpdir(), 'lzlib-refusals-'));
  REFUSALS.forEach(([, code], index) => writeFileSync(fileOf(index), code));
  source = new Source(REFUSALS.map((_, index) => fileOf(index)));
});
afterAll(() => rmSync(folder, { recursive: true }));

const cases = REFUSALS.map(([reason, code], index) => {
  const lines = code.split('\n');
  const at = lines.findIndex((line) => line.startsWith(HERE));
  return { reason, index, line: at + 1, code: lines[at].slice(HERE.length + 1, 60) };
});

test.each(cases)('$reason: $code', ({ reason, index, line }) => {
  const place = `${relative('.', fileOf(index))}:${line}: `;
  const translate = () => translateModule(source, fileOf(index));
  expect(translate).toThrow(place);
  expect(translate).toThrow(reason);
});
