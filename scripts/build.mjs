// Builds dist/: CommonJS for Node, ES modules for bundlers and browsers, and `import` entries for Node.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, resolve } from 'node:path';
import { rollup } from 'rollup';
import { dts } from 'rollup-plugin-dts';
import { minifySync } from 'vite';
import { compactFiles, deferBuiltIns, deferCompiling, fewChunks, wasmByDefault } from './node-loading.mjs';
import { seal } from './seal.mjs';
import { chooseShortNames, inlineErrno, shortenNames } from './shorten-names.mjs';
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
    plugins: [...plugins, seal, inlineErrno],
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

/** A Rollup plugin that gives `file` this code, whether or not it exists. */
function replacing(file, code) {
  const id = resolve(file);
  return { name: file, resolveId: (name) => (name === file ? id : null), load: (name) => (name === id ? code : null) };
}

/** A Rollup plugin: the Web Workers of both directions run the script that the expression `script` gives. */
function oneWebScript(script) {
  const code = `const load = async () => ${script}; export { load as loadDecoderScript, load as loadEncoderScript };`;
  return replacing('build/web/scripts.js', code);
}

/** Links the module `code`, whose imports are relative to build/, with all that it imports. */
async function linkProgram(code, format, ...plugins) {
  const linked = await link('build/program.js', replacing('build/program.js', code), ...plugins);
  return (await linked.generate({ ...OUTPUT, format, plugins: [shortNames] })).output[0];
}

/** Vite's minifier makes code that gzips 5% smaller than esbuild's. */
function minify(code, extension = 'cjs') {
  const { code: minified, errors } = minifySync(`program.${extension}`, code, { compress: { target: 'es2020' } });
  if (errors.length > 0) throw new Error(errors[0].message);
  // The result is all ASCII, and so safe in a page of any encoding.
  return minified.replace(
    /[\x80-\uffff]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** Returns the script that calls the function of lib/web/worker.ts with this name. */
async function webWorker(name) {
  return minify((await linkProgram(`import { ${name} } from './web/worker.js'; ${name}();`, 'iife')).code);
}

/**
 * Returns browser.js. The library lies in a function, whose text is also the script of its workers. That needs no
 * address, so it works from another origin and inside another bundle.
 *
 * A bundler that translates the function to older JavaScript leaves helpers outside it, which a worker lacks. So a
 * worker first runs the kinds of syntax that need them. It then fails before it has a job, and the page does the work.
 */
async function browserFile(postStamp) {
  const program = `export * from './browser.js';
    import { serveBoth } from './web/worker.js';
    if (isWorker) {
      globalThis.syntaxCheck = [{ ...exports }, (async () => {})()];
      serveBoth();
    }`;
  const script = `${JSON.stringify(`'use strict';${postStamp}`)} + '(' + library + ')({},true)'`;
  const { code, exports } = await linkProgram(program, 'cjs', oneWebScript(script));
  const wrapped = `function library(exports, isWorker) {\n${code}\nreturn exports; }`;
  return minify(`${wrapped} export const { ${exports} } = library({}, false);`, 'mjs');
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

const names = chooseShortNames();
const shortNames = shortenNames(names);

let stamps = '';
for (const [name, { bytes, stamp }] of Object.entries(await buildModules(names))) {
  writeFileSync(`dist/${name}.wasm`, bytes);
  const binary = JSON.stringify({ hex: Buffer.from(bytes).toString('hex'), stamp });
  writeModule(`build/codec/wasm/${name}-binary.js`, { [`${name}Binary`]: `() => (${binary})` });
  stamps += stamp;
}

// The declarations are bundled too, so that only those which an entry reaches are shipped.
const declarations = await rollup({
  input: Object.fromEntries(ENTRIES.map((name) => [name, `build/${name}.d.ts`])),
  external: /^node:/,
  plugins: [dts()],
  // The plugin warns of each base class that is not public. The package's checks test that users can name their types.
  logLevel: 'silent',
});
await declarations.write({ dir: 'dist/cjs', chunkFileNames: 'types-[hash].d.ts', minifyInternalExports: false });

// A worker starts from a string, which no bundler can leave behind.
const nodeWorker = await linkProgram("import { serve } from './node/worker.js'; serve();", 'cjs');
writeModule('build/node/worker-source.js', { workerSource: JSON.stringify(minify(nodeWorker.code)) });
const fullWorker = await webWorker('serveBoth');
const WORKER_STAMP = `lzlib-ts ${createHash('sha256').update(fullWorker).update(stamps).digest('hex').slice(0, 16)}`;
const postStamp = `postMessage('${WORKER_STAMP}');`;
writeModule('build/web/worker-stamp.js', { WORKER_STAMP: JSON.stringify(WORKER_STAMP) });
writeModule('build/web/decoder-script.js', { script: JSON.stringify(postStamp + (await webWorker('serveDecoders'))) });
writeModule('build/web/encoder-script.js', { script: JSON.stringify(postStamp + (await webWorker('serveEncoders'))) });
writeFileSync('dist/worker.js', postStamp + fullWorker);

// The entries share their files, and so their classes.
const forNode = { dir: 'dist/cjs', format: 'cjs', esModule: true, dynamicImportInCjs: false, plugins: [compactFiles] };
await bundle(
  { ...entryFiles, ...PROGRAMS },
  { ...forNode, chunkFileNames: 'shared-[name].js', manualChunks: fewChunks },
  deferCompiling,
  deferBuiltIns,
  wasmByDefault,
  oneWebScript(JSON.stringify(postStamp + fullWorker)),
);
for (const command of Object.values(require('../package.json').bin)) chmodSync(command, 0o755);

/** A Rollup plugin: makes one file of each folder that is of use only as a whole, to keep the package's files few. */
const mergeFolders = {
  name: 'merge-folders',
  async load(id) {
    const [, folder] = /build[\\/](recover|train|states)(?:[\\/]index)?\.js$/.exec(id) ?? [];
    if (!folder) return null;
    const external = (file, _importer, isResolved) => isResolved && dirname(file) !== resolve('build', folder);
    const treeshake = { moduleSideEffects: false };
    const linked = await rollup({ input: id, external, treeshake, makeAbsoluteExternalsRelative: false });
    return (await linked.generate({ format: 'es' })).output[0].code;
  },
};

// Bundlers drop unused code best by whole files.
const forBundlers = { dir: 'dist/esm', format: 'es', preserveModules: true, preserveModulesRoot: 'build' };
await bundle(entryFiles, { ...forBundlers, plugins: [shortNames] }, mergeFolders);
writeFileSync('dist/esm/package.json', '{ "type": "module", "sideEffects": false }\n');

// A page with no bundler loads this one file.
writeFileSync('dist/esm/browser.js', await browserFile(postStamp));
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
