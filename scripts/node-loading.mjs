// What makes `require` quick. Node spends its time on each file that it opens, and each byte that it parses.
import { resolve } from 'node:path';
import { transformSync } from 'esbuild';
import { asFunctionBody } from './seal.mjs';

/** The encoding side of the codec is nearly half of the root entry's code. */
const ENCODER = resolve('build/codec/encode/index.js');

/**
 * A Rollup plugin: puts the encoder in a function, which V8 compiles only when it is first called. No file is left to
 * load later, when the process may have run out of descriptors, or a deploy may have replaced the package.
 */
export const deferCompiling = {
  name: 'defer-compiling',
  async load(id) {
    if (id !== ENCODER) return null;
    const { body, exports } = await asFunctionBody(id);
    const deferred = (name) => `export function ${name}(...args) {
      const { ${name} } = loaded || (loaded = load());
      return new.target ? new ${name}(...args) : ${name}(...args);
    }`;
    return [`let loaded;`, `function load() {\n${body}}`, ...exports.map(deferred)].join('\n');
  },
  transform(code) {
    const lazyImport = "const { workerSource } = await import('./worker-source.js');";
    if (!code.includes(lazyImport)) return null;
    return `import { workerSource } from './worker-source.js';\n${code.replace(lazyImport, '')}`;
  },
};

/** A Rollup plugin: short files, all in ASCII. The declarations keep the comments. */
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
