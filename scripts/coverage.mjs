// Runs the specs, and reports which lines of lib/ they reach. Its arguments go to Jest.
//
// Jest's own report would miss the commands and the workers, which run outside it. So lib/ is compiled file by file into
// build/, all three run that copy, V8 counts in every process, and c8 adds up the counts and maps them back to lib/.
import { execFileSync, spawnSync } from 'node:child_process';
import { chmodSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';

const COUNTS = resolve('coverage/counts');

rmSync('coverage', { recursive: true, force: true });
execFileSync(process.execPath, ['scripts/build.mjs'], { stdio: 'inherit' });
const output = ['--module', 'commonjs', '--target', 'es2022', '--sourceMap', '--declarationDir', 'build'];
execFileSync('tsc', output, { stdio: 'inherit' });
writeFileSync('build/codec/wasm/default-off.js', "module.exports = require('./default-on.js');\n");
const workerSource = `require(${JSON.stringify(resolve('build/node/worker.js'))})`;
writeFileSync('build/node/worker-source.js', `module.exports = ${JSON.stringify({ workerSource })};\n`);
for (const command of ['lzip', 'lziprecover']) chmodSync(`build/commands/${command}/main.js`, 0o755);

const env = { ...process.env, COVERAGE: '1', NODE_V8_COVERAGE: COUNTS };
const { status } = spawnSync('jest', process.argv.slice(2), { stdio: 'inherit', env });

const report = ['--temp-directory', COUNTS, '--merge-async', '--reporter', 'text', '--reporter', 'html'];
execFileSync('c8', ['report', ...report, '--all', '--src', 'build', '--include', 'build/**/*.js'], {
  stdio: 'inherit',
});
// The next run of the specs must not find this copy's worker.
for (const folder of [COUNTS, 'build']) rmSync(folder, { recursive: true });
process.exitCode = status ?? 1;
