// Runs the specs of the streams, the threads and WebAssembly under the newest long-term release of Node.
// Arguments go to Jest, in place of that list.
import { spawnSync } from 'node:child_process';
import { delimiter, dirname, join } from 'node:path';
import { root, run, tool } from './package/run.mjs';
import { installLongTermNode } from './package/runtimes.mjs';

const SPECS = [
  'spec/(pumps|node|threads|codec/wasm)/(?!tiny-writes.system)',
  'spec/(messages|web)/(streams|transports)',
  'spec/states/idle-streams',
];

const node = installLongTermNode(join(root, 'node_modules/.cache/lts'));
console.log(`Node ${run(root, node, '--version').trim()}`);
// The commands that the specs start find their Node on the path.
const env = { ...process.env, SUITE: 'all', PATH: dirname(node) + delimiter + process.env.PATH };
const args = process.argv.length > 2 ? process.argv.slice(2) : SPECS;
process.exitCode = spawnSync(node, [tool('jest'), ...args], { cwd: root, env, stdio: 'inherit' }).status ?? 1;
