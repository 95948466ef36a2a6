// lzlib-ts/browser.js, alone in a folder with the page that the docs show.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { serve, useChromium } from '../support/browser';
import { text } from '../support/data';
import { describeWith, root, run, useScratchFolders } from '../support/tools';

const [, snippet] = /```html\n(.*?)```/s.exec(readFileSync(join(root, 'docs/browsers.md'), 'utf8'));
const data = text(300_000);
const namesOf = (entry) => Object.keys(jest.requireActual(entry)).sort();

describeWith('chromium', 'xz')('in a page with no bundler', () => {
  const folder = useScratchFolders()({
    'lzlib.js': readFileSync(join(root, 'dist/esm/browser.js')),
    'index.html': `<!doctype html><link rel="icon" href="data:,">${snippet}`,
  });
  const open = useChromium();
  let server;
  beforeAll(async () => (server = await serve(folder)));
  afterAll(() => server.close());
  const withPage = (action) =>
    open(`${server.origin}/index.html`, async (page, errors, warnings) => {
      await action(page);
      expect([errors, warnings]).toEqual([[], []]);
    });

  test("the docs' page opens what xz wrote, on a worker, with one request", () =>
    withPage(async (page) => {
      const buffer = run('xz', [], { input: data }).stdout;
      await page.setInputFiles('input', { name: 'words.xz', mimeType: '', buffer });
      expect(await page.locator('pre:not(:empty)').textContent()).toBe(String(data));
      expect(page.workers()).toHaveLength(1);
      const requests = await page.evaluate(() => performance.getEntriesByType('resource').map(({ name }) => name));
      expect(requests.filter((url) => !url.startsWith('blob:'))).toEqual([`${server.origin}/lzlib.js`]);
    }));

  test('it has the names of the entries', () =>
    withPage(async (page) => {
      const found = await page.evaluate(
        `import('/lzlib.js').then(({ xz, lzma, ...rest }) => [rest, xz, lzma].map((names) => Object.keys(names).sort()))`,
      );
      const joined = new Set(['lzlib-ts', 'lzlib-ts/web', 'lzlib-ts/wasm'].flatMap(namesOf));
      expect(found).toEqual([[...joined].sort(), namesOf('lzlib-ts/xz'), namesOf('lzlib-ts/lzma')]);
    }));

  /** Imports `url`, and returns a round trip's text and the number of workers that were given jobs. */
  const roundTrip = (page, url) =>
    page.evaluate(`import('${url}').then(async ({ compressAsync, decompressAsync }) => {
      // Code that the driver evaluates is exempt from the policy until it has waited for a timer.
      await new Promise((resolve) => setTimeout(resolve));
      const [workers, { postMessage }] = [new Set(), Worker.prototype];
      Worker.prototype.postMessage = function (request) { workers.add(this); postMessage.call(this, request); };
      return [new TextDecoder().decode(await decompressAsync(await compressAsync('words'))), workers.size];
    })`);

  test('it is its own worker when it comes from another origin', () =>
    withPage(async (page) => {
      const url = `${server.origin.replace('127.0.0.1', 'localhost')}/lzlib.js`;
      const headers = { 'access-control-allow-origin': '*' };
      await page.route(url, (route) => route.fulfill({ path: join(folder, 'lzlib.js'), headers }));
      expect(await roundTrip(page, url)).toEqual(['words', 1]);
    }));

  test('its workers need no more of a policy than blob:', () =>
    open(`${server.origin}/?policy=script-src 'self'; worker-src blob:`, async (page, _errors, warnings) => {
      expect([await roundTrip(page, '/lzlib.js'), warnings]).toEqual([['words', 1], []]);
    }));

  test.each([
    ['as it is', {}, 1],
    ['for ES2018', { target: 'es2018' }, 1],
    ['with a helper for spreading objects', { target: 'es2017' }, 0],
    ['with a helper for async functions', { supported: { 'async-await': false } }, 0],
    ['with a helper for names', { keepNames: true }, 0],
  ])('bundled again %s, it has a worker or else warns', (name, options, workerCount) => {
    const entryPoints = [join(folder, 'lzlib.js')];
    const file = `${name.replaceAll(' ', '-')}.js`;
    buildSync({ ...options, entryPoints, bundle: true, minify: true, format: 'esm', outfile: join(folder, file) });
    return open(`${server.origin}/`, async (page, _errors, warnings) => {
      expect([await roundTrip(page, `/${file}`), warnings.length]).toEqual([['words', workerCount], 1 - workerCount]);
    });
  });

  test('two workers write what xz reads, and both WebAssembly modules compile', () =>
    withPage(async (page) => {
      const [packed, ...switched] = await page.evaluate(`import('/lzlib.js').then(async (lz) => [
        [...await lz.compressAsync(${JSON.stringify(String(data))}, { format: 'xz', threads: 2, pieceSize: 1 << 16 })],
        lz.useWasm(),
        lz.useWasmEncoder(),
      ])`);
      expect(run('xz', ['-d'], { input: Buffer.from(packed) }).stdout).toHoldBytes(data);
      expect([page.workers().length, ...switched]).toEqual([2, true, true]);
    }));
});
