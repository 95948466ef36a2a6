import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { MessageEncoder } from 'lzlib-ts';
import WebSocket from 'ws';
import { useChromium } from '../support/browser';
import { text } from '../support/data';
import { describeWith, root } from '../support/tools';

describeWith('chromium')('the chat example', () => {
  const withPage = useChromium();
  let server;
  let url;
  async function startServer(...args) {
    server = spawn(process.execPath, [join(root, 'examples/chat/server.mjs'), ...args]);
    [url] = String((await once(server.stdout, 'data'))[0]).match(/http\S+/);
  }
  beforeAll(() => startServer('0'));
  afterAll(() => server.kill());

  test('carries messages of any size between two pages, shows the bytes saved, and outlives a bad peer', () =>
    withPage(url, async (sender, errors) => {
      const listener = await sender.context().newPage();
      await listener.goto(url);
      await listener.locator('#status', { hasText: 'Connected' }).waitFor();

      const socketFor = (options) =>
        new WebSocket(new URL(`/?fingerprint=${new MessageEncoder(options).fingerprint}`, url.replace('http', 'ws')));
      expect((await once(socketFor({}), 'close'))[0]).toBe(4000);
      const stranger = socketFor({ preset: await (await fetch(new URL('/preset', url))).arrayBuffer() });
      await once(stranger, 'open');
      stranger.send('no frame');
      expect((await once(stranger, 'close'))[0]).toBe(1007);

      const lines = ['Hello!', 'Is the build green? ☃', 'The build is green.', 'Hello again, everyone!'];
      async function say(line, number) {
        await sender.fill('#text', line);
        await sender.click('#send');
        expect(await listener.locator('li').nth(number).textContent()).toBe(`guest: ${line}`);
      }
      for (const [number, line] of lines.entries()) await say(line, number);
      const [plain, wire, saved] = (await listener.textContent('#status')).match(/\d+/g).map(Number);
      expect(plain).toBeGreaterThan(300);
      expect(saved).toBe(Math.round(100 - (100 * wire) / plain));
      expect(saved).toBeGreaterThan(50);
      await say(String(text(100_000)).replaceAll('\n', ' '), lines.length);
      expect(errors).toEqual([]);
      await listener.close();
    }));

  test('on a phone, both fields are wide enough to type in', () =>
    withPage(url, async (page) => {
      await page.setViewportSize({ width: 360, height: 640 });
      for (const id of ['#name', '#text']) expect((await page.locator(id).boundingBox()).width).toBeGreaterThan(180);
    }));

  test('a page outlives a release that changes the preset', () =>
    withPage(url, async (page) => {
      await page.locator('#status', { hasText: 'Connected' }).waitFor();
      server.kill();
      await Promise.all([once(server, 'exit'), page.locator('#status', { hasText: 'Reconnecting' }).waitFor()]);
      await startServer(new URL(url).port, join(root, 'LICENSE'));
      await page.fill('#text', 'Is the build green?');
      await page.click('#send');
      expect(await page.locator('li').textContent()).toBe('guest: Is the build green?');
    }));
});
