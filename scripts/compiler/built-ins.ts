// Translates the calls that become instructions: of Math, typed arrays, DataView, and lib/codec/intrinsics.ts.
import ts from 'typescript';
import type { FunctionContext } from './context.js';
import { translate, translateAs } from './expressions.js';
import { addressIn } from './places.js';
import { hasTag, refuse } from './source.js';
import { BIGINT, BOOLEAN, ELEMENTS, NUMBER, resultClause, type Value, type ValueType, VOID } from './values.js';

/** Returns whether this declares the constant that is false in JavaScript, and true in compiled code. */
export function declaresIsWasm(declaration: ts.Declaration): boolean {
  const isIntrinsic = declaration.getSourceFile().fileName.endsWith('/codec/intrinsics.ts');
  return isIntrinsic && ts.getNameOfDeclaration(declaration)?.getText() === 'IS_WASM';
}

/** The parameters' types, the result's type, and the code for arguments that have been saved in locals. */
type BuiltIn = [ValueType[], ValueType, (...args: string[]) => string];

const FUNCTIONS: Record<string, BuiltIn> = {
  clz32: [[NUMBER], NUMBER, (value) => `(i32.clz ${value})`],
  imul: [[NUMBER, NUMBER], NUMBER, (a, b) => `(i32.mul ${a} ${b})`],
  min: [[NUMBER, NUMBER], NUMBER, (a, b) => `(select ${a} ${b} (i32.lt_s ${a} ${b}))`],
  max: [[NUMBER, NUMBER], NUMBER, (a, b) => `(select ${a} ${b} (i32.gt_s ${a} ${b}))`],
  BigInt: [[NUMBER], BIGINT, (value) => `(i64.extend_i32_s ${value})`],
  select: [[BOOLEAN, NUMBER, NUMBER], NUMBER, (condition, a, b) => `(select ${a} ${b} ${condition})`],
  trailingZeros: [[NUMBER], NUMBER, (value) => `(i32.ctz ${value})`],
  trailingZeros64: [[BIGINT], NUMBER, (value) => `(i32.wrap_i64 (i64.ctz ${value}))`],
  leadingZeros64: [[BIGINT], NUMBER, (value) => `(i32.wrap_i64 (i64.clz ${value}))`],
  low32: [[BIGINT], NUMBER, (value) => `(i32.wrap_i64 ${value})`],
};

/** Returns whether a function is one of JavaScript's own, or is tagged `@intrinsic`. */
export function isBuiltIn(declaration: ts.Declaration): boolean {
  return hasTag(declaration, 'intrinsic') || declaration.getSourceFile().isDeclarationFile;
}

/** Evaluates the arguments once each, in order, and then the built-in's code. */
function apply(
  context: FunctionContext,
  node: ts.CallExpression,
  [parameters, type, emit]: BuiltIn,
  isTruncated = false,
): Value {
  if (node.arguments.length !== parameters.length) refuse(node, `this needs ${parameters.length} arguments`);
  const saved = node.arguments.map((argument, index) =>
    context.save({ code: translateAs(context, parameters[index], argument, isTruncated), type: parameters[index] }),
  );
  const setUp = saved.map(([code]) => code).join(' ');
  return { code: `(block ${resultClause(type)} ${setUp} ${emit(...saved.map(([, { code }]) => code))})`, type };
}

export function translateBuiltInFunction(context: FunctionContext, node: ts.CallExpression, name: string): Value {
  if (!Object.hasOwn(FUNCTIONS, name)) refuse(node, `the function ${name} is not supported`);
  return apply(context, node, FUNCTIONS[name], name === 'imul' || name === 'clz32');
}

const VIEW_ELEMENTS: Record<string, (typeof ELEMENTS)[keyof typeof ELEMENTS] | undefined> = {
  Uint8: ELEMENTS.Uint8Array,
  Uint16: ELEMENTS.Uint16Array,
  Int32: ELEMENTS.Int32Array,
  BigUint64: ELEMENTS.BigUint64Array,
};

/** Translates a getter or setter of a DataView. */
export function translateViewMethod(
  context: FunctionContext,
  node: ts.CallExpression,
  view: ts.Expression,
  name: string,
): Value {
  const element = VIEW_ELEMENTS[name.slice(3)] ?? refuse(node, `the method ${name} is not supported`);
  const type = element.shift === 3 ? BIGINT : NUMBER;
  const isStore = name.startsWith('set');
  const [offset, address] = addressIn(context, view, node.arguments[0], 1 << element.shift, 0);
  const isLittleEndian = node.arguments.at(isStore ? 2 : 1)?.kind === ts.SyntaxKind.TrueKeyword;
  const load = { code: `(${element.load} ${offset} align=1 ${address})`, type };
  if (name === 'getInt32' && node.arguments.length === 1) return swapBytes(context, load);
  if (!isLittleEndian && element.shift > 0) refuse(node, 'only getInt32 can be big-endian');
  if (!isStore) return load;
  const value = translateAs(context, type, node.arguments[1], true);
  return { code: `(${element.store} ${offset} align=1 ${address} ${value})`, type: VOID };
}

/** WebAssembly has no instruction for this, so a big-endian load costs five more. */
function swapBytes(context: FunctionContext, word: Value): Value {
  const [setUp, { code }] = context.save(word);
  const evenBytes = `(i32.rotr (i32.and ${code} (i32.const 0x00ff00ff)) (i32.const 8))`;
  const oddBytes = `(i32.rotl (i32.and ${code} (i32.const 0xff00ff00)) (i32.const 8))`;
  return { code: `(block (result i32) ${setUp} (i32.or ${evenBytes} ${oddBytes}))`, type: NUMBER };
}

/** Translates `fill` or `copyWithin`. All three arguments must be given, and the range must not be reversed. */
export function translateArrayMethod(
  context: FunctionContext,
  node: ts.CallExpression,
  array: Value,
  name: string,
): Value {
  if (array.type.kind !== 'array' || (name !== 'fill' && name !== 'copyWithin'))
    refuse(node, `the method ${name} is not supported`);
  const { shift } = ELEMENTS[array.type.name];
  const [setUp, base] = context.save(array);
  const bytes = (count: string) => `(i32.shl ${count} (i32.const ${shift}))`;
  if (node.arguments.length !== 3) refuse(node, 'this needs 3 arguments');
  // WebAssembly fills with a byte, so all the bytes of an element must be equal.
  if (name === 'fill' && shift > 0 && ![0, -1].includes(translate(context, node.arguments[0]).constant!))
    refuse(node, 'an array can be filled only with the constant 0 or -1');
  const emit = (first: string, start: string, end: string) => {
    const count = `(i32.sub ${end} ${start})`;
    const address = (index: string) =>
      context.module.checks?.address(node, base.code, index, count, shift) ?? `(i32.add ${base.code} ${bytes(index)})`;
    return name === 'fill'
      ? `(memory.fill ${address(start)} ${first} ${bytes(count)})`
      : `(memory.copy ${address(first)} ${address(start)} ${bytes(count)})`;
  };
  const call = apply(context, node, [[NUMBER, NUMBER, NUMBER], VOID, emit]);
  return { code: `(block ${setUp} ${call.code})`, type: VOID };
}
