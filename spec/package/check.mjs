// Checks the package as users get it: from a tarball and from git, outside the checkout.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';

const root = fileURLToPath(new URL('../..', import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), 'lzlib-ts-package-'));
const tool = (name) => join(root, 'node_modules/.bin', name);
const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });

function passed(what) {
  console.log(`ok: ${what}`);
}

/** A repository that holds the working tree as it is now. */
function snapshot() {
  const repository = join(scratch, 'repository');
  const files = run(root, 'git', 'ls-files', '-coz', '--exclude-standard').split('\0');
  for (const file of files.filter((name) => name && existsSync(join(root, name))))
    cpSync(join(root, file), join(repository, file));
  run(repository, 'git', 'init', '-q');
  run(repository, 'git', 'add', '.');
  run(
    repository,
    'git',
    '-c',
    'user.name=check',
    '-c',
    'user.email=check@example.invalid',
    'commit',
    '-qm',
    'Snapshot',
  );
  return `git+file://${repository}`;
}

function checkInstall(name, specifier) {
  const project = join(scratch, name);
  mkdirSync(project);
  writeFileSync(join(project, 'package.json'), '{ "private": true }');
  run(project, 'npm', 'install', '--no-audit', '--no-fund', specifier);
  assert.deepEqual(
    readdirSync(join(project, 'node_modules')).filter((entry) => !entry.startsWith('.')),
    ['lzlib-ts'],
  );

  cpSync(join(root, 'spec/package/consumer'), project, { recursive: true });
  const types = ['--strict', '--target', 'es2022', '--types', 'node', '--typeRoots', join(root, 'node_modules/@types')];
  run(project, tool('tsc'), ...types, '--module', 'node16', 'imports.mts', 'requires.cts');
  run(
    project,
    tool('tsc'),
    ...types,
    '--module',
    'preserve',
    '--moduleResolution',
    'bundler',
    '--noEmit',
    'imports.mts',
  );
  assert.equal(run(project, process.execPath, 'imports.mjs'), 'restored by import and by require\n');
  buildSync({
    absWorkingDir: project,
    entryPoints: ['imports.mjs'],
    bundle: true,
    platform: 'node',
    outfile: 'bundle.cjs',
  });
  assert.equal(run(project, process.execPath, 'bundle.cjs'), 'restored by import and by require\n');
  assert.equal(run(project, 'sh', '-c', 'echo hello | npx --no lzip-ts | npx --no -- lzip-ts -d'), 'hello\n');
  passed(`from ${name}: import, require, types, a bundle and the command`);
  return project;
}

function checkBundle(project, names, limit) {
  const stdin = { contents: `export ${names} from 'lzlib-ts';`, resolveDir: project };
  const [{ contents }] = buildSync({
    stdin,
    bundle: true,
    minify: true,
    format: 'esm',
    platform: 'browser',
    write: false,
  }).outputFiles;
  const size = gzipSync(contents).length;
  assert.ok(size <= limit, `${names} takes ${size} bytes, over ${limit}`);
  passed(`${names} bundles for browsers to ${size} bytes, minified and gzipped`);
}

try {
  const tarball = join(scratch, run(root, 'npm', 'pack', '--silent', '--pack-destination', scratch).trim());
  run(root, tool('publint'), '--strict', tarball);
  run(root, tool('attw'), tarball);
  passed('publint and attw');
  const project = checkInstall('tarball', tarball);
  checkBundle(project, '{ Decoder }', 8000);
  checkBundle(project, '*', 28_000);
  checkInstall('git', snapshot());
} catch (error) {
  console.error(error.stdout ?? '', error.message);
  process.exitCode = 1;
} finally {
  rmSync(scratch, { recursive: true });
}
