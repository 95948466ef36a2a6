// Translates statements, and whole functions.
import ts from 'typescript';
import { FunctionContext, type FunctionNode, type ModuleContext } from './context.js';
import { translate, translateAs } from './expressions.js';
import { discard } from './operators.js';
import { fieldPlace } from './places.js';
import { refuse } from './source.js';
import { BOOLEAN, codeAs, machineType, resultClause, type Value } from './values.js';

/** A compiled statement. If it `returns` for certain, the statements after it are not translated. */
interface Statement {
  readonly code: string;
  readonly returns?: boolean | undefined;
}

/** Declares a variable, or one for each field that a pattern names. */
function declare(context: FunctionContext, declaration: ts.Declaration, name: ts.BindingName, value?: Value): string {
  if (ts.isIdentifier(name)) {
    const type = context.module.typeOf(name);
    if (type.kind === 'void') refuse(declaration, 'a variable cannot be void');
    // A local keeps its value from the round before, so TypeScript must prove that it is assigned before it is read.
    if (ts.isVariableDeclaration(declaration) && declaration.exclamationToken)
      refuse(declaration, 'a variable cannot be declared with `!`');
    const local = context.createLocal(type);
    context.variables.set(declaration, local);
    return value ? local.write(codeAs(type, value, declaration)) : '';
  }
  if (!ts.isObjectBindingPattern(name) || !value) return refuse(name, 'only an object can be destructured');
  const [setUp, object] = context.save(value);
  const fields = name.elements.map((element) => {
    if (element.initializer ?? element.dotDotDotToken) refuse(element, 'a pattern can only name fields');
    const field = fieldPlace(context, object, element.propertyName ?? element.name, context.module.typeOf(element));
    return field.setUp + declare(context, element, element.name, field.value);
  });
  return [setUp, ...fields].join('\n');
}

function declareAll(context: FunctionContext, list: ts.VariableDeclarationList): string {
  if (!(list.flags & (ts.NodeFlags.Let | ts.NodeFlags.Const))) refuse(list, 'use `let` or `const`');
  return list.declarations
    .map((node) => declare(context, node, node.name, node.initializer && translate(context, node.initializer)))
    .join('\n');
}

function translateIf(context: FunctionContext, node: ts.IfStatement): Statement {
  const condition = translate(context, node.expression);
  const test = codeAs(BOOLEAN, condition, node.expression);
  const branch = (statement?: ts.Statement) => (statement ? translateStatement(context, statement) : { code: '' });
  if (condition.constant !== undefined) return branch(condition.constant ? node.thenStatement : node.elseStatement);
  return { code: `(if ${test} (then ${branch(node.thenStatement).code}) (else ${branch(node.elseStatement).code}))` };
}

/** Translates any loop as a `do` loop, inside an `if` unless it is one. So each round takes one branch and not two. */
function translateLoop(context: FunctionContext, node: ts.ForStatement | ts.WhileStatement | ts.DoStatement): string {
  const { initializer, condition, incrementor } = ts.isForStatement(node) ? node : { condition: node.expression };
  const evaluate = (expression?: ts.Expression) => (expression ? discard(translate(context, expression)) : '');
  const start =
    initializer && ts.isVariableDeclarationList(initializer) ? declareAll(context, initializer) : evaluate(initializer);
  const test = condition ? translateAs(context, BOOLEAN, condition) : '(i32.const 1)';
  const label = context.createLabel();
  context.loops.push(label);
  const body = translateStatement(context, node.statement).code;
  context.loops.pop();
  const round = `(block ${label}.continue ${body}) ${evaluate(incrementor)} (br_if ${label} ${test})`;
  const loop = `(block ${label}.break (loop ${label} ${round}))`;
  return ts.isDoStatement(node) ? loop : `${start} (if ${test} (then ${loop}))`;
}

function translateStatement(context: FunctionContext, node: ts.Statement): Statement {
  if (ts.isBlock(node)) {
    let code = '';
    for (const child of node.statements) {
      const statement = translateStatement(context, child);
      code += `${statement.code}\n`;
      if (statement.returns) return { code, returns: true };
    }
    return { code };
  }
  if (ts.isReturnStatement(node)) {
    const type = context.module.returnTypeOf(context.node);
    const value = node.expression ? translateAs(context, type, node.expression) : '';
    return { code: type.kind === 'void' ? `${value} (return)` : `(return ${value})`, returns: true };
  }
  if (ts.isIfStatement(node)) return translateIf(context, node);
  if (ts.isExpressionStatement(node)) return { code: discard(translate(context, node.expression)) };
  if (ts.isVariableStatement(node)) return { code: declareAll(context, node.declarationList) };
  if (ts.isEmptyStatement(node)) return { code: '' };
  if (ts.isForStatement(node) || ts.isWhileStatement(node) || ts.isDoStatement(node))
    return { code: translateLoop(context, node) };
  if (ts.isBreakOrContinueStatement(node) && !node.label)
    return { code: `(br ${context.loops.at(-1)}.${ts.isBreakStatement(node) ? 'break' : 'continue'})` };
  return refuse(node, `${ts.SyntaxKind[node.kind]} is not supported`);
}

/** Returns the WebAssembly text of a function or method. */
export function translateFunction(module: ModuleContext, node: FunctionNode): string {
  if (!node.body || node.asteriskToken) refuse(node, 'only a plain function with a body can be compiled');
  module.source.checkTypes(node);
  const context = new FunctionContext(module, node);
  const parameters = ts.isMethodDeclaration(node) ? ['(param $this i32)'] : [];
  const prologue = node.parameters.map((parameter, index) => {
    const type = module.typeOf(parameter);
    parameters.push(`(param $argument${index} ${machineType(type)})`);
    return declare(context, parameter, parameter.name, { code: `(local.get $argument${index})`, type });
  });
  const body = translateStatement(context, node.body).code;
  const result = resultClause(module.returnTypeOf(node));
  // TypeScript has checked that a function with a result never reaches its end.
  const parts = [...parameters, result, ...context.locals, ...prologue, body, result && '(unreachable)'];
  return `(func $${module.nameOf(node)} ${parts.join('\n')})`;
}
