// What makes `require` quick. Node spends its time on each file that it opens, and each byte that it parses.
import { resolve } from 'node:path';
import { transformSync } from 'esbuild';

/** The encoding side of the codec, which is nearly half of the root entry's code. */
export const ENCODER = { name: 'lzma-encoder', source: resolve('build/codec/encode/index.js') };

/** A Rollup plugin: the encoding side is left to a file of its own, which the first encoder loads. */
export const deferEncoder = {
  name: 'defer-encoder',
  load: (id) =>
    id === ENCODER.source
      ? `let Loaded;
        export function LzmaEncoder(...args) {
          return new (Loaded || (Loaded = require('./${ENCODER.name}.js').LzmaEncoder))(...args);
        }`
      : null,
};

/** A Rollup plugin: short files, all in ASCII. The ES modules and the declarations keep the comments. */
export const dropComments = {
  name: 'drop-comments',
  renderChunk: (code) => transformSync(code, { charset: 'ascii' }).code,
};

/** For Rollup's `manualChunks`: puts all that an entry imports in one file. */
export function oneChunkFor(entry) {
  const modules = new Set();
  return (id, { getModuleInfo }) => {
    if (modules.size === 0) {
      for (const imported of getModuleInfo(resolve(entry)).importedIds) modules.add(imported);
      for (const module of modules) for (const imported of getModuleInfo(module).importedIds) modules.add(imported);
    }
    return modules.has(id) ? 'core' : undefined;
  };
}

/** A Rollup plugin: no security policy watches Node, so there WebAssembly is on unless it is switched off. */
export const wasmByDefault = {
  name: 'wasm-by-default',
  resolveId: (id) => (id.endsWith('/default-off.js') ? resolve('build/codec/wasm/default-on.js') : null),
};
