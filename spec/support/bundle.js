// Compiled file by file, the codec runs several times slower than as built, since each `const enum` and each import
// becomes a property read. So the specs run lib/ as one bundle, whose source map leads a stack trace back to lib/.
//
// This file is also Jest's transformer for lib/. Jest still resolves and watches each file there, so `--watch` knows
// what each spec uses, but what it loads is that file's exports from the bundle.
const { existsSync, readdirSync, readFileSync } = require('node:fs');
const path = require('node:path');

const root = path.join(__dirname, '../..');
const LIB = path.join(root, 'lib');
const BUNDLE = path.join(root, 'build/lib.js');
/** Declarations, and what runs only as a program, on a worker or as WebAssembly. */
const LEFT_OUT = /\.d\.ts$|^commands.|\bworker\.ts$|^codec.wasm.kernel.|\.kernel\.ts$/;

const asInNodeBuild = {
  name: 'as-in-node-build',
  setup(build) {
    build.onResolve({ filter: /^\..*\.js$/ }, ({ path: request, resolveDir }) => {
      const name = path.relative(LIB, path.resolve(resolveDir, request.replace('default-off', 'default-on')));
      const source = path.join(LIB, name.replace(/js$/, 'ts'));
      // The package's build leaves the modules that it generates beside the bundle.
      return existsSync(source) ? { path: source } : { path: `./${name}`, external: true };
    });
  },
};

/** Writes the bundle. It exports each file's exports, under that file's path within lib/. */
function writeBundle() {
  const names = readdirSync(LIB, { recursive: true }).filter((name) => name.endsWith('.ts') && !LEFT_OUT.test(name));
  const contents = names.map((name) => `export * as ${JSON.stringify(name)} from ${JSON.stringify(`./${name}`)};`);
  return require('esbuild').build({
    stdin: { contents: contents.join('\n'), resolveDir: LIB },
    bundle: true,
    platform: 'node',
    // Jest cannot run `import()`, so that becomes `require`.
    supported: { 'dynamic-import': false },
    plugins: [asInNodeBuild],
    sourcemap: true,
    sourcesContent: false,
    outfile: BUNDLE,
  });
}

module.exports = {
  BUNDLE,
  writeBundle,
  process(source, file) {
    // Jest maps a stack trace only by the source maps that its transformers give it.
    if (file === BUNDLE) return { code: source, map: readFileSync(`${BUNDLE}.map`, 'utf8') };
    const name = path.relative(LIB, file);
    if (LEFT_OUT.test(name)) throw new Error(`lib/${name} is not in the specs' bundle: see ${__filename}`);
    return { code: `module.exports = require(${JSON.stringify(BUNDLE)})[${JSON.stringify(name)}];` };
  },
};
