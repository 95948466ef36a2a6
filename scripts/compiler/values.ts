// The types that compiled code can have, and how they follow from TypeScript's.
import ts from 'typescript';
import { refuse } from './source.js';

/** How the elements of each supported typed array are loaded and stored. An element has 2^shift bytes. */
export const ELEMENTS = {
  Uint8Array: { shift: 0, load: 'i32.load8_u', store: 'i32.store8' },
  Uint16Array: { shift: 1, load: 'i32.load16_u', store: 'i32.store16' },
  Int32Array: { shift: 2, load: 'i32.load', store: 'i32.store' },
  BigUint64Array: { shift: 3, load: 'i64.load', store: 'i64.store' },
} as const;
export type ArrayName = keyof typeof ELEMENTS;

/**
 * A bigint is an i64, and all else is an i32: arrays, objects and lists are addresses. `family` is the base class or
 * interface of an object, or of a list's items.
 */
export type ValueType =
  | { readonly kind: 'void' | 'number' | 'boolean' | 'bigint' | 'DataView' }
  | { readonly kind: 'array'; readonly name: ArrayName }
  | { readonly kind: 'object' | 'list'; readonly family: ts.Symbol };

/** A compiled expression, as WebAssembly text. `constant` is its value if that is known at compile time. */
export interface Value {
  readonly code: string;
  readonly type: ValueType;
  readonly constant?: number;
  /** The same for a bigint. */
  readonly bigint?: bigint;
}

export const VOID: ValueType = { kind: 'void' };
export const NUMBER: ValueType = { kind: 'number' };
export const BOOLEAN: ValueType = { kind: 'boolean' };
export const BIGINT: ValueType = { kind: 'bigint' };

export function constant(value: number, type = NUMBER): Value {
  return { code: `(i32.const ${value | 0})`, type, constant: value };
}

export function machineType({ kind }: ValueType): 'i32' | 'i64' {
  return kind === 'bigint' ? 'i64' : 'i32';
}

/** Returns the `(result …)` of a block or function that yields this type. */
export function resultClause(type: ValueType): string {
  return type.kind === 'void' ? '' : `(result ${machineType(type)})`;
}

export function nameOfType(type: ValueType): string {
  if (type.kind === 'array') return type.name;
  return 'family' in type ? type.family.name + (type.kind === 'list' ? '[]' : '') : type.kind;
}

/** Returns the code of `value`, and refuses `node` unless that has the expected type. */
export function codeAs(expected: ValueType, value: Value, node: ts.Node): string {
  const [wanted, found] = [expected, value.type].map(nameOfType);
  if (wanted !== found) refuse(node, `expected ${wanted}, and not ${found}`);
  const [wantedFamily, foundFamily] = [expected, value.type].map((type) => 'family' in type && type.family);
  return wantedFamily === foundFamily ? value.code : refuse(node, `two different types are named ${wanted}`);
}

/** Returns a class or interface, followed by all that it extends. */
export function lineageOf(checker: ts.TypeChecker, symbol: ts.Symbol): ts.Symbol[] {
  const [base] = checker.getBaseTypes(checker.getDeclaredTypeOfSymbol(symbol) as ts.InterfaceType);
  // The base of a mixin is an intersection, which has no symbol of its own.
  const parents = (base?.isIntersection() ? base.types : [base]).flatMap((type) => type?.getSymbol() ?? []);
  return [symbol, ...parents.flatMap((parent) => lineageOf(checker, parent))];
}

/** Returns the type without null and undefined, and for a type parameter or `this`, its constraint. */
export function concreteType(checker: ts.TypeChecker, type: ts.Type): ts.Type {
  return checker.getNonNullableType(checker.getBaseConstraintOfType(type) ?? type);
}

/** Translates a TypeScript type, or refuses `node`. */
export function valueTypeOf(checker: ts.TypeChecker, declared: ts.Type, node: ts.Node): ValueType {
  const isAll = (flags: ts.TypeFlags) =>
    (declared.isUnion() ? declared.types : [declared]).every((member) => member.flags & flags);
  if (isAll(ts.TypeFlags.Void)) return VOID;
  if (isAll(ts.TypeFlags.NumberLike)) return NUMBER;
  if (isAll(ts.TypeFlags.BooleanLike)) return BOOLEAN;
  if (isAll(ts.TypeFlags.BigIntLike)) return BIGINT;
  const type = concreteType(checker, declared);
  const symbol = type.getSymbol();
  const isBuiltIn = symbol?.declarations?.[0]?.getSourceFile().isDeclarationFile;
  if (isBuiltIn && symbol.name === 'DataView') return { kind: 'DataView' };
  if (isBuiltIn && symbol.name in ELEMENTS) return { kind: 'array', name: symbol.name as ArrayName };
  if (checker.isArrayType(type)) {
    const item = valueTypeOf(checker, checker.getTypeArguments(type as ts.TypeReference)[0], node);
    if (item.kind === 'object') return { kind: 'list', family: item.family };
  } else if (symbol && symbol.flags & (ts.SymbolFlags.Class | ts.SymbolFlags.Interface)) {
    if (!isBuiltIn) return { kind: 'object', family: lineageOf(checker, symbol).at(-1)! };
  }
  return refuse(node, `the type ${checker.typeToString(declared)} is not supported`);
}
