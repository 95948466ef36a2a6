// Makes Jest load the package from lib/, so that a stack names a line there, and `--watch` knows what each spec uses.
const { existsSync } = require('node:fs');
const path = require('node:path');

const root = path.join(__dirname, '../..');
const LIB = path.join(root, 'lib');
/** As in lib/, the files in these folders import each other by names that end in `.js`. */
const COMPILER_FOLDERS = ['scripts/compiler', 'spec/compiler/fixtures'].map((folder) => path.join(root, folder));
/** The build leaves the modules that it generates here. `npm run test:coverage` adds all the others, compiled. */
const BUILD = path.join(root, 'build');

/** Returns the module that `request` names, as a path within lib/ with no extension, or null if it lies elsewhere. */
function moduleInLib(request, basedir) {
  const entry = /^lzlib-ts(?:\/(\w+))?$/.exec(request);
  if (entry) return entry[1] ?? 'index';
  const file = path.resolve(basedir, request);
  if (!request.startsWith('.') || !file.startsWith(LIB + path.sep)) return null;
  // As in the build for Node, WebAssembly is on by default.
  return path.relative(LIB, file).replace(/\.js$/, '').replace('default-off', 'default-on');
}

module.exports = (request, options) => {
  const name = moduleInLib(request, options.basedir);
  const isInCompiler = COMPILER_FOLDERS.includes(options.basedir) && request.startsWith('./');
  if (name === null) return options.defaultResolver(isInCompiler ? request.replace(/\.js$/, '.ts') : request, options);
  const source = path.join(LIB, `${name}.ts`);
  return existsSync(source) && !process.env.COVERAGE ? source : path.join(BUILD, `${name}.js`);
};
