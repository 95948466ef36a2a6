import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import WebSocket from 'ws';
import { withPage } from '../support/browser';
import { text } from '../support/data';
import { describeWith, root } from '../support/tools';

describeWith('chromium')('the chat example', () => {
  let server;
  let url;
  beforeAll(async () => {
    server = spawn(process.execPath, [join(root, 'examples/chat/server.mjs'), '0']);
    [url] = String((await once(server.stdout, 'data'))[0]).match(/http\S+/);
  });
  afterAll(() => server.kill());

  test('carries messages of any size between two pages, shows the bytes saved, and outlives a bad peer', () =>
    withPage(url, async (sender, errors) => {
      const listener = await sender.context().browser().newPage();
      await listener.goto(url);
      await listener.locator('#status', { hasText: 'Connected' }).waitFor();

      const stranger = new WebSocket(new URL('/', url.replace('http', 'ws')));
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
    }));
});
