import assert from 'node:assert/strict';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import webpack from 'webpack';
import { run } from './run.mjs';

async function withWebpack(config) {
  const { errors, warnings } = (await promisify(webpack)({ mode: 'production', ...config })).toJson();
  assert.deepEqual([...errors, ...warnings], []);
}

const withEsbuild = (format, name) => async (entry, folder) => {
  const options = { bundle: true, minify: true, platform: 'node', format };
  assert.deepEqual((await build({ ...options, entryPoints: [entry], outfile: join(folder, name) })).warnings, []);
};

const SERVER_BUNDLERS = [
  withEsbuild('cjs', 'server.cjs'),
  withEsbuild('esm', 'server.mjs'),
  (entry, path) => withWebpack({ entry, target: 'node', output: { path, filename: 'server.cjs' } }),
];

/** Each bundle is one file, which runs far from any node_modules. */
export async function checkServerBundles(project) {
  for (const bundle of SERVER_BUNDLERS) {
    const folder = mkdtempSync(join(tmpdir(), 'lzlib-ts-server-'));
    try {
      await bundle(join(project, 'workers.mjs'), folder);
      const files = readdirSync(folder);
      assert.equal(files.length, 1);
      assert.equal(run(folder, process.execPath, files[0]), 'coded on workers\n');
    } finally {
      rmSync(folder, { recursive: true });
    }
  }
}
