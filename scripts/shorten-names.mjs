// A bundler's minifier cannot shorten the name of a property, since it cannot know who else uses it. The source does.
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { transformSync } from 'esbuild';

const require = createRequire(import.meta.url);
const ts = require('typescript');

const filesIn = (folder, pattern) =>
  readdirSync(folder, { recursive: true }).flatMap((name) => (pattern.test(name) ? join(folder, name) : []));

/** Returns every public name in the declarations of JavaScript, the DOM, Node and the built package. */
function publicWords() {
  const files = [
    ...filesIn(dirname(require.resolve('typescript')), /^lib\..*\.d\.ts$/),
    // A WebAssembly module finds an object's fields by their names, which it holds as text.
    ...filesIn('dist', /\.(d\.ts|wasm)$/),
    ...filesIn('node_modules/@types/node', /\.d\.ts$/),
  ];
  const codeIn = (file) => readFileSync(file, 'utf8').replace(/\/\*\*.*?\*\/|^ *(private|protected) [^\n]*/gms, '');
  return files.flatMap((file) => [...new Set(codeIn(file).match(/\w+/g))]);
}

/** Returns a short name for each that lib/ gives to members of classes alone, and that no user sees. */
function shortNames() {
  const [names, taken] = [new Set(), new Set(publicWords())];
  for (const file of filesIn('lib', /\.ts$/).sort()) {
    const visit = (node) => {
      const isMember = ts.isClassElement(node) || ts.isParameterPropertyDeclaration(node, node.parent ?? node);
      if (isMember) names.add(node.name?.text);
      else if (ts.isTypeElement(node) || ts.isObjectLiteralElement(node)) taken.add(node.name?.text);
      else if (ts.isStringLiteral(node)) taken.add(node.text);
      ts.forEachChild(node, visit);
    };
    visit(ts.createSourceFile(file, readFileSync(file, 'utf8'), ts.ScriptTarget.Latest, true));
  }
  // A field of a user's subclass hardly ever starts with a capital.
  const capitals = [...'ABCDEFGHIJKLMNOPQRSTUVWXYZ'];
  const pairs = capitals.flatMap((first) =>
    [...'abcdefghijklmnopqrstuvwxyz', ...capitals].map((second) => first + second),
  );
  const [long, short] = [[...names], pairs].map((list) => list.filter((name) => !taken.has(name)));
  return Object.fromEntries(long.map((name, index) => [name, short[index]]));
}

/** Returns a Rollup plugin that shortens those names. */
export function shortenNames() {
  const mangleCache = shortNames();
  const options = { mangleProps: new RegExp(`^(${Object.keys(mangleCache).join('|')})$`), mangleCache };
  return { name: 'shorten-names', renderChunk: (code) => transformSync(code, options).code };
}
