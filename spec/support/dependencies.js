// Tells `jest --watch` about the uses of lib/ that no import shows: code that runs in another process, thread or page.
const { readdirSync, readFileSync } = require('node:fs');
const path = require('node:path');

const root = path.join(__dirname, '../..');
const ENTRIES = readdirSync(path.join(root, 'lib')).flatMap((name) => (name.endsWith('.ts') ? name.slice(0, -3) : []));

/** For each file, the modules of lib/ that it runs without importing them. */
const HIDDEN_USES = {
  'lib/codec/wasm/modules.ts': ['codec/wasm/kernel/decoder', 'codec/wasm/kernel/encoder'],
  'lib/node/workers.ts': ['node/worker'],
  'lib/web/workers.ts': ['web/worker'],
  'spec/support/command.js': ['commands/lzip/main', 'commands/lziprecover/main'],
  'spec/support/browser.js': ENTRIES,
  'spec/docs.system.ts': ENTRIES,
  'spec/examples.system.ts': ENTRIES,
  'spec/support/run-script.js': ENTRIES,
  'spec/web/hosts.spec.ts': ENTRIES,
};

module.exports = {
  extract(code, file, defaultExtract) {
    const uses = HIDDEN_USES[path.relative(root, file).replaceAll(path.sep, '/')] ?? [];
    const requests = uses.map((name) => `./${path.relative(path.dirname(file), path.join(root, 'lib', name))}`);
    return new Set([...defaultExtract(code), ...requests]);
  },
  getCacheKey: () => readFileSync(__filename, 'utf8') + ENTRIES.join(),
};
