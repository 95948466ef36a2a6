// Makes the checking build of a module, in which an index out of bounds traps. spec/fuzz/checking-module.js runs it.
import ts from 'typescript';
import type { ModuleLayout } from '../../lib/codec/wasm/module-layout.js';
import { BoundsChecks, CHECKER } from './bounds-checks.js';
import { HEAP_START } from './memory-map.js';
import { translateModule } from './module.js';
import { assemble } from './optimize.js';
import type { Source } from './source.js';

export interface CheckingBuild {
  readonly bytes: Uint8Array;
  /** The module that `bytes` imports its checks from. */
  readonly checker: Uint8Array;
  readonly layout: ModuleLayout;
  /** The constant arrays, from the handle 1 on. Views of one buffer have the same number as their `buffer`. */
  readonly arrays: { name: string; buffer: number; address: number; size: number }[];
  readonly sites: string[];
  /** The names of each exported function's parameters. */
  readonly parameters: Record<string, string[]>;
}

/** The module is not optimized, since that would take longer than it saves in a short run of the fuzzer. */
export function compileChecking(source: Source, entryFile: string): CheckingBuild {
  const checks = new BoundsChecks();
  const { text, layout, memory } = translateModule(source, entryFile, checks);
  const arrays = checks.arrays.map(({ name, view }) => {
    const address = memory.addressOf(view);
    const buffer = checks.arrays.findIndex((other) => other.view.buffer === view.buffer);
    return { name, buffer, address: address === HEAP_START ? layout.heapStart : address, size: view.byteLength };
  });
  const parameters: CheckingBuild['parameters'] = {};
  for (const [name, node] of source.exportsOf(entryFile))
    if (ts.isFunctionDeclaration(node)) parameters[name] = node.parameters.map(({ name }) => name.getText());
  return { bytes: assemble(text), checker: assemble(CHECKER), layout, arrays, sites: checks.sites, parameters };
}
