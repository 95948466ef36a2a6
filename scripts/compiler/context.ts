// What the translators share: the state of the whole module, and that of the function being compiled.
import ts from 'typescript';
import type { BoundsChecks } from './bounds-checks.js';
import { MemoryMap } from './memory-map.js';
import type { Source } from './source.js';
import { lineageOf, machineType, type Value, type ValueType, valueTypeOf } from './values.js';

export type FunctionNode = ts.FunctionDeclaration | ts.MethodDeclaration;

export class ModuleContext {
  readonly memory = new MemoryMap();
  /** The name in the output of each function that is called. Iterating over it also visits those added meanwhile. */
  readonly functions = new Map<FunctionNode, string>();
  /** The same for each module-level `let`. */
  readonly globals = new Map<ts.Declaration, string>();
  /** Each call, and each use of a module-level `let`, which has no callee. */
  readonly uses: { user: FunctionNode; node: ts.Node; callee?: FunctionNode }[] = [];

  /** `checks` is given only for the checking build. */
  constructor(
    readonly source: Source,
    readonly checks?: BoundsChecks,
  ) {}

  /** Returns a function's name in the output, and marks it as one to compile. */
  nameOf(node: FunctionNode): string {
    const owner = ts.isClassLike(node.parent) ? `${node.parent.name?.text ?? 'class'}.` : '';
    const name = `${owner}${node.name?.getText() ?? 'default'}`.replace(/[^\w.]/g, '_');
    if (!this.functions.has(node)) this.functions.set(node, `${name}.${this.functions.size}`);
    return this.functions.get(node)!;
  }

  typeOf(node: ts.Node): ValueType {
    const { checker } = this.source;
    return valueTypeOf(checker, checker.getTypeAtLocation(node), node);
  }

  /** Returns the classes that are `symbol` or extend it, as the types of their instances. */
  descendantsOf(symbol: ts.Symbol): ts.Type[] {
    const { checker } = this.source;
    return this.source
      .classes()
      .map((node) => checker.getDeclaredTypeOfSymbol(checker.getTypeAtLocation(node).symbol))
      .filter((type) => lineageOf(checker, type.symbol).includes(symbol));
  }

  returnTypeOf(node: FunctionNode): ValueType {
    const { checker } = this.source;
    return valueTypeOf(checker, checker.getSignatureFromDeclaration(node)!.getReturnType(), node);
  }
}

/** A variable, field or element that can be assigned. `setUp` evaluates its address once, and must run first. */
export interface Place {
  readonly setUp: string;
  readonly value: Value;
  readonly write: (code: string) => string;
}

export class FunctionContext {
  /** The `(local …)` declarations. */
  readonly locals: string[] = [];
  readonly variables = new Map<ts.Declaration, Place>();
  /** The label of each enclosing loop, innermost last. */
  readonly loops: string[] = [];
  private labelCount = 0;

  constructor(
    readonly module: ModuleContext,
    readonly node: FunctionNode,
  ) {}

  createLocal(type: ValueType): Place {
    const name = `$${this.locals.length}`;
    this.locals.push(`(local ${name} ${machineType(type)})`);
    return { setUp: '', value: { code: `(local.get ${name})`, type }, write: (code) => `(local.set ${name} ${code})` };
  }

  /** Returns code that evaluates `value` once, and an expression that can then be used any number of times. */
  save(value: Value): [setUp: string, saved: Value] {
    if (value.constant !== undefined) return ['', value];
    const local = this.createLocal(value.type);
    return [local.write(value.code), local.value];
  }

  createLabel(): string {
    return `$loop${this.labelCount++}`;
  }
}
