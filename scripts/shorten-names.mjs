// A bundler's minifier cannot shorten the name of a property, since it cannot know who else uses it. The source does.
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { transformSync } from 'esbuild';

const require = createRequire(import.meta.url);
const ts = require('typescript');

const filesIn = (folder, pattern) =>
  readdirSync(folder, { recursive: true }).flatMap((name) => (pattern.test(name) ? join(folder, name) : []));

/** Calls `visit` for each node in some TypeScript files. */
function forEachNode(files, visit) {
  const descend = (node) => void (visit(node), ts.forEachChild(node, descend));
  for (const file of files)
    descend(ts.createSourceFile(file, readFileSync(file, 'utf8'), ts.ScriptTarget.Latest, true));
}

/** Returns the names that code outside the library may use: those of JavaScript, the DOM, Node and the built package. */
function publicNames() {
  // A WebAssembly module finds an object's fields by their names, which it holds as text.
  const names = filesIn('dist', /\.wasm$/).flatMap((file) => readFileSync(file, 'latin1').match(/\w+/g));
  const declarations = [
    ...filesIn(dirname(require.resolve('typescript')), /^lib\..*\.d\.ts$/),
    ...filesIn('node_modules/@types/node', /\.d\.ts$/),
    ...filesIn('dist', /\.d\.ts$/),
  ];
  forEachNode(declarations, (node) => {
    const isHidden = ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier;
    if (node.name && !ts.isParameter(node) && !isHidden) names.push(node.name.text);
  });
  return names;
}

/** No object from these folders passes to or from a worker. */
const STAYS_ON_THREAD = /^lib[\\/](codec[\\/]encode|messages)[\\/]/;

/**
 * Reads lib/. Returns its classes, the names of other members that may be shortened, and those of all other properties.
 */
function readSource() {
  const [classes, loose, properties] = [[], [], []];
  forEachNode(filesIn('lib', /\.ts$/).sort(), (node) => {
    if (ts.isClassLike(node)) {
      const parent = node.heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword);
      const parameters = node.members.find(ts.isConstructorDeclaration)?.parameters ?? [];
      const members = [...node.members, ...parameters.filter(({ modifiers }) => modifiers)].map(
        ({ name }) => name?.text,
      );
      classes.push({ name: node.name.text, parent: parent?.types[0].expression.text, members });
    } else if (ts.isStringLiteral(node)) {
      properties.push(node.text);
    } else if ((ts.isTypeElement(node) || ts.isObjectLiteralElement(node)) && !ts.isClassLike(node.parent)) {
      const isMethod = ts.isMethodSignature(node) || ts.isMethodDeclaration(node);
      (isMethod || STAYS_ON_THREAD.test(node.getSourceFile().fileName) ? loose : properties).push(node.name?.text);
    }
  });
  return { classes, loose, properties };
}

/**
 * Returns a short name for each member in lib/ that no user sees. A name that a plain object's data has too stays as it
 * is, if that object may pass between a worker and a build with long names.
 */
function shortNames() {
  const { classes, loose, properties } = readSource();
  const taken = new Set([undefined, ...publicNames(), ...properties]);
  const allMembersOf = ({ parent, members }) => [
    ...classes.filter(({ name }) => name === parent).flatMap(allMembersOf),
    ...members,
  ];
  const objects = classes.map(allMembersOf);
  // A field of a user's subclass hardly ever starts with a capital.
  const capitals = [...'ABCDEFGHIJKLMNOPQRSTUVWXYZ'];
  const supply = ['', ...capitals].flatMap((first) => capitals.map((last) => first + last));
  const result = {};
  for (const name of new Set([...objects.flat(), ...loose].filter((name) => !taken.has(name)))) {
    // Two members may share a short name if no object has both, and gzip then finds more that repeats. But any object
    // may be asked whether it has an interface's member.
    const inUse = objects.flatMap((members) => (members.includes(name) ? members.map((other) => result[other]) : []));
    result[name] = loose.includes(name) ? supply.pop() : supply.find((short) => !inUse.includes(short));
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
