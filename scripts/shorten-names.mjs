// A bundler's minifier cannot shorten the name of a property, since it cannot know who else uses it. The source does.
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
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

/** Reads lib/. Returns its classes, and the names that it uses for other properties than their members. */
function readSource() {
  const [classes, otherNames] = [[], []];
  for (const file of filesIn('lib', /\.ts$/).sort()) {
    const visit = (node, owner) => {
      if (ts.isClassLike(node)) {
        const parent = node.heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword);
        classes.push((owner = { name: node.name.text, parent: parent?.types[0].expression.text, members: [] }));
      }
      const isMember =
        (ts.isClassElement(node) && ts.isClassLike(node.parent)) ||
        ts.isParameterPropertyDeclaration(node, node.parent ?? node);
      if (isMember) owner.members.push(node.name?.text);
      else if (ts.isTypeElement(node) || ts.isObjectLiteralElement(node)) otherNames.push(node.name?.text);
      else if (ts.isStringLiteral(node)) otherNames.push(node.text);
      ts.forEachChild(node, (child) => visit(child, owner));
    };
    visit(ts.createSourceFile(file, readFileSync(file, 'utf8'), ts.ScriptTarget.Latest, true));
  }
  return { classes, otherNames };
}

/**
 * Returns a short name for each that lib/ gives to members of classes alone, and that no user sees. Two members may
 * share one if no object has both, and gzip then finds more that repeats.
 */
function shortNames() {
  const { classes, otherNames } = readSource();
  const taken = new Set([undefined, ...publicWords(), ...otherNames]);
  const allMembersOf = ({ parent, members }) =>
    classes
      .filter(({ name }) => name === parent)
      .flatMap(allMembersOf)
      .concat(members);
  const objects = classes.map(allMembersOf);
  // A field of a user's subclass hardly ever starts with a capital.
  const capitals = [...'ABCDEFGHIJKLMNOPQRSTUVWXYZ'];
  const supply = ['', ...capitals].flatMap((first) => capitals.map((last) => first + last));
  const result = {};
  for (const name of new Set(objects.flat().filter((name) => !taken.has(name)))) {
    const inUse = objects.flatMap((members) => (members.includes(name) ? members.map((other) => result[other]) : []));
    result[name] = supply.find((short) => !inUse.includes(short));
  }
  return result;
}

/** Returns a Rollup plugin that shortens those names. */
export function shortenNames() {
  const mangleCache = shortNames();
  const options = { mangleProps: new RegExp(`^(${Object.keys(mangleCache).join('|')})$`), mangleCache };
  return { name: 'shorten-names', renderChunk: (code) => transformSync(code, options).code };
}

/** A Rollup plugin: writes each `Errno` as its number. The enum is public, so TypeScript cannot be told to do that. */
export const inlineErrno = {
  name: 'inline-errno',
  transform(code, id) {
    const enumFile = resolve('build/polling/errno.js');
    const members = [...readFileSync(enumFile, 'utf8').matchAll(/Errno\["(\w+)"\] = (\d)/g)];
    if (id === enumFile) return null;
    return members.reduce((text, [, name, value]) => text.replaceAll(`Errno.${name}`, value), code);
  },
};
