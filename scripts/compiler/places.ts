// Translates what can be read from or assigned to: variables, fields and elements.
import ts from 'typescript';
import type { FunctionContext, Place } from './context.js';
import { translate, translateAs } from './expressions.js';
import { STRUCT_SIZE } from './memory-map.js';
import { isModuleVariable, refuse, unwrap } from './source.js';
import { BIGINT, constant, ELEMENTS, NUMBER, type Value, type ValueType } from './values.js';

/** Returns the value of a module's constant if `node` names one, and otherwise undefined. */
export function moduleConstantOf({ module: { source } }: FunctionContext, node: ts.Expression): unknown {
  const name = unwrap(node);
  if (!ts.isIdentifier(name)) return undefined;
  const declaration = source.declarationOf(name);
  const isConstant = isModuleVariable(declaration) && ts.getCombinedNodeFlags(declaration) & ts.NodeFlags.Const;
  return isConstant && !declaration.getSourceFile().isDeclarationFile ? source.valueOf(declaration) : undefined;
}

/**
 * Returns the two operands of a load or store of `count` elements of 2^shift bytes, at `index` in an array or view. A
 * fixed address becomes the instruction's own offset, which costs no addition.
 */
export function addressIn(
  context: FunctionContext,
  array: ts.Expression,
  index: ts.Expression,
  count: number,
  shift: number,
): [string, string] {
  const { memory, checks } = context.module;
  const first = translateAs(context, NUMBER, index);
  if (checks)
    return ['', checks.address(index.parent, translate(context, array).code, first, constant(count).code, shift)];
  const offset = `(i32.shl ${first} (i32.const ${shift}))`;
  const fixed = moduleConstantOf(context, array);
  if (ArrayBuffer.isView(fixed)) return [`offset=${memory.addressOf(fixed)}`, offset];
  return ['', `(i32.add ${translate(context, array).code} ${offset})`];
}

/** A list is the address of its first item, and the word before that holds its length. */
function lengthOf(list: Value): string {
  return `(i32.load (i32.sub ${list.code} (i32.const 4)))`;
}

function placeInMemory(
  context: FunctionContext,
  type: ValueType,
  { load, store }: { load: string; store: string },
  [offset, address]: [string, string],
): Place {
  const [setUp, { code: saved }] = context.save({ code: address, type: NUMBER });
  const value = { code: `(${load} ${offset} ${saved})`, type };
  return { setUp, value, write: (code) => `(${store} ${offset} ${saved} ${code})` };
}

function readOnly(node: ts.Node, value: Value, setUp = ''): Place {
  return { setUp, value, write: () => refuse(node, 'only numbers and booleans can be assigned to fields and lists') };
}

/** Returns the field that `name` names, in `object`. */
export function fieldPlace(context: FunctionContext, object: Value, name: ts.Node, type: ValueType): Place {
  if (object.type.kind !== 'object') refuse(name.parent, 'only the fields of classes and interfaces can be used');
  // The bindings copy a field by its name, once for each call.
  if (!ts.isIdentifier(name)) refuse(name.parent, 'a field needs a plain name');
  const { family } = object.type;
  const owners = [
    context.module.source.checker.getDeclaredTypeOfSymbol(family),
    ...context.module.descendantsOf(family),
  ];
  if (owners.some((owner) => owner.getProperty(name.text)?.declarations?.some(ts.isAccessor)))
    refuse(name.parent, 'accessors are not supported');
  const { memory } = context.module;
  const field = memory.fieldOf(family, name.text, type, name.parent);
  // Outside lists there is one object of each class, so its address is known.
  if (type.kind === 'object') {
    return readOnly(name.parent, constant(memory.structOf(type.family).address, type), `(drop ${object.code})`);
  }
  const offset = 4 * memory.structOf(family).fields.indexOf(field);
  const place = placeInMemory(context, type, ELEMENTS.Int32Array, [`offset=${offset}`, object.code]);
  if (type.kind !== 'number' && type.kind !== 'boolean') return readOnly(name.parent, place.value, place.setUp);
  return { ...place, write: (code) => ((field.isAssigned = true), place.write(code)) };
}

function elementPlace(context: FunctionContext, node: ts.ElementAccessExpression): Place {
  const type = context.module.typeOf(unwrap(node.expression));
  if (type.kind === 'list') {
    const index = translateAs(context, NUMBER, node.argumentExpression);
    const [setUp, list] = context.save(translate(context, node.expression));
    const checked = context.module.checks?.index(node, index, lengthOf(list)) ?? index;
    const code = `(i32.add ${list.code} (i32.mul ${checked} (i32.const ${STRUCT_SIZE})))`;
    return readOnly(node, { code, type: { kind: 'object', family: type.family } }, setUp);
  }
  if (type.kind !== 'array') refuse(node, 'only typed arrays and lists of objects can be indexed');
  const element = ELEMENTS[type.name];
  const address = addressIn(context, node.expression, node.argumentExpression, 1, element.shift);
  return placeInMemory(context, type.name === 'BigUint64Array' ? BIGINT : NUMBER, element, address);
}

function variablePlace(context: FunctionContext, node: ts.Identifier): Place {
  const { source, globals, uses } = context.module;
  const declaration = source.declarationOf(node);
  const local = context.variables.get(declaration);
  if (local) return local;
  const isOwn = isModuleVariable(declaration) && !declaration.getSourceFile().isDeclarationFile;
  if (!isOwn || source.valueOf(declaration) !== 0)
    refuse(node, 'a variable outside the function must be a number that starts at 0');
  uses.push({ user: context.node, node });
  if (!globals.has(declaration)) globals.set(declaration, `$${node.text}.${globals.size}`);
  const name = globals.get(declaration)!;
  const value = { code: `(global.get ${name})`, type: NUMBER };
  return { setUp: '', value, write: (code) => `(global.set ${name} ${code})` };
}

export function placeOf(context: FunctionContext, expression: ts.Expression): Place {
  const node = unwrap(expression);
  if (ts.isIdentifier(node)) return variablePlace(context, node);
  if (ts.isOptionalChain(node)) refuse(node, 'compiled code cannot test for null');
  if (ts.isElementAccessExpression(node)) return elementPlace(context, node);
  if (!ts.isPropertyAccessExpression(node)) refuse(node, 'this cannot be assigned');
  const object = translate(context, node.expression);
  if (object.type.kind === 'list' && node.name.text === 'length')
    return readOnly(node, { code: lengthOf(object), type: NUMBER });
  return fieldPlace(context, object, node.name, context.module.typeOf(node));
}
