// Translates an entry file, and all that it reaches, into a WebAssembly module in text form.
import ts from 'typescript';
import type { ArrayLayout, FunctionLayout, ModuleLayout } from '../../lib/codec/wasm/module-layout.js';
import { type BoundsChecks, CHECKER_IMPORTS } from './bounds-checks.js';
import { checkCallGraph } from './call-graph.js';
import { type FunctionNode, ModuleContext } from './context.js';
import { HEAP_START, type MemoryMap } from './memory-map.js';
import { hasTag, isModuleVariable, refuse, type Source } from './source.js';
import { translateFunction } from './statements.js';
import { constant, resultClause } from './values.js';

const PAGE_SIZE = 1 << 16;

export interface TranslatedModule {
  readonly text: string;
  readonly layout: ModuleLayout;
  readonly memory: MemoryMap;
  /** The names of the functions that are tagged `@noinline`. */
  readonly outOfLine: string[];
}

function describeFunction(module: ModuleContext, node: FunctionNode): Omit<FunctionLayout, 'exportName'> {
  const result = module.returnTypeOf(node).kind;
  if (result !== 'void' && result !== 'number' && result !== 'boolean')
    refuse(node, 'an exported function can return only a number or a boolean');
  const parameters = node.parameters.map((parameter) => {
    if (parameter.initializer) refuse(parameter, 'an exported function cannot have a default argument');
    const type = module.typeOf(parameter);
    if (type.kind === 'object') return module.memory.indexOf(type.family);
    if (type.kind === 'array' || type.kind === 'DataView') return 'array';
    return type.kind === 'number' ? 'number' : refuse(parameter, `an exported function cannot take a ${type.kind}`);
  });
  return { parameters, result };
}

/**
 * Returns a function that is exported as `name`, and calls `node`. It passes each object's address as a constant, which
 * the optimizer can then fold into every use of that object.
 */
function exportFunction(module: ModuleContext, name: string, node: FunctionNode): string {
  const args = node.parameters.map((parameter, index) => {
    const type = module.typeOf(parameter);
    return type.kind === 'object' ? constant(module.memory.structOf(type.family).address).code : `(local.get ${index})`;
  });
  const signature = `${'(param i32) '.repeat(args.length)}${resultClause(module.returnTypeOf(node))}`;
  return `(func $${name} (export "${name}") ${signature} (call $${module.nameOf(node)} ${args.join(' ')}))`;
}

function describeArray(module: ModuleContext, node: ts.Declaration): ArrayLayout {
  const value = isModuleVariable(node) && module.source.valueOf(node);
  const type = module.typeOf(node);
  if (!ArrayBuffer.isView(value) || type.kind !== 'array' || type.name === 'BigUint64Array' || value.byteLength === 0)
    refuse(node, 'only functions, and arrays of numbers, can be exported');
  return { type: type.name, address: module.memory.addressOf(value) as number, length: (value as Uint8Array).length };
}

/** Translates what `entryFile` exports. Throws, naming the file and line, at any code outside the supported subset. */
export function translateModule(source: Source, entryFile: string, checks?: BoundsChecks): TranslatedModule {
  const module = new ModuleContext(source, checks);
  const functions: Record<string, FunctionLayout> = {};
  const arrays: Record<string, ArrayLayout> = {};
  const lines = checks ? [CHECKER_IMPORTS] : [];
  const entries: FunctionNode[] = [];
  for (const [name, declaration] of source.exportsOf(entryFile)) {
    if (ts.isFunctionDeclaration(declaration)) {
      entries.push(declaration);
      functions[name] = { exportName: name, ...describeFunction(module, declaration) };
      lines.push(exportFunction(module, name, declaration));
    } else {
      arrays[name] = describeArray(module, declaration);
    }
  }
  for (const node of module.functions.keys()) lines.push(translateFunction(module, node));
  checkCallGraph(module, entries);
  for (const name of module.globals.values()) lines.push(`(global ${name} (mut i32) (i32.const 0))`);

  const { memory } = module;
  const memoryImport = `(import "env" "memory" (memory ${Math.ceil(memory.end / PAGE_SIZE)}))`;
  const text = ['(module', memoryImport, ...lines, ...memory.dataSegments(), ')'].join('\n');
  return {
    text: text.replaceAll(HEAP_START, String(memory.end)),
    layout: { heapStart: memory.end, arrays, functions, structs: memory.structLayouts() },
    memory,
    outOfLine: [...module.functions].flatMap(([node, name]) => (hasTag(node, 'noinline') ? name : [])),
  };
}
