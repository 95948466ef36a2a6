// Runs the specs, the system's too, and reports which lines of lib/ they reach. Its arguments go to Jest.
//
// Jest's own report would miss the commands, the workers and the scripts that specs run in other processes. So lib/ is
// compiled file by file into build/, and all of them run that copy. V8 counts in every process, and c8 adds up the
// counts and maps them back to lib/.
import { execFileSync, spawnSync } from 'node:child_process';
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { STAMP, updateBuild } from './update-build.js';

const COUNTS = resolve('coverage/counts');
/** A file without any of these holds only types and const enums, which leave no code to run. */
const CODE = /^(export )?(abstract |async )?(function|class|enum|let|const (?!enum))|^export [{*]|^\w+[.(?]/m;
/** These files never run as JavaScript in Node. */
const NEVER_RUN = /default-off\.ts$|wasm.kernel|\.kernel\.ts$/;

const run = (command, ...args) => execFileSync(command, args, { stdio: 'inherit' });
const requireOf = (file) => `require(${JSON.stringify(resolve(file))})`;
const sources = readdirSync('lib', { recursive: true }).filter((name) => /(?<!\.d)\.ts$/.test(name));

function compileForCounting() {
  // Should this run be interrupted, the next run of the specs finds the build incomplete, and makes it anew.
  rmSync(STAMP);
  const output = ['--module', 'commonjs', '--target', 'es2022', '--sourceMap'];
  // Specs import const enums, and are compiled one file at a time.
  run('tsc', ...output, '--preserveConstEnums');
  writeFileSync('build/codec/wasm/default-off.js', "module.exports = require('./default-on.js');\n");
  const workerSource = `${requireOf('build/node/worker.js')}.serve()`;
  writeFileSync('build/node/worker-source.js', `module.exports = ${JSON.stringify({ workerSource })};\n`);
  for (const command of ['lzip', 'lziprecover']) chmodSync(`build/commands/${command}/main.js`, 0o755);
  for (const entry of readdirSync('build').filter((name) => name.endsWith('.js'))) {
    writeFileSync(`dist/cjs/${entry}`, `module.exports = ${requireOf(`build/${entry}`)};\n`);
  }
}

function report() {
  const included = sources
    .filter((name) => CODE.test(readFileSync(`lib/${name}`, 'utf8')) && !NEVER_RUN.test(name))
    .flatMap((name) => ['--include', `build/${name.replace(/ts$/, 'js')}`]);
  const reporters = ['--reporter', 'text', '--reporter', 'html'];
  run(
    'c8',
    'report',
    '--temp-directory',
    COUNTS,
    '--merge-async',
    ...reporters,
    '--all',
    '--src',
    'build',
    ...included,
  );
}

rmSync('coverage', { recursive: true, force: true });
updateBuild();
try {
  compileForCounting();
  const env = { ...process.env, SUITE: 'all', COVERAGE: '1', NODE_V8_COVERAGE: COUNTS };
  process.exitCode = spawnSync('jest', process.argv.slice(2), { stdio: 'inherit', env }).status ?? 1;
  report();
} finally {
  rmSync(COUNTS, { recursive: true, force: true });
  // This puts the real package back.
  updateBuild();
}
