// Turns a module's text into an optimized binary, with binaryen.
import { createHash } from 'node:crypto';
import binaryen from 'binaryen';
import { LAYOUT_SECTION } from '../../lib/codec/wasm/module-layout.js';
import type { TranslatedModule } from './module.js';

export interface Binary {
  readonly bytes: Uint8Array;
  /** The name of an empty section, which tells this module from all others: it contains a hash of the rest. */
  readonly stamp: string;
}

function parse(text: string): binaryen.Module {
  const module = binaryen.parseText(text);
  module.setFeatures(binaryen.Features.BulkMemory | binaryen.Features.BulkMemoryOpt);
  if (!module.validate()) throw new Error('the compiler has produced an invalid module');
  return module;
}

/** Returns the binary of a module's text, as it stands. */
export function assemble(text: string): Uint8Array {
  return parse(text).emitBinary();
}

/** Inlines every function that is not tagged `@noinline`. Node 20 does no inlining of its own in WebAssembly. */
function inline(module: binaryen.Module, outOfLine: string[]): void {
  for (const name of outOfLine) {
    binaryen.setPassArgument('no-inline', name);
    module.runPasses(['no-inline']);
  }
  binaryen.setAlwaysInlineMaxSize(1e6);
  module.runPasses(['inlining-optimizing', 'remove-unused-module-elements']);
}

/**
 * Turns the modules' variables into locals of the one function that still uses them after inlining. An engine keeps
 * globals in memory, but locals in the processor's registers. So such a variable starts each exported call at 0.
 *
 * This rewrites the text that binaryen prints, whose layout any release may change. So package.json pins its version.
 */
function makeGlobalsLocal(text: string): string {
  const names = [...text.matchAll(/^ \(global (\S+) \(mut i32\)/gm)].map(([, name]) => name);
  const users = text.split(/^(?= \(func )/m).filter((code) => /global\.[gs]et/.test(code));
  // The translation has checked the calls, but binaryen can still decline to inline a very large function.
  if (users.length > 1 || users.some((code) => !text.includes(`(func ${code.split(/\s/)[2]}))`)))
    throw new Error(`after inlining, only one exported function may use the variables ${names.join(', ')}`);
  const locals = names.map((name) => `(local ${name} i32)`).join(' ');
  const localize = (code: string) => code.replace('\n', () => `\n${locals}\n`).replace(/global\.(?=[gs]et)/g, 'local.');
  return users.length === 0 ? text : text.replace(users[0], localize);
}

/** Returns the module's binary. `keepsNames` leaves the functions' names in it, for a profiler. */
export function optimize({ text, layout, outOfLine }: TranslatedModule, keepsNames = false): Binary {
  binaryen.setOptimizeLevel(3);
  binaryen.setShrinkLevel(0);
  binaryen.setDebugInfo(keepsNames);
  // This lets a load go if its value is not used. A trap would be a bug in any case.
  binaryen.setTrapsNeverHappen(true);
  const inlined = parse(text);
  inline(inlined, outOfLine);
  const module = parse(makeGlobalsLocal(inlined.emitText()));
  inline(module, outOfLine);
  // The second round finds the arguments that the first has made constant, such as the address of `this`.
  module.optimize();
  module.optimize();
  module.addCustomSection(LAYOUT_SECTION, Buffer.from(JSON.stringify(layout)));
  const stamp = `lzlib-ts ${createHash('sha256').update(module.emitBinary()).digest('hex').slice(0, 16)}`;
  module.addCustomSection(stamp, new Uint8Array(0));
  return { bytes: module.emitBinary(), stamp };
}
