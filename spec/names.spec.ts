// Keeps the names in lib/ apart, and the comments and the architecture page in step with them.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './support/tools';

const read = (file) => readFileSync(join(root, file), 'utf8');
const filesIn = (folder) => readdirSync(join(root, folder), { recursive: true }).map((name) => `${folder}/${name}`);
const sources = filesIn('lib').filter((file) => file.endsWith('.ts'));
const matches = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);
const COMMENT = /(\/\*[^]*?\*\/|(?<=^|\s)\/\/.*)/gm;

test('no two exports or types share a name, but for the public ones that each entry has', () => {
  const entries = sources.filter((file) => /^lib\/\w+\.ts$/.test(file));
  const isPublic = (name) => entries.some((file) => new RegExp(`\\b${name}\\b`).test(read(file)));
  const DECLARATION =
    /^(?:export (?:async )?(?:function\*?|const(?! enum)|let)|(?:export )?(?:abstract )?(?:class|interface|type|const enum)) (\w+)/gm;
  // The build chooses between the two forms of a module, and between the two defaults.
  const names = sources
    .filter((file) => !/\.kernel\.ts|wasm\/(kernel|default-off)/.test(file))
    .flatMap((file) => matches(read(file), DECLARATION));
  expect(names.length).toBeGreaterThan(500);
  expect(names.filter((name, at) => names.indexOf(name) < at && !isPublic(name))).toEqual([]);
});

describe.each([
  ['the comments', sources.flatMap((file) => matches(read(file), COMMENT)).join('\n')],
  ['the architecture page', read('docs/architecture.md')],
])('%s', (_, text) => {
  test('name only files that exist', () => {
    const files = ['lib', 'scripts', 'spec', 'docs'].flatMap(filesIn);
    const named = matches(text, /([\w/-]+(?:\.d|\.system|\.kernel)?\.(?:ts|mjs|md))\b/g);
    expect(named.length).toBeGreaterThan(10);
    expect(named.filter((name) => !files.some((file) => `/${file}`.endsWith(`/${name}`)))).toEqual([]);
  });

  test('name only identifiers that exist', () => {
    const words = new Set(sources.flatMap((file) => matches(read(file).replace(COMMENT, ''), /(\w+)/g)));
    // What has a capital in it is an identifier. These belong to other libraries.
    const FOREIGN = /^(Z_|LZ_|\d)|ompressionStream$|^createGu?n?zip$|^gu?n?zipSync$|^pipeThrough$|^AsyncLocalStorage$/;
    const quoted = matches(text, /`([\w.]+)(?:\(\))?`/g).flatMap((name) => name.split('.'));
    const identifiers = quoted.filter((name) => /[a-z]/.test(name) && /[A-Z]/.test(name) && !FOREIGN.test(name));
    expect(identifiers.length).toBeGreaterThan(50);
    expect([...new Set(identifiers.filter((name) => !words.has(name)))]).toEqual([]);
  });
});
