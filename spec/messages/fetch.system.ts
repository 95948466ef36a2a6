import { once } from 'node:events';
import { createServer } from 'node:http';
import { compress } from 'lzlib-ts';
import { createMessageCompress } from 'lzlib-ts/node';
import { useProjectPages } from '../support/browser';
import { concat, text } from '../support/data';
import { wireOf, wireParts } from '../support/message-wire';
import { useServers } from '../support/servers';
import { describeWith } from '../support/tools';

const messages = ['hello', '', text(200_000), '', 'hello again'].map(String);
const { listen } = useServers();

describeWith('chromium')('over fetch, in Chromium', () => {
  const withPage = useProjectPages();

  /** Runs an async function's body in a page, where `web` is the entry and `response` comes from `respond`. */
  async function inPage(respond, script, exposed = {}) {
    const headers = { 'access-control-allow-origin': '*', 'content-type': 'application/octet-stream' };
    const port = await listen(createServer((_, response) => respond(response.writeHead(200, headers))));
    return withPage('/', async (page, errors) => {
      for (const [name, action] of Object.entries(exposed)) await page.exposeFunction(name, action);
      const result = await page.evaluate(`(async () => {
        const web = await import('/dist/esm/web.js');
        const response = await fetch('http://127.0.0.1:${port}/');
        const asText = (bytes) => new TextDecoder().decode(bytes);
        ${script}
      })()`);
      expect(errors).toEqual([]);
      return result;
    });
  }

  test('each message reaches the page before the next is sent, and the end mark ends an open response', async () => {
    const [sender, unsent, received] = [createMessageCompress(), [...messages], []];
    const sendNext = () => void (unsent.length > 0 ? sender.write(unsent.shift()) : sender.end());
    await inPage(
      (response) => (sender.pipe(response, { end: false }), sendNext()),
      'for await (const message of response.body.pipeThrough(web.createMessageDecompress())) report(asText(message));',
      { report: (message) => (received.push(message), sendNext()) },
    );
    expect(received).toEqual(messages);
  });

  test('a response that ends before the end mark is an error, after the whole messages', async () => {
    const result = await inPage(
      (response) => response.end(wireOf(messages).subarray(0, -1)),
      `const seen = [];
       const destination = new WritableStream({ write: (message) => void seen.push(asText(message)) });
       await response.body.pipeThrough(web.createMessageDecompress()).pipeTo(destination).catch((e) => seen.push(e.code));
       return seen;`,
    );
    expect(result).toEqual([...messages, 'LZ_unexpected_eof']);
  });

  test('a page that leaves its loop closes the connection', async () => {
    let closing;
    const result = await inPage(
      (response) => ((closing = once(response, 'close')), response.write(wireParts(messages)[0])),
      `let first;
       for await (first of response.body.pipeThrough(web.createMessageDecompress())) break;
       await serverSawClose();
       return asText(first);`,
      { serverSawClose: () => closing },
    );
    expect(result).toBe('hello');
  });

  test("the page's compressor writes the same bytes as in Node", async () => {
    const wire = wireOf(messages);
    const result = await inPage(
      (response) => response.end(wire),
      `const bytes = response.body.pipeThrough(web.createMessageDecompress()).pipeThrough(web.createMessageCompress());
       return btoa(Array.from(await new Response(bytes).bytes(), (byte) => String.fromCharCode(byte)).join(''));`,
    );
    expect(Buffer.from(result, 'base64')).toHoldBytes(wire);
  });

  test.each([0, 2])('singleMember ends an open response with %i threads, and hands back the rest', async (threads) => {
    const result = await inPage(
      (response) => response.write(concat(compress(messages[2]), 'rest')),
      `const stream = web.createDecompress({ singleMember: true, format: 'auto', threads: ${threads} });
       const body = await new Response(response.body.pipeThrough(stream)).text();
       while (stream.unusedInput().length < 4) await new Promise((resolve) => setTimeout(resolve));
       return [body, asText(stream.unusedInput())];`,
    );
    expect(result).toEqual([messages[2], 'rest']);
  });
});
