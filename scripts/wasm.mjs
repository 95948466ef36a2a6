// Builds the two WebAssembly modules, with the compiler in scripts/compiler.
import { readdirSync, rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';

const ENTRIES = { decoder: 'lib/codec/wasm/kernel/decoder.ts', encoder: 'lib/codec/wasm/kernel/encoder.ts' };
/** The bundle must lie where its imports resolve. Checkouts may share that folder, so each process has its own file. */
const COMPILER = resolve(`node_modules/.cache/lzlib-ts/compiler-${process.pid}.mjs`);

/** Returns the compiler's exports. Node 20 cannot import TypeScript, so it is first bundled into JavaScript. */
export function loadCompiler() {
  const options = { bundle: true, platform: 'node', format: 'esm', packages: 'external' };
  buildSync({ ...options, entryPoints: ['scripts/compiler/index.ts'], outfile: COMPILER });
  return import(pathToFileURL(COMPILER)).finally(() => rmSync(COMPILER));
}

/** Returns what `build` makes of each module. */
async function buildEach(build) {
  const compiler = await loadCompiler();
  const files = readdirSync('lib/codec', { recursive: true }).filter((name) => name.endsWith('.ts'));
  const source = new compiler.Source(files.map((name) => resolve('lib/codec', name)));
  const modules = Object.entries(ENTRIES).map(([name, entry]) => [name, build(compiler, source, resolve(entry))]);
  return Object.fromEntries(modules);
}

/**
 * Returns the bytes and the stamp of each module. One module serves the builds with and without `shortNames`: see
 * `readLayout`. With `WASM_NAMES` set, a profiler can name their functions.
 */
export function buildModules(shortNames) {
  const bothNames = (name) => (Object.hasOwn(shortNames, name) ? `${name}|${shortNames[name]}` : name);
  const withBothNames = (object) => Object.fromEntries(Object.keys(object).map((key) => [bothNames(key), object[key]]));
  return buildEach(({ optimize, translateModule }, source, entry) => {
    const module = translateModule(source, entry);
    const { layout } = module;
    for (const field of layout.structs.flatMap(({ fields }) => fields)) field.name = bothNames(field.name);
    Object.assign(layout, { arrays: withBothNames(layout.arrays), functions: withBothNames(layout.functions) });
    return optimize(module, Boolean(process.env.WASM_NAMES));
  });
}

/** Returns the checking build of each module, for the fuzzer. */
export function buildCheckingModules() {
  return buildEach(({ compileChecking }, source, entry) => compileChecking(source, entry));
}
