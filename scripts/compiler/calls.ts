// Translates calls of functions and methods.
import ts from 'typescript';
import { isBuiltIn, translateArrayMethod, translateBuiltInFunction, translateViewMethod } from './built-ins.js';
import type { FunctionContext, FunctionNode } from './context.js';
import { translate, translateAs } from './expressions.js';
import { fieldPlace, moduleConstantOf } from './places.js';
import { hasModifier, refuse, unwrap } from './source.js';
import { codeAs, concreteType, NUMBER, resultClause, type Value } from './values.js';

/** Calls `callee`. `receiver` is the code for `this`, or is empty. */
function callDirectly(context: FunctionContext, node: ts.CallExpression, callee: FunctionNode, receiver = ''): Value {
  const { module } = context;
  if (node.arguments.length !== callee.parameters.length) refuse(node, 'a call must pass every parameter');
  module.uses.push({ user: context.node, node, callee });
  const args = node.arguments.map((argument, index) =>
    translateAs(context, module.typeOf(callee.parameters[index]), argument),
  );
  return { code: `(call $${module.nameOf(callee)} ${receiver} ${args.join(' ')})`, type: module.returnTypeOf(callee) };
}

/** Returns the types of all the classes that `receiver` may be an instance of. */
function possibleClasses({ module }: FunctionContext, receiver: ts.Expression): ts.Type[] {
  const { checker } = module.source;
  const { symbol } = concreteType(checker, checker.getTypeAtLocation(receiver));
  if (receiver.kind === ts.SyntaxKind.SuperKeyword) return [checker.getDeclaredTypeOfSymbol(symbol)];
  return module
    .descendantsOf(symbol)
    .filter((type) => !hasModifier(type.symbol.valueDeclaration!, ts.ModifierFlags.Abstract));
}

/** Calls a method. If subclasses implement it differently, their constant field `kind` chooses between them. */
function callMethod(context: FunctionContext, node: ts.CallExpression, callee: ts.PropertyAccessExpression): Value {
  const classes = possibleClasses(context, callee.expression);
  const methods = classes.map((type) => type.getProperty(callee.name.text)?.valueDeclaration);
  if (methods.length === 0 || !methods.every((method) => method !== undefined && ts.isMethodDeclaration(method)))
    refuse(node, 'only the methods of classes can be called');
  const receiver = translate(context, callee.expression);
  if (new Set(methods).size === 1) return callDirectly(context, node, methods[0], receiver.code);

  const kindFields = classes.map((type) => type.getProperty('kind')?.valueDeclaration);
  if (!kindFields.every((field) => field !== undefined && ts.isPropertyDeclaration(field)))
    refuse(node, 'each class that overrides this method needs a field `kind`');
  if (!kindFields.every((field) => hasModifier(field, ts.ModifierFlags.Readonly)))
    refuse(node, 'the field `kind` must be readonly');
  const kinds = kindFields.map(({ initializer }) => initializer && translate(context, initializer).constant);
  if (kinds.includes(undefined) || new Set(kinds).size < kinds.length)
    refuse(node, 'each class that overrides this method needs a different constant as its `kind`');
  const [setUp, saved] = context.save(receiver);
  const kind = fieldPlace(context, saved, kindFields[0].name, NUMBER);
  const calls = methods.map((method) => callDirectly(context, node, method, saved.code));
  const { code, type } = calls.reduceRight((otherwise, { code, type }, index) => {
    const test = `(i32.eq ${kind.value.code} (i32.const ${kinds[index]}))`;
    return { code: `(if ${resultClause(type)} ${test} (then ${code}) (else ${codeAs(type, otherwise, node)}))`, type };
  });
  return { code: `(block ${resultClause(type)} ${setUp} ${kind.setUp} ${code})`, type };
}

export function translateCall(context: FunctionContext, node: ts.CallExpression): Value {
  const callee = unwrap(node.expression);
  if (ts.isOptionalChain(node)) refuse(node, 'compiled code cannot test for null');
  if (ts.isPropertyAccessExpression(callee)) {
    const { expression: receiver, name } = callee;
    if (receiver.getText() === 'Math' && isBuiltIn(context.module.source.declarationOf(receiver)))
      return translateBuiltInFunction(context, node, name.text);
    const { kind } = context.module.typeOf(unwrap(receiver));
    if (kind === 'DataView') return translateViewMethod(context, node, receiver, name.text);
    if (kind === 'object') return callMethod(context, node, callee);
    return translateArrayMethod(context, node, translate(context, receiver), name.text);
  }
  // This is for `const { imul } = Math`.
  const value = moduleConstantOf(context, callee);
  if (typeof value === 'function' && value === Reflect.get(Math, value.name))
    return translateBuiltInFunction(context, node, value.name);
  const declaration = context.module.source.declarationOf(callee);
  if (isBuiltIn(declaration))
    return translateBuiltInFunction(context, node, ts.getNameOfDeclaration(declaration)!.getText());
  if (!ts.isFunctionDeclaration(declaration)) refuse(node, 'only a function declaration can be called');
  return callDirectly(context, node, declaration);
}
