// The hot loops need their tables to be constants, and esbuild turns a module's `const` into `var`, which
// costs a quarter of the speed. It leaves a function's constants alone. So each hot module, with all
// that it imports, is wrapped in one function.
import { dirname, join } from 'node:path';
import { rollup } from 'rollup';

const SEALED = /[\\/](codec[\\/](en|de)code[\\/]index|checks[\\/]crc(32|64))\.js$/;
const ENCODER = /[\\/]encode[\\/]index\.js$/;

/** Turns a chunk's `import` and `export` statements, which Rollup writes on one line each, into a function's body. */
function toFunctionBody({ code }) {
  return code
    .replace(/^import (\{.*\}) from .*$/m, (_, names) => `const ${names.replaceAll(' as ', ': ')} = sealedBase;`)
    .replace(/^export \{.*\} from .*$/m, '')
    .replace(/^export \{(.*)\};$/m, (_, names) => `return {${names.replace(/(\S+) as (\w+)/g, '$2: $1')}};`);
}

async function chunksOf(input) {
  const build = await rollup({ input, preserveEntrySignatures: 'allow-extension' });
  return (await build.generate({ format: 'es', minifyInternalExports: false })).output;
}

/** Returns a module, with all that it imports, as the body of a function that returns its exports. */
export async function asFunctionBody(id) {
  const [chunk] = await chunksOf(id);
  return { body: toFunctionBody(chunk), exports: chunk.exports };
}

function sealChunk(chunk, name, exports) {
  return [
    // V8 compiles a `function` in brackets at once, where it would parse an arrow twice.
    `const ${name} = /* @__PURE__ */ (function () {\n${toFunctionBody(chunk)}})();`,
    // A call marked pure, unlike a property read, can be dropped by a bundler.
    ...exports.map((each) => `export const ${each} = /* @__PURE__ */ (() => ${name}.${each})();`),
  ].join('\n');
}

/** Seals the encoder as two functions, so that a bundle for messages can drop what only `LongInputEncoder` needs. */
async function sealEncoder(id) {
  const entries = [join(dirname(id), 'lzma-encoder.js'), id];
  const chunks = await chunksOf(entries);
  const [base, rest] = entries.map((entry) => chunks.find((chunk) => chunk.facadeModuleId === entry));
  const isInBase = (name) => base.exports.includes(name);
  const restExports = rest.exports.filter((name) => !isInBase(name));
  return `${sealChunk(base, 'sealedBase', rest.exports.filter(isInBase))}\n${sealChunk(rest, 'sealedRest', restExports)}`;
}

/** A Rollup plugin. What a sealed module imports is copied into it, so it must hold no state that others use. */
export const seal = {
  name: 'seal',
  async load(id) {
    if (!SEALED.test(id)) return null;
    if (ENCODER.test(id)) return sealEncoder(id);
    const [chunk] = await chunksOf(id);
    return sealChunk(chunk, 'sealed', chunk.exports);
  },
};
