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

/** Returns the bytes and the stamp of each module. With `WASM_NAMES` set, a profiler can name their functions. */
export async function buildModules() {
  const { optimize, Source, translateModule } = await loadCompiler();
  const files = readdirSync('lib/codec', { recursive: true }).filter((name) => name.endsWith('.ts'));
  const source = new Source(files.map((name) => resolve('lib/codec', name)));
  const build = (entry) => optimize(translateModule(source, resolve(entry)), Boolean(process.env.WASM_NAMES));
  return { decoder: build(ENTRIES.decoder), encoder: build(ENTRIES.encoder) };
}
