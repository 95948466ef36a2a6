// A bundler's minifier cannot shorten the name of a property, since it cannot know who else uses it. The source does.
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { transformSync } from 'esbuild';

const require = createRequire(import.meta.url);
const ts = require('typescript');

const filesIn = (folder, pattern) =>
  readdirSync(folder, { recursive: true }).flatMap((name) => (pattern.test(name) ? join(folder, name) : []));

/** Returns every word in the declarations of JavaScript, the DOM and Node. */
function hostWords() {
  const files = [
    ...filesIn(dirname(require.resolve('typescript')), /^lib\..*\.d\.ts$/),
    ...filesIn('node_modules/@types/node', /\.d\.ts$/),
  ];
  return files.flatMap((file) => [...new Set(readFileSync(file, 'utf8').match(/\w+/g))]);
}

/** Returns the names that lib/ gives to private and protected members, and to no other property. */
function privateNames() {
  const [names, taken] = [new Set(), new Set(hostWords())];
  for (const file of filesIn('lib', /\.ts$/).sort()) {
    // The WebAssembly module finds the encoder's fields by their names.
    const isCompiled = /codec.encode/.test(file);
    const visit = (node) => {
      const isMember = ts.isClassElement(node) || ts.isParameterPropertyDeclaration(node, node.parent ?? node);
      const isPrivate = isMember && ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier;
      if (isPrivate && !isCompiled) names.add(node.name?.text);
      else if (isMember || ts.isTypeElement(node) || ts.isObjectLiteralElement(node)) taken.add(node.name?.text);
      else if (ts.isStringLiteral(node)) taken.add(node.text);
      ts.forEachChild(node, visit);
    };
    visit(ts.createSourceFile(file, readFileSync(file, 'utf8'), ts.ScriptTarget.Latest, true));
  }
  return [...names].filter((name) => !taken.has(name));
}

/** Returns a Rollup plugin that shortens those names. The `$` keeps them apart from the fields of a user's subclass. */
export function shortenNames() {
  const names = privateNames();
  const mangleCache = Object.fromEntries(names.map((name, index) => [name, `$${index.toString(36)}`]));
  const options = { mangleProps: new RegExp(`^(${names.join('|')})$`), mangleCache };
  return { name: 'shorten-names', renderChunk: (code) => transformSync(code, options).code };
}
