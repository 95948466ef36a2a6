// What makes `require` quick. Node spends its time on each file that it opens, and on the code that it parses. Even a
// function that is never called must be parsed.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { transformSync } from 'esbuild';
import { asFunctionBody } from './seal.mjs';

/** The encoding side of the codec is nearly half of the root entry's code. */
const ENCODER = resolve('build/codec/encode/index.js');
const ENCODER_BINARY = resolve('build/codec/wasm/encoder-binary.js');
const ENCODER_FILE = 'lzma-encoder.js';

/** Makes code quick to parse, and all ASCII. Methods and top-level functions keep their names, for stack traces. */
const compact = (code) =>
  transformSync(code, { minifyWhitespace: true, minifyIdentifiers: true, lineLimit: 200, charset: 'ascii' }).code;

/** A Rollup plugin that does so for each file. The declarations keep the comments. */
export const compactFiles = { name: 'compact-files', renderChunk: compact };

/**
 * Defines `load`, which returns the encoder's exports. Its file is read at once, since later the process may have run
 * out of descriptors, or a deploy may have replaced the package. Node's loader reads it and passes the text to
 * `_compile`, which is held back until then. Any other loader, as in a bundle or a test runner, gets a plain `require`.
 */
const DEFINE_LOAD = `
  function readEncoder(parent) {
    try {
      const child = new parent.constructor('${ENCODER_FILE}');
      let held;
      child._compile = (...args) => void (held = args);
      if (parent._compile) child.load(parent.path + '/${ENCODER_FILE}');
      if (held) return () => (parent.constructor.prototype._compile.apply(child, held), child.exports);
    } catch {}
    const encoder = require('./${ENCODER_FILE}');
    return () => encoder;
  }
  const load = readEncoder(module);`;

/** A Rollup plugin: puts the encoder and its WebAssembly in a file of their own, which is parsed when first used. */
export const deferCompiling = {
  name: 'defer-compiling',
  async load(id) {
    if (id === ENCODER_BINARY) return `export { encoderBinary } from '../encode/index.js';`;
    if (id !== ENCODER) return null;
    const { body, exports } = await asFunctionBody(id);
    const binary = readFileSync(ENCODER_BINARY, 'utf8').replace('export const ', 'module.exports.');
    const source = compact(`'use strict';${body.replace(/^return /m, 'module.exports = ')}${binary}`);
    this.emitFile({ type: 'asset', fileName: ENCODER_FILE, source });
    const deferred = (name) => `export function ${name}(...args) {
      const { ${name} } = loaded || (loaded = load());
      return new.target ? new ${name}(...args) : ${name}(...args);
    }`;
    return [`let loaded;`, DEFINE_LOAD, ...[...exports, 'encoderBinary'].map(deferred)].join('\n');
  },
};

/** A Rollup plugin: Node takes milliseconds to hand out `node:fs` and `node:os`, which only workers need. */
export const deferBuiltIns = {
  name: 'defer-built-ins',
  transform(code, id) {
    if (id !== resolve('build/node/workers.js')) return null;
    return code.replace(
      /^import \{ (\w+) \} from ('node:\w+');$/gm,
      'const $1 = (...args) => require($2).$1(...args);',
    );
  },
};

/** For Rollup's `manualChunks`: three files hold all that the root entry imports, and what Node's and the web's share. */
export function fewChunks(id, { getModuleInfo }) {
  const importers = new Set(getModuleInfo(id).importers);
  for (const module of importers) for (const importer of getModuleInfo(module).importers) importers.add(importer);
  const isIn = (entry) => importers.has(resolve(`build/${entry}.js`));
  if (isIn('index')) return 'core';
  if (isIn('node') && isIn('web')) return isIn('xz') || isIn('lzma') ? 'formats' : 'calls';
}

/** A Rollup plugin: no security policy watches Node, so there WebAssembly is on unless it is switched off. */
export const wasmByDefault = {
  name: 'wasm-by-default',
  resolveId: (id) => (id.endsWith('/default-off.js') ? resolve('build/codec/wasm/default-on.js') : null),
};
