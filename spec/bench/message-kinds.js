// Real messages that any checkout has, and slices of the benchmark's inputs.
const fs = require('node:fs');
const path = require('node:path');
const { split } = require('../support/drive');
const { root } = require('../support/tools');

const [MIN_SIZE, MAX_SIZE] = [50, 4000];
const MAX_SLICED_SIZE = 1_000_000;
const MIN_COUNT = 150;

/** The parts of a text file, or nothing if it is missing. */
const partsOf = (file, separator) => (fs.existsSync(file) ? fs.readFileSync(file, 'utf8').split(separator) : []);
const asJson = (values) => values.map((value) => JSON.stringify(value));
const lockedPackages = () => require('../../package-lock.json').packages;

const slicesOf = (inputs, name, size) =>
  split(inputs.find((input) => input.name === name)?.subarray(0, MAX_SLICED_SIZE) ?? [], size);

/** The file of this name in each installed package that has one. */
const installedFiles = (name) =>
  Object.keys(lockedPackages())
    .filter(Boolean)
    .map((folder) => path.join(root, folder, name))
    .filter(fs.existsSync);

/** The nodes of a syntax tree as JSON events, as a language server or a debugger would send. */
function rpcReplies() {
  const ts = require('typescript');
  const name = require.resolve('typescript/lib/lib.es5.d.ts');
  const file = ts.createSourceFile(name, fs.readFileSync(name, 'utf8'), ts.ScriptTarget.Latest, true);
  const place = (position) => file.getLineAndCharacterOfPosition(position);
  const events = [];
  (function visit(node) {
    if (node.name) {
      const range = { start: place(node.getStart()), end: place(node.end) };
      const result = { name: node.name.getText(), kind: ts.SyntaxKind[node.kind], range };
      events.push({ jsonrpc: '2.0', id: events.length, result });
    }
    ts.forEachChild(node, visit);
  })(file);
  return asJson(events);
}

/** The statements in the functions of Benchmark.js, as the JSON of their syntax trees. */
function syntaxTrees() {
  const { Linter } = require('eslint');
  const trees = [];
  const toJson = (node) => JSON.stringify(node, (key, value) => (key === 'parent' ? undefined : value));
  const rule = { create: () => ({ 'BlockStatement > *': (node) => trees.push(toJson(node)) }) };
  const config = { plugins: { bench: { rules: { rule } } }, rules: { 'bench/rule': 'error' } };
  new Linter().verify(fs.readFileSync(require.resolve('benchmark'), 'utf8'), config);
  return trees;
}

/** The names and sizes of TypeScript's and ESLint's files, as rows of CSV. */
function fileRows() {
  return ['typescript', 'eslint', '@typescript-eslint'].flatMap((name) => {
    const folder = path.join(root, 'node_modules', name);
    const files = fs.readdirSync(folder, { recursive: true }).sort();
    return files.map((file, id) => `${id},${name},${file},${fs.statSync(path.join(folder, file)).size}`);
  });
}

function translations() {
  const texts = require('typescript/lib/de/diagnosticMessages.generated.json');
  return asJson(Object.entries(texts).map(([key, text]) => ({ key, text })));
}

/** The levels were tuned on the first set alone, so figures for the second show what other data can expect. */
const KIND_SETS = {
  tuning: (inputs) => ({
    "dpkg's log lines": partsOf('/var/log/dpkg.log', '\n'),
    'lines of source code': partsOf(require.resolve('typescript'), '\n').slice(50_000),
    'JSON rows (Node releases)': asJson(require('node-releases/data/processed/envs.json')),
    'JSON-RPC replies': rpcReplies(),
    'slices of xml': slicesOf(inputs, 'xml', 200),
    'lock file entries': asJson(Object.entries(lockedPackages())),
    'slices of dickens': slicesOf(inputs, 'dickens', 1000),
    'slices of osdb': slicesOf(inputs, 'osdb', 1000),
    'package manifests': asJson(installedFiles('package.json').map((file) => JSON.parse(fs.readFileSync(file)))),
    'slices of nci': slicesOf(inputs, 'nci', 4000),
    'slices of reymont': slicesOf(inputs, 'reymont', 4000),
  }),
  other: (inputs) => ({
    'CSV rows': fileRows(),
    'JSON of translations': translations(),
    'paragraphs of READMEs': installedFiles('README.md').flatMap((file) => partsOf(file, '\n\n')),
    "dpkg's package records": partsOf('/var/lib/dpkg/status', '\n\n'),
    'JSON of syntax trees': syntaxTrees(),
    'slices of ooffice': slicesOf(inputs, 'ooffice', 4000),
  }),
};

/** Gives lists of messages from 50 to 4000 bytes, by the name of their kind. `kindSet` is a key of `KIND_SETS`. */
function messageKinds({ inputs, kindSet }, maxCount = 3000) {
  const usable = (messages) =>
    messages
      .map((message) => Buffer.from(message))
      .filter(({ length }) => length >= MIN_SIZE && length <= MAX_SIZE)
      .slice(0, maxCount);
  return Object.entries(KIND_SETS[kindSet](inputs))
    .map(([name, messages]) => [name, usable(messages)])
    .filter(([, messages]) => messages.length >= MIN_COUNT);
}

module.exports = { KIND_SETS, messageKinds, rpcReplies };
