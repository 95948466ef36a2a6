// Node, Bun and Deno, from npm. Each program lies in a package for its platform, and the install scripts
// only move it from there. So they are not run, and it does not matter whether npm would allow them.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { run } from './run.mjs';

const { platform, arch } = process;
/** What the package `node` would fetch. */
const NODE_PACKAGE = `${platform === 'darwin' && arch === 'arm64' ? 'node-bin' : 'node'}-${platform}-${arch}`;

function startProject(folder) {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{ "private": true }');
}

const install = (folder, ...packages) =>
  run(folder, 'npm', 'install', '--ignore-scripts', '--no-audit', '--no-fund', ...packages);
const newestNodeVersion = (folder) => run(folder, 'npm', 'view', 'node@latest', 'version').trim();

/** Installs the newest long-term release of Node in `folder`, and gives its program. */
export function installLongTermNode(folder) {
  startProject(folder);
  const program = join(folder, 'node_modules', NODE_PACKAGE, 'bin/node');
  // Not every mirror of npm has the tag `lts`, but each Node knows whether it is one.
  for (let major = parseInt(newestNodeVersion(folder)); ; major--) {
    install(folder, `${NODE_PACKAGE}@${major}`);
    if (run(folder, program, '-p', 'process.release.lts').trim() !== 'undefined') return program;
  }
}

/** Installs the newest of each in a new `folder`, and gives each one's name with its version, and the command that runs a script. */
export function installRuntimes(folder) {
  startProject(folder);
  install(folder, `${NODE_PACKAGE}@${newestNodeVersion(folder)}`, 'bun@latest', 'deno@latest');

  const modules = join(folder, 'node_modules');
  const inScope = (scope, path) => readdirSync(join(modules, scope)).map((name) => join(modules, scope, name, path));
  return [
    firstThatRuns('Node', [join(modules, NODE_PACKAGE, 'bin/node')]),
    firstThatRuns('Bun', inScope('@oven', 'bin/bun')),
    firstThatRuns('Deno', inScope('@deno', 'deno'), 'run', '--allow-all'),
  ];
}

/** npm may install builds for several processors or C libraries. */
function firstThatRuns(name, programs, ...args) {
  for (const program of programs) {
    const { status, stdout } = spawnSync(program, ['--version'], { encoding: 'utf8' });
    if (status === 0) return { name: `${name} ${/\d[\d.]+/.exec(stdout)}`, command: [program, ...args] };
  }
  assert.fail(`no build of ${name} runs here`);
}
