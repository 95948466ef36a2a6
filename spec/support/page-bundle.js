// What a page loads, as esbuild bundles it for browsers. The package's checks and the benchmark both weigh it here.
const { resolve } = require('node:path');
const { gzipSync } = require('node:zlib');
const { buildSync } = require('esbuild');

/**
 * Bundles `names` from `entry`, as found from the folder `project`. Returns the sizes, minified and then gzipped, and
 * the modules' paths. With `splitting`, the sizes leave out what is loaded later, which is the workers' code.
 */
function weighBundle(project, names, entry, splitting = false) {
  const stdin = { contents: `export ${names} from '${entry}';`, resolveDir: project };
  const options = { bundle: true, minify: true, format: 'esm', metafile: true, write: false, outdir: 'out' };
  const { outputFiles, metafile, warnings } = buildSync({ ...options, stdin, splitting });
  const loaded = new Set(['out/stdin.js']);
  for (const name of loaded) {
    for (const { path, kind } of metafile.outputs[name].imports) if (kind !== 'dynamic-import') loaded.add(path);
  }
  const files = [...loaded].map((name) => outputFiles.find(({ path }) => path === resolve(name)).contents);
  return { ...weigh(...files), modules: Object.keys(metafile.inputs), warnings };
}

/** Returns the total size of some files, as they are and with each gzipped. */
function weigh(...files) {
  const total = (list) => list.reduce((sum, { length }) => sum + length, 0);
  return { minified: total(files), gzipped: total(files.map((file) => gzipSync(file))) };
}

module.exports = { weigh, weighBundle };
