// The hot loops need their tables to be constants, and esbuild turns a module's `const` into `var`, which
// costs a quarter of the speed. It leaves a function's constants alone. So each hot module, with all
// that it imports, is wrapped in one function.
import { dirname, join } from 'node:path';
import { rollup } from 'rollup';

const SEALED = /[\\/](codec[\\/](en|de)code[\\/]index|checks[\\/]crc(32|64))\.js$/;
const ENCODER = /[\\/]encode[\\/]index\.js$/;

/** These hold no table that a hot loop reads, so both sides import them, and a bundle holds them once. */
const SHARED = /[\\/]codec[\\/](copy|growth|properties|workspace|encoder-backend)\.js$/;
const SHARED_IMPORT = /^import \{ (.*) \} from ('[^.].*');\n/gm;

/** Turns a chunk's `import` and `export` statements, which Rollup writes on one line each, into a function's body. */
function toFunctionBody({ code }) {
  return code
    .replace(SHARED_IMPORT, '')
    .replace(/^import (\{.*\}) from .*$/m, (_, names) => `const ${names.replaceAll(' as ', ': ')} = sealedBase;`)
    .replace(/^export \{.*\} from .*$/m, '')
    .replace(/^export \{(.*)\};$/m, (_, names) => `return {${names.replace(/(\S+) as (\w+)/g, '$2: $1')}};`);
}

/** Returns the statements that import all that the chunks take from the `SHARED` files. */
function sharedImportsOf(chunks) {
  const statements = chunks
    .flatMap(({ code }) => [...code.matchAll(SHARED_IMPORT)])
    .flatMap(([, names, file]) => names.split(', ').map((name) => `import { ${name} } from ${file};\n`));
  return [...new Set(statements)].join('');
}

async function chunksOf(input, external = (id) => SHARED.test(id)) {
  const options = { makeAbsoluteExternalsRelative: false, treeshake: { moduleSideEffects: 'no-external' } };
  const build = await rollup({ ...options, input, external, preserveEntrySignatures: 'allow-extension' });
  return (await build.generate({ format: 'es', hoistTransitiveImports: false, minifyInternalExports: true })).output;
}

/** Returns a module, with all that it imports, as the body of a function that returns its exports. */
export async function asFunctionBody(id) {
  const [chunk] = await chunksOf(id, []);
  return { body: toFunctionBody(chunk), exports: chunk.exports };
}

/** Each of `exports` is a pair: a name that the chunk exports, and the name under which the module exports that. */
function sealChunk(chunk, name, exports = chunk.exports.map((each) => [each, each])) {
  return [
    // V8 compiles a `function` in brackets at once, where it would parse an arrow twice.
    `const ${name} = /* @__PURE__ */ (function () {\n${toFunctionBody(chunk)}})();`,
    // A call marked pure, unlike a property read, can be dropped by a bundler.
    ...exports.map(([inner, outer]) => `export const ${outer} = /* @__PURE__ */ (() => ${name}.${inner})();`),
  ].join('\n');
}

/** Seals the encoder as two functions, so that a bundle for messages can drop what only `LongInputEncoder` needs. */
async function sealEncoder(id) {
  const entries = [join(dirname(id), 'lzma-encoder.js'), id];
  const chunks = await chunksOf(entries);
  const [base, rest] = entries.map((entry) => chunks.find((chunk) => chunk.facadeModuleId === entry));
  // What the second chunk only passes on has a short name in the first.
  const passedOn = /^export \{ (.*) \} from/m
    .exec(rest.code)[1]
    .split(', ')
    .map((names) => names.split(' as '));
  const others = rest.exports
    .filter((name) => !passedOn.some(([, outer]) => outer === name))
    .map((name) => [name, name]);
  const fromBase = [...passedOn, ...others.filter(([name]) => base.exports.includes(name))];
  const fromRest = others.filter((pair) => !fromBase.includes(pair));
  return `${sharedImportsOf(chunks)}${sealChunk(base, 'sealedBase', fromBase)}\n${sealChunk(rest, 'sealedRest', fromRest)}`;
}

/** A Rollup plugin. What a sealed module imports is copied into it, so it must hold no state that others use. */
export const seal = {
  name: 'seal',
  async load(id) {
    if (!SEALED.test(id)) return null;
    if (ENCODER.test(id)) return sealEncoder(id);
    const [chunk] = await chunksOf(id);
    return sharedImportsOf([chunk]) + sealChunk(chunk, 'sealed');
  },
};
