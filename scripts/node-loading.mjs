// What makes `require` quick. Node spends its time on each file that it opens, and each byte that it parses.
import { resolve } from 'node:path';
import { transformSync } from 'esbuild';

/** The modules that are left to files of their own. Each has one export that others use, a class or a function. */
export const DEFERRED = [
  // The encoding side of the codec is nearly half of the root entry's code.
  { name: 'lzma-encoder', source: resolve('build/codec/encode/index.js'), exported: 'LzmaEncoder', isClass: true },
  { name: 'encoder-binary', source: resolve('build/codec/wasm/encoder-binary.js'), exported: 'encoderBinary' },
  { name: 'decoder-binary', source: resolve('build/codec/wasm/decoder-binary.js'), exported: 'decoderBinary' },
  {
    name: 'encoder-instance',
    source: resolve('build/codec/wasm/encoder-instance.js'),
    exported: 'createEncoderInstance',
  },
];

/** A Rollup plugin: replaces each deferred module with a function that loads it when it is first called. */
export const deferLoading = {
  name: 'defer-loading',
  load(id) {
    const { name, exported, isClass } = DEFERRED.find(({ source }) => source === id) ?? {};
    if (!name) return null;
    return `let loaded;
      export function ${exported}(...args) {
        return ${isClass ? 'new ' : ''}(loaded || (loaded = require('./${name}.js').${exported}))(...args);
      }`;
  },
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
