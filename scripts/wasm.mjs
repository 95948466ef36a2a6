// Compiles lib/codec/wasm/kernel, which is AssemblyScript.
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import asc from 'assemblyscript/asc';
import binaryen from 'assemblyscript/binaryen';

const FLAGS = [
  '--runtime',
  'stub',
  '--importMemory',
  '--noExportMemory',
  '--initialMemory',
  '1',
  '--noAssert',
  '--debug',
];
const SECTION_NAME = 'lzlib-ts';

async function compile() {
  let binary;
  const { error, stderr } = await asc.main(['lib/codec/wasm/kernel/index.ts', '-o', 'kernel.wasm', ...FLAGS], {
    writeFile: (_name, contents) => void (binary = contents),
  });
  if (error) throw new Error(String(stderr));
  return binaryen.readBinary(binary);
}

/** Leaves only the exported functions. */
function inlineAll(module) {
  binaryen.setAlwaysInlineMaxSize(1e6);
  module.runPasses([
    'inlining-optimizing',
    'remove-unused-module-elements',
    'simplify-globals-optimizing',
    'remove-unused-module-elements',
  ]);
}

/**
 * An engine keeps globals in memory, and locals in the processor's registers. AssemblyScript has no macros, so functions
 * can share only globals. Once those are all in `decodeSymbols`, they can be its locals.
 */
function makeGlobalsLocal(module) {
  const text = module.emitText();
  const names = [...text.matchAll(/^ \(global (\S+) \(mut i32\)/gm)].map(([, name]) => name);
  const functions = text.split(/^(?= \(func )/m);
  const users = functions.filter((code) => /global\.[gs]et/.test(code));
  assert.equal(users.length, 1);
  const local = users[0]
    .replace('\n', `\n${names.map((name) => `(local ${name} i32)`).join(' ')}\n`)
    .replaceAll(/global\.(?=[gs]et)/g, 'local.');
  return binaryen.parseText(text.replace(users[0], () => local));
}

/** Gives the module's bytes, and the name of its last section, which tells it from those of other versions. */
export async function buildKernel() {
  binaryen.setOptimizeLevel(3);
  binaryen.setShrinkLevel(0);
  const inlined = await compile();
  inlineAll(inlined);
  const module = makeGlobalsLocal(inlined);
  binaryen.setDebugInfo(false);
  module.optimize();
  assert.ok(module.validate());
  const stamp = `${SECTION_NAME} ${createHash('sha256').update(module.emitBinary()).digest('hex').slice(0, 16)}`;
  module.addCustomSection(stamp, new Uint8Array(0));
  return { bytes: module.emitBinary(), stamp };
}
