// Builds dist/: CommonJS for Node, ES modules for bundlers and browsers, and `import` entries for Node.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { transformSync } from 'esbuild';
import { rollup } from 'rollup';
import { dts } from 'rollup-plugin-dts';
import { deferCompiling, dropComments, oneChunkFor, wasmByDefault } from './node-loading.mjs';
import { seal } from './seal.mjs';
import { shortenNames } from './shorten-names.mjs';
import { hashSources, STAMP } from './update-build.js';
import { buildModules } from './wasm.mjs';

const require = createRequire(import.meta.url);

/** Each file at the top of lib/ is an entry of the package. `browser.ts` is built apart, as one file. */
const ENTRIES = readdirSync('lib').flatMap((name) => /^(?!browser\.)\w+(?=\.ts$)/.exec(name) ?? []);
/** What Node runs by its path. */
const PROGRAMS = {
  'lzip-ts': 'build/commands/lzip/main.js',
  'lziprecover-ts': 'build/commands/lziprecover/main.js',
};

const entryFiles = Object.fromEntries(ENTRIES.map((name) => [name, `build/${name}.js`]));

const OUTPUT = { generatedCode: { constBindings: true, objectShorthand: true }, minifyInternalExports: false };

function link(input, ...plugins) {
  return rollup({
    input,
    external: /^node:/,
    plugins: [...plugins, seal],
    // As package.json says. Otherwise an import whose names go unused stays as a bare one, and bundlers warn of it.
    treeshake: { moduleSideEffects: false },
    onwarn(warning) {
      throw new Error(warning.message);
    },
  });
}

async function bundle(input, output, ...plugins) {
  await (await link(input, ...plugins)).write({ ...OUTPUT, ...output });
}

/** A program with all that it imports, minified. */
async function script(input, format) {
  const { code } = (await (await link(input)).generate({ ...OUTPUT, format, inlineDynamicImports: true })).output[0];
  return transformSync(code, { minify: true, target: 'es2020', charset: 'ascii' }).code;
}

/** The modules that have only a declaration in lib/, as CommonJS, by their paths. */
const generated = new Map();

/** `values` has the source code of each export's value. */
function writeModule(file, values) {
  const entries = Object.entries(values);
  writeFileSync(file, entries.map(([name, code]) => `export const ${name} = ${code};\n`).join(''));
  generated.set(file, entries.map(([name, code]) => `exports.${name} = ${code};\n`).join(''));
}

const sourcesHash = hashSources();
for (const folder of ['build', 'dist']) rmSync(folder, { recursive: true, force: true });
mkdirSync('dist');
execFileSync(process.execPath, [require.resolve('typescript/bin/tsc')], { stdio: 'inherit' });

let stamps = '';
for (const [name, { bytes, stamp }] of Object.entries(await buildModules())) {
  writeFileSync(`dist/${name}.wasm`, bytes);
  const binary = JSON.stringify({ base64: Buffer.from(bytes).toString('base64'), stamp });
  writeModule(`build/codec/wasm/${name}-binary.js`, { [`${name}Binary`]: `() => (${binary})` });
  stamps += stamp;
}

// A worker starts from a string, which no bundler can leave behind.
writeModule('build/node/worker-source.js', {
  workerSource: JSON.stringify(await script('build/node/worker.js', 'cjs')),
});
const webWorker = await script('build/web/worker.js', 'iife');
const WORKER_STAMP = `lzlib-ts ${createHash('sha256').update(webWorker).update(stamps).digest('hex').slice(0, 16)}`;
const workerSource = `postMessage('${WORKER_STAMP}');${webWorker}`;
writeModule('build/web/worker-stamp.js', { WORKER_STAMP: JSON.stringify(WORKER_STAMP) });
writeModule('build/web/worker-source.js', { workerSource: JSON.stringify(workerSource) });
writeFileSync('dist/worker.js', workerSource);

// The entries share their files, and so their classes.
const forNode = { dir: 'dist/cjs', format: 'cjs', esModule: true, dynamicImportInCjs: false, plugins: [dropComments] };
await bundle(
  { ...entryFiles, ...PROGRAMS },
  { ...forNode, chunkFileNames: 'shared-[name].js', manualChunks: oneChunkFor(entryFiles.index) },
  deferCompiling,
  wasmByDefault,
);
for (const command of Object.values(require('../package.json').bin)) chmodSync(command, 0o755);

// The declarations are bundled too, so that only those which an entry reaches are shipped.
const declarations = await rollup({
  input: Object.fromEntries(ENTRIES.map((name) => [name, `build/${name}.d.ts`])),
  external: /^node:/,
  plugins: [dts()],
  // The plugin warns of each base class that is not public. The package's checks test that users can name their types.
  logLevel: 'silent',
});
await declarations.write({ dir: 'dist/cjs', chunkFileNames: 'types-[hash].d.ts', minifyInternalExports: false });

// Bundlers drop unused code best by whole files.
const forBundlers = { dir: 'dist/esm', format: 'es', preserveModules: true, preserveModulesRoot: 'build' };
await bundle(entryFiles, { ...forBundlers, plugins: [shortenNames()] });
writeFileSync('dist/esm/package.json', '{ "type": "module", "sideEffects": false }\n');

// A page with no bundler loads this one file.
writeFileSync('dist/esm/browser.js', await script('build/browser.js', 'es'));
writeFileSync('dist/esm/browser.d.ts', readFileSync('build/browser.d.ts', 'utf8').replaceAll("'./", "'../cjs/"));

rmSync('build', { recursive: true });

// The specs run lib/ itself, and take only the generated modules from the build.
for (const [file, code] of generated) {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, code);
}

// Node's `import` gets the CommonJS build too, so that a process never holds two copies of a class.
for (const name of ENTRIES) {
  const names = Object.keys(require(`../dist/cjs/${name}.js`)).join(', ');
  writeFileSync(`dist/${name}.mjs`, `export { ${names} } from './cjs/${name}.js';\n`);
  writeFileSync(`dist/${name}.d.mts`, `export * from './cjs/${name}.js';\n`);
}

writeFileSync(STAMP, sourcesHash);
