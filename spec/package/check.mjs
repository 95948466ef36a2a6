// Checks the package as users get it: from a tarball and from git, outside the checkout.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { buildSync } from 'esbuild';
import { Linter } from 'eslint';
import { weigh, weighBundle } from '../support/page-bundle.js';
import { checkPageBundles, checkServerBundles } from './bundlers.mjs';
import { root, run, tool } from './run.mjs';
import { installRuntimes } from './runtimes.mjs';
import { checkTestRunners } from './test-runners.mjs';

const scratch = mkdtempSync(join(tmpdir(), 'lzlib-ts-package-'));
const JOB_DONE = 'restored by import and by require\n';
/** The modules that the root entry must not bring into a bundle. */
const OTHER_ENTRIES =
  /dist\/esm\/(xz|lzma|recover|threads|calls|any-format|filters|node|web\/|train|codec\/wasm\/(?!pool-choice|default-off))/;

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

/** Installs the package in a new project, and gives that project's folder. */
function install(name, specifier) {
  const project = join(scratch, name);
  mkdirSync(project);
  writeFileSync(join(project, 'package.json'), '{ "private": true }');
  run(project, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', specifier);
  assert.deepEqual(
    readdirSync(join(project, 'node_modules')).filter((entry) => !entry.startsWith('.')),
    ['lzlib-ts'],
  );
  return project;
}

/** An install from git makes a build of its own, which must equal the tarball's. */
function checkInstallFromGit(tarballProject) {
  const project = install('git', snapshot());
  run(scratch, 'diff', '-rq', ...[project, tarballProject].map((folder) => join(folder, 'node_modules/lzlib-ts')));
  checkCommands(project, 'npx --no -- lzip-ts', 'npx --no -- lziprecover-ts');
  passed('from git: the same files, and the commands');
}

function checkUse(project) {
  cpSync(join(root, 'spec/package/consumer'), project, { recursive: true });
  const tsc = (flags, ...sources) => {
    const common = `--strict --target es2022 --types node --skipDefaultLibCheck ${flags}`.split(' ');
    run(project, tool('tsc'), ...common, '--typeRoots', join(root, 'node_modules/@types'), ...sources);
  };
  tsc('--module node16 --declaration', 'imports.mts', 'requires.cts', 'workers.mts', 'page.mts', 'library.mts');
  // Node's types are enough, with no DOM.
  const entries = ['', '/node', '/web', '/xz', '/lzma', '/recover', '/train', '/wasm'];
  writeFileSync(join(project, 'all.mts'), entries.map((entry) => `import 'lzlib-ts${entry}';\n`).join(''));
  tsc('--module node16 --noEmit --lib es2022', 'all.mts');
  // And the DOM's are enough for all but Node's entry.
  const imports = entries.filter((entry) => entry !== '/node').map((entry) => `import 'lzlib-ts${entry}';\n`);
  writeFileSync(join(project, 'portable.mts'), imports.join(''));
  run(project, tool('tsc'), ...'--strict --module node16 --noEmit --lib es2020,dom portable.mts'.split(' '));
  // That has checked the declarations themselves.
  tsc('--module node16 --declaration --skipLibCheck', 'one-entry.mts');
  tsc('--module preserve --moduleResolution bundler --noEmit --skipLibCheck', 'imports.mts');
  assert.equal(run(project, process.execPath, 'imports.mjs'), JOB_DONE);
  assert.equal(run(project, process.execPath, 'workers.mjs'), 'coded on workers\n');
  const { warnings } = buildSync({
    absWorkingDir: project,
    entryPoints: ['imports.mjs'],
    bundle: true,
    platform: 'node',
    outfile: 'bundle.cjs',
  });
  assert.deepEqual(warnings, []);
  assert.equal(run(project, process.execPath, 'bundle.cjs'), JOB_DONE);
  checkCommands(project, 'npx --no -- lzip-ts', 'npx --no -- lziprecover-ts');
  passed('from the tarball: import, require, types, workers, a bundle and the commands');
}

function checkCommands(project, lzip, lziprecover) {
  const script = `echo hello | ${lzip} -n2 > hello.lz && ${lzip} -cd hello.lz && ${lziprecover} -cdi hello.lz`;
  assert.equal(run(project, 'sh', '-c', script), 'hello\nhello\n');
}

function checkRuntime(project, { name, command }) {
  assert.equal(run(project, ...command, 'imports.mjs'), JOB_DONE);
  assert.equal(run(project, ...command, 'workers.mjs'), 'coded on workers\n');
  const prefix = command.map((word) => `'${word}'`).join(' ');
  checkCommands(
    project,
    ...['lzip-ts', 'lziprecover-ts'].map((bin) => `${prefix} node_modules/lzlib-ts/dist/cjs/${bin}.js`),
  );
  passed(`under ${name}: import, require, workers and the commands`);
}

function checkDocs(project) {
  const installed = join(project, 'node_modules/lzlib-ts');
  const pages = readdirSync(installed, { recursive: true }).filter((name) => name.endsWith('.md'));
  const links = pages.flatMap((page) =>
    [...readFileSync(join(installed, page), 'utf8').matchAll(/]\((?!https?:)([^)#]+)/g)].map(([, target]) =>
      join(dirname(page), target),
    ),
  );
  assert.ok(links.includes('examples'));
  assert.deepEqual(
    links.filter((link) => !existsSync(join(installed, link))),
    [],
  );
  assert.match(run(installed, process.execPath, 'examples/round-trip.mjs'), /restored and identical/);
  const chat = spawnSync(process.execPath, ['examples/chat/server.mjs'], { cwd: installed, timeout: 60_000 });
  assert.match(String(chat.stderr), /npm install ws/);
  passed(`from the tarball: ${links.length} links in ${pages.length} pages, and the demo`);
}

/** Outside Node, the entries have no syntax that is newer than ES2020. */
function checkSyntax(project) {
  const dist = join(project, 'node_modules/lzlib-ts/dist');
  const files = readdirSync(dist, { recursive: true }).filter((name) => /^(worker|esm\/(?!node).*)\.js$/.test(name));
  assert.ok(files.length > 100);
  const config = { languageOptions: { ecmaVersion: 2020 }, linterOptions: { noInlineConfig: true } };
  const isNewer = (file) =>
    new Linter().verify(readFileSync(join(dist, file), 'utf8'), config).some(({ fatal }) => fatal);
  assert.deepEqual(files.filter(isNewer), []);
  passed(`${files.length} files for browsers are in ES2020`);
}

function checkFileCount(project, limit) {
  const entries = readdirSync(join(project, 'node_modules/lzlib-ts'), { recursive: true, withFileTypes: true });
  const count = entries.filter((entry) => entry.isFile()).length;
  assert.ok(count <= limit, `the package holds ${count} files, over ${limit}`);
  passed(`the package holds ${count} files`);
}

function checkSize(what, { gzipped, warnings = [] }, limit) {
  assert.deepEqual(warnings, []);
  assert.ok(gzipped <= limit, `${what} takes ${gzipped} bytes, over ${limit}`);
  passed(`${what} takes ${gzipped} bytes in a page, minified and gzipped`);
}

/** A bundle of the root entry also holds no other entry's code. */
function checkBundle(project, names, limit) {
  const bundle = weighBundle(project, names, 'lzlib-ts');
  assert.ok(bundle.modules.some((path) => path.endsWith('dist/esm/lzip/decoder.js')));
  assert.deepEqual(
    bundle.modules.filter((path) => OTHER_ENTRIES.test(path)),
    [],
  );
  checkSize(names, bundle, limit);
}

function checkPageSizes(project) {
  const names = '{ createDecompress, decompressAsync }';
  checkSize(`${names}, with its worker,`, weighBundle(project, names, 'lzlib-ts/web'), 60_000);
  checkSize(`${names}, until it needs a worker,`, weighBundle(project, names, 'lzlib-ts/web', true), 40_000);
  checkSize('browser.js', weigh(readFileSync(join(project, 'node_modules/lzlib-ts/dist/esm/browser.js'))), 105_000);
}

/** A bundle holds a WebAssembly module only if it asks for it. */
function checkModulesInBundles(project) {
  for (const [entry, names, expected] of [
    ['wasm', 'useWasm', ['decoder']],
    ['wasm', 'useWasmEncoder', ['encoder']],
    ['web', 'decompressAsync', ['decoder']],
    ['web', 'compressAsync', ['encoder']],
    ['xz', 'compress, decompress', []],
  ]) {
    const stdin = { contents: `export { ${names} } from 'lzlib-ts/${entry}';`, resolveDir: project };
    const [{ text }] = buildSync({ stdin, bundle: true, format: 'esm', write: false }).outputFiles;
    const hexOf = (name) => readFileSync(join(project, `node_modules/lzlib-ts/dist/${name}.wasm`), 'hex');
    const held = ['decoder', 'encoder'].filter((name) => text.includes(hexOf(name)));
    assert.deepEqual(held, expected, `a bundle of ${names}`);
  }
  passed('a bundle holds only the WebAssembly modules that it asks for');
}

try {
  const tarball = join(scratch, run(root, 'npm', 'pack', '--silent', '--pack-destination', scratch).trim());
  run(root, tool('publint'), '--strict', tarball);
  run(root, tool('attw'), tarball, '--exclude-entrypoints', 'decoder.wasm', 'encoder.wasm', 'worker.js', 'browser.js');
  passed('publint and attw');
  const project = install('tarball', tarball);
  checkInstallFromGit(project);
  checkUse(project);
  checkDocs(project);
  checkFileCount(project, 350);
  checkSyntax(project);
  for (const runtime of installRuntimes(join(scratch, 'runtimes'))) checkRuntime(project, runtime);
  await checkServerBundles(project);
  passed('workers start in servers bundled by esbuild and webpack');
  for (const entry of ['lzlib-ts/web', 'lzlib-ts/browser.js']) await checkPageBundles(project, entry);
  passed('workers start in pages bundled by Vite, webpack and esbuild');
  checkTestRunners(project);
  passed('the main calls under Jest and Vitest, in Node and jsdom, with fake timers');
  checkModulesInBundles(project);
  checkPageSizes(project);
  checkBundle(project, '{ Decoder }', 11_000);
  checkBundle(project, '{ decompress, LzipDecompressionStream }', 16_000);
  checkBundle(project, '*', 54_000);
  checkBundle(project, '{ MessageDecoder, MessageEncoder }', 30_000);
} catch (error) {
  console.error(error.stdout ?? '', error.message);
  process.exitCode = 1;
} finally {
  rmSync(scratch, { recursive: true });
}
