// Translates an expression. Each kind that needs more than a few lines has a file of its own.
import ts from 'typescript';
import { declaresIsWasm } from './built-ins.js';
import { translateCall } from './calls.js';
import type { FunctionContext } from './context.js';
import { translateBinary, translateUnary } from './operators.js';
import { moduleConstantOf, placeOf } from './places.js';
import { refuse, unwrap } from './source.js';
import { BIGINT, BOOLEAN, codeAs, constant, resultClause, type Value, type ValueType } from './values.js';

/** Translates a number, boolean or bigint that is known at compile time. */
function translateConstant(node: ts.Node, value: unknown): Value {
  if (typeof value === 'boolean') return constant(+value, BOOLEAN);
  if (typeof value === 'bigint' && value === BigInt.asUintN(64, value))
    return { code: `(i64.const ${value})`, type: BIGINT, bigint: value };
  // A constant from 2^31 on, such as a hash's multiplier, stands for the int32 with the same bits.
  if (typeof value === 'number' && (value === (value | 0) || value === value >>> 0)) return constant(value);
  return refuse(node, 'a constant must be a 32-bit integer, a boolean, an unsigned 64-bit bigint or a typed array');
}

function read(context: FunctionContext, node: ts.Expression): Value {
  const { setUp, value } = placeOf(context, node);
  return setUp ? { code: `(block ${resultClause(value.type)} ${setUp} ${value.code})`, type: value.type } : value;
}

function translateName(context: FunctionContext, node: ts.Identifier): Value {
  const { source, memory, checks } = context.module;
  if (declaresIsWasm(source.declarationOf(node))) return constant(1, BOOLEAN);
  const value = moduleConstantOf(context, node);
  if (value === undefined) return read(context, node);
  if (!ArrayBuffer.isView(value)) return translateConstant(node, value);
  // Both builds assign the address here, so that they have the same layout.
  const address = memory.addressOf(value);
  return { code: `(i32.const ${checks?.handleOf(node.text, value) ?? address})`, type: context.module.typeOf(node) };
}

/**
 * Translates `condition ? whenTrue : whenFalse`. If the condition is a constant, the other branch is not translated,
 * and so may hold any code.
 */
export function translateChoice(node: ts.Node, condition: Value, whenTrue: () => Value, whenFalse: () => Value): Value {
  const test = codeAs(BOOLEAN, condition, node);
  if (condition.constant !== undefined) return condition.constant ? whenTrue() : whenFalse();
  const { code, type } = whenTrue();
  return { code: `(if ${resultClause(type)} ${test} (then ${code}) (else ${codeAs(type, whenFalse(), node)}))`, type };
}

/**
 * Translates an expression. `isTruncated` says that JavaScript too would use only the low 32 bits of its value. Only
 * there does a constant of 2^31 or more give the same result as the int32 that stands for it.
 */
export function translate(context: FunctionContext, expression: ts.Expression, isTruncated = false): Value {
  const value = translateUnwrapped(context, unwrap(expression), isTruncated);
  if (!isTruncated && value.constant !== undefined && value.constant !== (value.constant | 0))
    refuse(expression, 'a constant outside int32 needs a bitwise operator, `imul` or an unsigned comparison');
  return value;
}

function translateUnwrapped(context: FunctionContext, node: ts.Expression, isTruncated: boolean): Value {
  if (ts.isNumericLiteral(node)) return translateConstant(node, Number(node.text));
  if (ts.isBigIntLiteral(node)) return translateConstant(node, BigInt(node.text.slice(0, -1)));
  if (node.kind === ts.SyntaxKind.TrueKeyword) return constant(1, BOOLEAN);
  if (node.kind === ts.SyntaxKind.FalseKeyword) return constant(0, BOOLEAN);
  if (node.kind === ts.SyntaxKind.ThisKeyword || node.kind === ts.SyntaxKind.SuperKeyword)
    return { code: '(local.get $this)', type: context.module.typeOf(node) };
  if (ts.isIdentifier(node)) return translateName(context, node);
  if (ts.isPropertyAccessExpression(node)) {
    const { source } = context.module;
    const declaration = source.declarationOf(node);
    if (!ts.isEnumMember(declaration)) return read(context, node);
    return translateConstant(node, source.checker.getConstantValue(declaration));
  }
  if (ts.isElementAccessExpression(node)) return read(context, node);
  if (ts.isCallExpression(node)) return translateCall(context, node);
  if (ts.isBinaryExpression(node)) return translateBinary(context, node, isTruncated);
  if (ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node))
    return translateUnary(context, node, isTruncated);
  if (ts.isConditionalExpression(node)) {
    const branch = (side: ts.Expression) => () => translate(context, side);
    return translateChoice(node, translate(context, node.condition), branch(node.whenTrue), branch(node.whenFalse));
  }
  return refuse(node, `${ts.SyntaxKind[node.kind]} is not supported`);
}

/** Returns the code of an expression that must have the expected type. */
export function translateAs(
  context: FunctionContext,
  expected: ValueType,
  node: ts.Expression,
  isTruncated = false,
): string {
  return codeAs(expected, translate(context, node, isTruncated), node);
}
