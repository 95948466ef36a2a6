// Builds dist/: CommonJS for Node, ES modules for bundlers and browsers, and `import` entries for Node.
import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { buildSync } from 'esbuild';

const require = createRequire(import.meta.url);
const tsc = (...args) =>
  execFileSync(process.execPath, [require.resolve('typescript/bin/tsc'), ...args], { stdio: 'inherit' });

rmSync('dist', { recursive: true, force: true });
tsc();
tsc('--project', 'tsconfig.esm.json');
writeFileSync('dist/esm/package.json', '{ "type": "module", "sideEffects": false }\n');

// Loading fifty files would take longer than a small job does, so the command is one.
const command = require('../package.json').bin['lzip-ts'];
buildSync({
  entryPoints: [command],
  outfile: command,
  allowOverwrite: true,
  bundle: true,
  platform: 'node',
  target: 'node20',
});
chmodSync(command, 0o755);

// Node's `import` gets the CommonJS build too, so that a process never holds two copies of a class.
for (const [name, target] of Object.entries({ index: './cjs/index.js', node: './cjs/node/index.js' })) {
  const names = Object.keys(require(`../dist/${target}`)).join(', ');
  writeFileSync(`dist/${name}.mjs`, `export { ${names} } from '${target}';\n`);
  writeFileSync(`dist/${name}.d.mts`, `export * from '${target}';\n`);
}
