import { readFileSync } from 'node:fs';
import { compress } from 'lzlib-ts';
import { withExamplePage } from './support/browser';
import { text } from './support/data';
import { describeWith } from './support/tools';

describeWith('chromium')('the example page', () => {
  test('compresses and restores a file while frames are drawn, and writes what Node does', () =>
    withExamplePage(async (page, errors) => {
      const data = text(2_000_000);
      await page.evaluate(() => {
        const seen = (globalThis.progressByFrame = new Set());
        const onFrame = () => [seen.add(document.getElementById('progress').value), requestAnimationFrame(onFrame)];
        onFrame();
      });
      await page.setInputFiles('#file', { name: 'words.txt', mimeType: 'text/plain', buffer: data });
      await page.locator('#status', { hasText: /Done|Failed/ }).waitFor({ timeout: 100_000 });
      expect(await page.textContent('#status')).toMatch(/^Done: 2000000 bytes .* identical/);
      expect(await page.evaluate(() => globalThis.progressByFrame.size)).toBeGreaterThan(10);

      const [download] = await Promise.all([page.waitForEvent('download'), page.click('#download')]);
      expect(download.suggestedFilename()).toBe('words.txt.lz');
      expect(readFileSync(await download.path())).toHoldBytes(compress(data, { dictionarySize: 1 << 18 }));
      expect(errors).toEqual([]);
    }));

  test('whose policy forbids WebAssembly sees no violation until it calls useWasm', () =>
    withExamplePage(async (page) => {
      // Code that the driver evaluates is exempt from the policy until it has waited for a timer.
      const script = `(async () => {
        const pause = () => new Promise((resolve) => setTimeout(resolve, 100));
        let violations = 0;
        addEventListener('securitypolicyviolation', () => violations++);
        const { compress, decompress } = await import('/dist/esm/index.js');
        const { useWasm } = await import('/dist/esm/wasm.js');
        await pause();
        const packed = compress(crypto.getRandomValues(new Uint8Array(60_000)), { level: 0 });
        const seen = [decompress(packed).length, (await pause(), violations)];
        return [...seen, useWasm(), decompress(packed).length, (await pause(), violations > 0)];
      })()`;
      expect(await page.evaluate(script)).toEqual([60_000, 0, false, 60_000, true]);
    }));
});
