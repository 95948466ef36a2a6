// The hot loops need their tables to be constants, and esbuild turns a module's `const` into `var`, which
// costs a quarter of the speed. It leaves a function's constants alone. So each hot module, with all
// that it imports, is wrapped in one function.
import { rollup } from 'rollup';

const SEALED = /[\\/](codec[\\/](en|de)code[\\/]index|checks[\\/]crc(32|64))\.js$/;

/** Returns a module, with all that it imports, as the body of a function that returns its exports. */
export async function asFunctionBody(id) {
  const { output } = await (await rollup({ input: id })).generate({ format: 'es' });
  const [{ code, exports }] = output;
  const names = exports.join(', ');
  return { body: code.replace(`export { ${names} };`, `return { ${names} };`), exports };
}

/** A Rollup plugin. What a sealed module imports is copied into it, so it must hold no state that others use. */
export const seal = {
  name: 'seal',
  async load(id) {
    if (!SEALED.test(id)) return null;
    const { body, exports } = await asFunctionBody(id);
    return [
      // V8 compiles a `function` in brackets at once, where it would parse an arrow twice.
      `const sealed = /* @__PURE__ */ (function () {\n${body}})();`,
      // A call marked pure, unlike a property read, can be dropped by a bundler.
      ...exports.map((name) => `export const ${name} = /* @__PURE__ */ (() => sealed.${name})();`),
    ].join('\n');
  },
};
