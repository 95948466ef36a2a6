import { readFileSync } from 'node:fs';
import { compress } from 'lzlib-ts';
import { useProjectPages } from './support/browser';
import { text, withFlip } from './support/data';
import { describeWith, run } from './support/tools';

const data = text(100_000);
const pick = (page, name, bytes) => page.setInputFiles('#file', { name, mimeType: '', buffer: Buffer.from(bytes) });
const reach = (page, status) => page.locator('#status', { hasText: status }).waitFor();

/** Waits for the result, and gives its name and bytes. */
async function download(page) {
  await reach(page, 'Done');
  const [saved] = await Promise.all([page.waitForEvent('download'), page.click('#download')]);
  return [saved.suggestedFilename(), readFileSync(await saved.path())];
}

/** The page itself does this, so the work cannot end first. It also notes its layout then, in `layoutAtWork`. */
const cancelAtFirstProgress = (page) =>
  page.evaluate(() => {
    let time = 0;
    Date.now = () => (time += 60);
    const [progress, counts, cancel] = ['progress', 'counts', 'cancel'].map((id) => document.getElementById(id));
    new MutationObserver((_, observer) => {
      if (progress.value === 0) return;
      observer.disconnect();
      const countsHeight = counts.getBoundingClientRect().height;
      globalThis.layoutAtWork = { countsHeight, pageWidth: document.documentElement.scrollWidth };
      cancel.click();
    }).observe(counts, { childList: true });
  });

describeWith(
  'chromium',
  'xz',
  'plzip',
)('in Chromium', () => {
  const withPage = useProjectPages();
  const withTool = (action) =>
    withPage('/examples/browser/index.html', async (page, errors, warnings) => {
      await action(page);
      expect([errors, warnings]).toEqual([[], []]);
    });

  test.each([
    ['lzip', '.lz', 'plzip', []],
    ['xz', '.xz', 'xz', []],
    ['lzma', '.lzma', 'xz', ['--format=lzma']],
  ])('the example trades %s with its own program', (format, suffix, program, flags) =>
    withTool(async (page) => {
      await page.selectOption('#format', format);
      await pick(page, 'words.txt', data);
      const [name, packed] = await download(page);
      expect([name, run(program, ['-d', ...flags], { input: packed }).stdout.equals(data)]).toEqual([
        `words.txt${suffix}`,
        true,
      ]);
      await pick(page, `theirs.tar${suffix}`, run(program, flags, { input: data }).stdout);
      const [restoredName, restored] = await download(page);
      expect([restoredName, restored.equals(data)]).toEqual(['theirs.tar', true]);
    }),
  );

  test('the example takes a dropped file, and knows it by its start', () =>
    withTool(async (page) => {
      const dataTransfer = await page.evaluateHandle(
        (bytes) => {
          const transfer = new DataTransfer();
          transfer.items.add(new File([Uint8Array.from(bytes)], 'nameless'));
          return transfer;
        },
        [...compress('dropped')],
      );
      await page.dispatchEvent('#drop', 'drop', { dataTransfer });
      expect((await download(page)).map(String)).toEqual(['nameless.out', 'dropped']);
    }));

  test('the example names the cause of an error, and offers nothing', () =>
    withTool(async (page) => {
      for (const [name, bytes, cause] of [
        ['damaged.lz', withFlip(compress(data), -20), 'CRC mismatch'],
        ['page.xz', '<!doctype html><title>Not found</title>', 'web page'],
      ]) {
        await pick(page, name, bytes);
        await page.locator('#error', { hasText: cause }).waitFor();
        expect(await page.isVisible('#download')).toBe(false);
      }
    }));

  test('the example shows progress, can be cancelled, and then takes another file', () =>
    withTool(async (page) => {
      await cancelAtFirstProgress(page);
      await pick(page, 'long.txt', Buffer.alloc(4_000_000, data));
      await reach(page, 'Cancelled');
      expect(await page.evaluate(() => document.getElementById('progress').value)).toBeLessThan(1);
      await pick(page, 'empty', '');
      expect((await download(page))[0]).toBe('empty.lz');
    }));

  test('on a phone, the counts stay on one line, and the page needs no sideways scrolling', () =>
    withTool(async (page) => {
      await page.setViewportSize({ width: 360, height: 640 });
      await cancelAtFirstProgress(page);
      await pick(page, `${'long'.repeat(30)}.txt`, Buffer.alloc(4_000_000, data));
      await reach(page, 'Cancelled');
      const { countsHeight, pageWidth } = await page.evaluate('layoutAtWork');
      expect([countsHeight > 0, countsHeight < 30, pageWidth]).toEqual([true, true, 360]);
    }));

  test('a page whose policy forbids WebAssembly sees no violation until it calls useWasm', () =>
    withPage(`/?policy=script-src 'self'`, async (page) => {
      // Code that the driver evaluates is exempt from the policy until it has waited for a timer.
      const script = `(async () => {
        const blocked = [];
        addEventListener('securitypolicyviolation', ({ blockedURI }) => blocked.push(blockedURI));
        // Violations are reported in order, so this counts those that came before one that it causes itself.
        const violations = async () => {
          document.head.append(Object.assign(document.createElement('script'), { text: '0' }));
          while (blocked.at(-1) !== 'inline') await new Promise((resolve) => setTimeout(resolve));
          return blocked.splice(0).length - 1;
        };
        const { compress, decompress } = await import('/dist/esm/index.js');
        const { useWasm, useWasmEncoder } = await import('/dist/esm/wasm.js');
        await new Promise((resolve) => setTimeout(resolve));
        const packed = compress(crypto.getRandomValues(new Uint8Array(60_000)), { level: 0 });
        const seen = [decompress(packed).length, await violations()];
        seen.push(useWasm(), useWasmEncoder());
        return [...seen, decompress(compress(decompress(packed))).length, (await violations()) > 0];
      })()`;
      expect(await page.evaluate(script)).toEqual([60_000, 0, false, false, 60_000, true]);
    }));
});
