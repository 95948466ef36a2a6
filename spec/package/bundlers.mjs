import assert from 'node:assert/strict';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { build as viteBuild } from 'vite';
import webpack from 'webpack';
import { launch, serve, withPage } from '../support/browser.js';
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

const html = (script) =>
  `<!doctype html><link rel="icon" href="data:,"><script type="module" src="${script}"></script>`;

/** Each builds the project's `page.mjs` into `folder`, with nothing said of workers. */
const PAGE_BUNDLERS = {
  async Vite(project, folder) {
    writeFileSync(join(project, 'index.html'), html('./page.mjs'));
    await viteBuild({ root: project, configFile: false, logLevel: 'error', build: { outDir: folder } });
  },
  async webpack(project, folder) {
    // The entry holds every format in both directions, and webpack's hint on size is no fault.
    await withWebpack({ entry: join(project, 'page.mjs'), output: { path: folder }, performance: false });
    writeFileSync(join(folder, 'index.html'), html('main.js').replace('type="module"', 'defer'));
  },
  async esbuild(project, folder) {
    const options = { entryPoints: [join(project, 'page.mjs')], bundle: true, minify: true, outdir: folder };
    assert.deepEqual((await build(options)).warnings, []);
    writeFileSync(join(folder, 'index.html'), html('page.js'));
  },
};

/** Each bundled page that imports `entry`, served with no cross-origin isolation, codes on workers in Chromium. */
export async function checkPageBundles(project, entry) {
  const source = join(project, 'page.mjs');
  writeFileSync(source, readFileSync(source, 'utf8').replace(/'lzlib-ts\/.*'/, `'${entry}'`));
  const browser = await launch();
  try {
    for (const [name, bundle] of Object.entries(PAGE_BUNDLERS)) {
      const folder = mkdtempSync(join(project, `site-${name}-`));
      await bundle(project, folder);
      const { origin, close } = await serve(folder);
      await withPage(browser, `${origin}/index.html`, async (page, errors, warnings) => {
        await page.waitForFunction('document.title');
        assert.match(await page.title(), /^restored on (?!0 |1 )\d+ workers$/, `${name}: ${await page.title()}`);
        assert.deepEqual([...errors, ...warnings], []);
      }).finally(close);
    }
  } finally {
    await browser.close();
  }
}
