// What an editor shows for the built package's names. docs.system.ts compiles and runs the examples.
import { join } from 'node:path';
import ts from 'typescript';
import { root } from './support/tools';

const ENTRIES = ['index', 'node', 'web', 'xz', 'lzma', 'recover', 'train', 'wasm'];
const fileOf = (entry) => join(root, `dist/cjs/${entry}.d.ts`);
const program = ts.createProgram(ENTRIES.map(fileOf), { types: ['node'] });
const checker = program.getTypeChecker();

/** These report failure by their results, or cannot fail. */
const NEVER_THROWS = /^LZ_|^(MessageStream)?(En|De)coder$|^LzipError$/;

const textOf = (tag) => ts.displayPartsToString(tag.text);
const tagsOf = (documented, name) => documented.getJsDocTags(checker).filter((tag) => tag.name === name);

/** Returns the tags that a function, a method or a constructor needs and lacks. */
function missingTags(signature, documented = signature) {
  const described = tagsOf(documented, 'param').map((tag) => textOf(tag).split(' ')[0]);
  const missing = signature.parameters.flatMap(({ name }) => (described.includes(name) ? [] : `@param ${name}`));
  const hasResult =
    !ts.isConstructorDeclaration(signature.declaration) && checker.typeToString(signature.getReturnType()) !== 'void';
  return hasResult && tagsOf(documented, 'returns').length === 0 ? [...missing, '@returns'] : missing;
}

function gapsIn(name, symbol) {
  const type = checker.getTypeOfSymbol(symbol);
  const [signature] = [...type.getCallSignatures(), ...type.getConstructSignatures()];
  const gaps = missingTags(signature);
  if (!NEVER_THROWS.test(name) && tagsOf(signature, 'throws').length === 0) gaps.push('@throws');
  const [example] = tagsOf(symbol, 'example').map(textOf);
  const words = example?.replace(/^import .*/gm, '').match(/\w+/g);
  if (!words?.includes(name)) gaps.push('an @example that uses it');
  if (symbol.flags & ts.SymbolFlags.Class) {
    for (const member of checker.getDeclaredTypeOfSymbol(symbol).getProperties()) {
      const [method] = checker.getTypeOfSymbol(member).getCallSignatures();
      if (method) gaps.push(...missingTags(method, member).map((tag) => `${tag} on ${member.name}`));
    }
  }
  return gaps.map((gap) => `${name} lacks ${gap}`);
}

test.each(ENTRIES)('each function and class of %s has its tags and an example', (entry) => {
  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(fileOf(entry))));
  const callable = exported
    .map((alias) => [alias.name, alias.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(alias) : alias])
    .filter(([, symbol]) => symbol.flags & (ts.SymbolFlags.Function | ts.SymbolFlags.Class));
  expect(callable.length).toBeGreaterThan(0);
  expect(callable.flatMap(([name, symbol]) => gapsIn(name, symbol))).toEqual([]);
});
