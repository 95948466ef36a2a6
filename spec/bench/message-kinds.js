// Real messages that any checkout has, and slices of the benchmark's inputs.
const fs = require('node:fs');
const { split } = require('../support/drive');

const DPKG_LOG = '/var/log/dpkg.log';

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

/** Gives lists of messages from 50 to 1000 bytes, by the name of their kind. */
function messageKinds(inputs, maxCount = 3000) {
  const asJson = (values) => values.map((value) => JSON.stringify(value));
  const slicesOf = (name, size) =>
    split(inputs.find((input) => input.name === name)?.subarray(0, maxCount * size) ?? [], size);
  const kinds = {
    "dpkg's log lines": linesOf(DPKG_LOG),
    'JSON rows (Node releases)': asJson(require('node-releases/data/processed/envs.json')),
    'JSON-RPC replies': syntaxEvents(),
    'lock file entries': asJson(Object.entries(require('../../package-lock.json').packages)),
    'slices of xml': slicesOf('xml', 200),
    'slices of osdb': slicesOf('osdb', 1000),
  };
  const usable = (messages) =>
    messages
      .map((message) => Buffer.from(message))
      .filter(({ length }) => length >= 50 && length <= 1000)
      .slice(0, maxCount);
  return Object.entries(kinds)
    .map(([name, messages]) => [name, usable(messages)])
    .filter(([, messages]) => messages.length >= 200);
}

module.exports = { messageKinds };
