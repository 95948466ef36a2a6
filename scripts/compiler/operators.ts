// Translates unary and binary operators, and assignments.
import ts from 'typescript';
import type { FunctionContext, Place } from './context.js';
import { translate, translateAs, translateChoice } from './expressions.js';
import { placeOf } from './places.js';
import { refuse, unwrap } from './source.js';
import { BOOLEAN, codeAs, constant, machineType, NUMBER, resultClause, type Value } from './values.js';

const ARITHMETIC: Record<string, string | undefined> = {
  '+': 'add',
  '-': 'sub',
  '*': 'mul',
  '&': 'and',
  '|': 'or',
  '^': 'xor',
  '<<': 'shl',
  '>>': 'shr_s',
  '>>>': 'shr_u',
};
/** A bigint is unsigned, so it has no subtraction. Unlike a number, it is divided without a fraction. */
const BIGINT_ARITHMETIC: typeof ARITHMETIC = { ...ARITHMETIC, '-': undefined, '>>': 'shr_u', '/': 'div_u' };
const BITWISE = /^(&|\||\^|<<|>>>?)=?$/;
const EQUALITIES: Record<string, string | undefined> = { '===': 'eq', '!==': 'ne' };
const ORDERINGS: Record<string, string | undefined> = { '<': 'lt', '<=': 'le', '>': 'gt', '>=': 'ge' };

function calculate(node: ts.Node, operator: string, left: Value, right: Value): Value {
  const { type } = left;
  if (type.kind !== 'number' && type.kind !== 'bigint') refuse(node, `${operator} needs numbers`);
  const instruction = (type.kind === 'bigint' ? BIGINT_ARITHMETIC : ARITHMETIC)[operator];
  if (!instruction) refuse(node, `the operator ${operator} is not supported for a ${type.kind}`);
  if (operator === '>>>' && right.constant !== undefined && (right.constant & 31) === 0)
    refuse(node, '`>>> 0` is supported only in a comparison');
  // WebAssembly takes the count modulo 64, and JavaScript does not.
  if (instruction.startsWith('sh') && right.bigint !== undefined && right.bigint >= 64n)
    refuse(node, 'a bigint can be shifted by at most 63');
  return { code: `(${machineType(type)}.${instruction} ${left.code} ${codeAs(type, right, node)})`, type };
}

/** Returns x if `expression` is `x >>> 0`, which may not fit an int32. */
function unsignedOperand(expression: ts.Expression): ts.Expression | undefined {
  const node = unwrap(expression);
  const isUnsigned =
    ts.isBinaryExpression(node) && node.operatorToken.getText() === '>>>' && unwrap(node.right).getText() === '0';
  return isUnsigned ? node.left : undefined;
}

function compare(context: FunctionContext, node: ts.BinaryExpression, operator: string): Value {
  const sides = [node.left, node.right];
  const isUnsigned = sides.some(unsignedOperand);
  const [left, right] = sides.map((side) => translate(context, unsignedOperand(side) ?? side, isUnsigned));
  // Against a negative number, JavaScript would give another result than an unsigned comparison does.
  if (isUnsigned && ![left, right].every((value, side) => unsignedOperand(sides[side]) ?? value.constant! >= 0))
    refuse(node, 'an unsigned comparison needs `>>> 0` on both sides, or a constant on one');
  const { type } = left;
  if (!['number', 'bigint', 'boolean'].includes(type.kind)) refuse(node, 'only numbers and booleans can be compared');
  const sign = isUnsigned || type.kind === 'bigint' ? 'u' : 's';
  const instruction = EQUALITIES[operator] ?? `${ORDERINGS[operator]}_${sign}`;
  return { code: `(${machineType(type)}.${instruction} ${left.code} ${codeAs(type, right, node)})`, type: BOOLEAN };
}

/** Stores `value` in `place`, and yields it, as an assignment in JavaScript does. */
function assign(context: FunctionContext, node: ts.Node, place: Place, value: Value): Value {
  const { type } = place.value;
  const [setUp, saved] = context.save({ code: codeAs(type, value, node), type });
  return {
    code: `(block ${resultClause(type)} ${place.setUp} ${setUp} ${place.write(saved.code)} ${saved.code})`,
    type,
  };
}

export function translateBinary(context: FunctionContext, node: ts.BinaryExpression, isTruncated: boolean): Value {
  const operator = node.operatorToken.getText();
  // A sum is exact in JavaScript, so its low bits follow from those of its terms. A product may have been rounded.
  const truncates = BITWISE.test(operator) || (isTruncated && (operator === '+' || operator === '-'));
  const left = () => translate(context, node.left, truncates);
  const right = () => translate(context, node.right, truncates);
  if (operator in EQUALITIES || operator in ORDERINGS) return compare(context, node, operator);
  if (operator === '&&') return translateChoice(node, left(), right, () => constant(0, BOOLEAN));
  if (operator === '||') return translateChoice(node, left(), () => constant(1, BOOLEAN), right);
  if (operator === ',') {
    const [first, { code, type }] = [discard(left()), right()];
    return { code: `(block ${resultClause(type)} ${first} ${code})`, type };
  }
  if (operator === '=') return assign(context, node, placeOf(context, node.left), right());
  if (operator.endsWith('=') && operator.slice(0, -1) in ARITHMETIC) {
    const place = placeOf(context, node.left);
    return assign(context, node, place, calculate(node, operator.slice(0, -1), place.value, right()));
  }
  return calculate(node, operator, left(), right());
}

export function translateUnary(
  context: FunctionContext,
  node: ts.PrefixUnaryExpression | ts.PostfixUnaryExpression,
  isTruncated: boolean,
): Value {
  const operator = ts.tokenToString(node.operator)!;
  if (operator === '++' || operator === '--') {
    const place = placeOf(context, node.operand);
    const changed = assign(context, node, place, calculate(node, operator[0], place.value, constant(1)));
    if (ts.isPrefixUnaryExpression(node)) return changed;
    return calculate(node, operator === '++' ? '-' : '+', changed, constant(1));
  }
  if (operator === '+') return { code: translateAs(context, BOOLEAN, node.operand), type: NUMBER };
  // The literal in `-0x80000000` is outside int32, though the whole is not.
  const isLiteral = ts.isNumericLiteral(node.operand);
  const operand = translate(context, node.operand, isTruncated || isLiteral || operator === '~');
  if (operator === '!')
    return translateChoice(
      node,
      operand,
      () => constant(0, BOOLEAN),
      () => constant(1, BOOLEAN),
    );
  if (operator === '~') return calculate(node, '^', operand, constant(-1));
  return operand.constant === undefined ? calculate(node, '-', constant(0), operand) : constant(-operand.constant);
}

/** Returns code that evaluates `value` only for its effects. */
export function discard({ code, type }: Value): string {
  return type.kind === 'void' ? code : `(drop ${code})`;
}
