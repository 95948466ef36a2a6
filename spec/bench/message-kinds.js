// Real messages that any checkout has, and slices of the benchmark's inputs.
const fs = require('node:fs');
const path = require('node:path');
const { split } = require('../support/drive');
const { root } = require('../support/tools');

const DPKG_LOG = '/var/log/dpkg.log';
const [MIN_SIZE, MAX_SIZE] = [50, 4000];
const MAX_KIND_SIZE = 1_000_000;
const MIN_COUNT = 150;

/** The levels were tuned on these kinds alone, so figures for the others show what new data can expect. */
const TUNING_KINDS = [
  "dpkg's log lines",
  'JSON rows (Node releases)',
  'lock file entries',
  'slices of xml',
  'slices of dickens',
  'slices of nci',
];

/** The lines of a file of the given kind, or nothing if it is missing. */
const linesOf = (file) => (fs.existsSync(file) ? fs.readFileSync(file, 'utf8').split('\n') : []);

/** The nodes of a syntax tree as JSON events, as a language server or a debugger would send. */
function syntaxEvents() {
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
  return events.map((event) => JSON.stringify(event));
}

/** The package.json of each installed package, as a registry would send it. */
function manifests(lockedPackages) {
  const files = Object.keys(lockedPackages).map((folder) => path.join(root, folder, 'package.json'));
  return files.filter(fs.existsSync).map((file) => JSON.stringify(JSON.parse(fs.readFileSync(file, 'utf8'))));
}

/** Gives lists of messages from 50 to 4000 bytes, by the name of their kind. */
function messageKinds(inputs, maxCount = 3000) {
  const asJson = (values) => values.map((value) => JSON.stringify(value));
  const slicesOf = (name, size) =>
    split(inputs.find((input) => input.name === name)?.subarray(0, MAX_KIND_SIZE) ?? [], size);
  const { packages } = require('../../package-lock.json');
  const kinds = {
    "dpkg's log lines": linesOf(DPKG_LOG),
    'JSON rows (Node releases)': asJson(require('node-releases/data/processed/envs.json')),
    'lock file entries': asJson(Object.entries(packages)),
    'slices of xml': slicesOf('xml', 200),
    'slices of dickens': slicesOf('dickens', 1000),
    'slices of nci': slicesOf('nci', 4000),
    'lines of source code': linesOf(require.resolve('typescript')).slice(50_000),
    'JSON-RPC replies': syntaxEvents(),
    'slices of osdb': slicesOf('osdb', 1000),
    'package manifests': manifests(packages),
    'slices of reymont': slicesOf('reymont', 4000),
  };
  const usable = (messages) =>
    messages
      .map((message) => Buffer.from(message))
      .filter(({ length }) => length >= MIN_SIZE && length <= MAX_SIZE)
      .slice(0, maxCount);
  return Object.entries(kinds)
    .map(([name, messages]) => [name, usable(messages)])
    .filter(([, messages]) => messages.length >= MIN_COUNT);
}

/** Gives the kinds that no level was tuned on. */
const heldOutKinds = (inputs) => messageKinds(inputs).filter(([name]) => !TUNING_KINDS.includes(name));

module.exports = { heldOutKinds, messageKinds };
