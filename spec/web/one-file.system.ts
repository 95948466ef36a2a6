// lzlib-ts/browser.js, alone in a folder with the page that the docs show.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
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
