import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer as createHttpServer } from 'node:http';
import { connect, createServer } from 'node:net';
import { Duplex } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { compress } from 'lzlib-ts';
import { createDecompress, createMessageCompress, createMessageDecompress } from 'lzlib-ts/node';
import * as web from 'lzlib-ts/web';
import { useProjectPages } from '../support/browser';
import { concat, randomBytes, text } from '../support/data';
import { asStrings, wireOf, wireParts } from '../support/message-wire';
import { endsOf } from '../support/stream-ends';
import { describeWith, root } from '../support/tools';

const messages = ['hello', '', text(200_000), '', 'hello again'].map(String);

const cleanUps = [];
afterEach(() => cleanUps.splice(0).forEach((cleanUp) => cleanUp()));

/** Starts a server on loopback for the current test, and gives its port. */
async function listen(server) {
  server.on('connection', (socket) => cleanUps.push(() => socket.destroy()));
  cleanUps.push(() => server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server.address().port;
}

/** Gives the two ends of a TCP connection. */
async function socketPair() {
  const server = createServer({ allowHalfOpen: true, noDelay: true });
  const client = connect({ port: await listen(server), host: '127.0.0.1', allowHalfOpen: true, noDelay: true });
  cleanUps.push(() => client.destroy());
  return [client, (await once(server, 'connection'))[0]];
}

/** Sends each message only once the one before has come back, and then expects a clean end. */
async function expectEchoes(sender, receiver) {
  for (const message of [...messages, { data: randomBytes(40_000), compress: false }]) {
    sender.write(message);
    expect(await receiver.read()).toHoldBytes(message.data ?? message);
  }
  sender.end();
  expect(await receiver.readToEnd()).toEqual({ chunks: [] });
}

/** Gives the sender and the receiver of messages on a pair of Node streams of bytes. */
function converse(output, input) {
  const [sender, receiver] = [createMessageCompress({ level: 0 }), createMessageDecompress()];
  sender.pipe(output);
  return [sender, endsOf(input.pipe(receiver))];
}

describe('over TCP', () => {
  const echo = (socket) => pipeline(socket, createMessageDecompress(), createMessageCompress({ level: 0 }), socket);

  test('each message is answered before the next is sent, and both ends close cleanly', async () => {
    const [client, server] = await socketPair();
    await Promise.all([echo(server), expectEchoes(...converse(client, client))]);
  });

  test('a server may answer from an async generator', async () => {
    const [client, server] = await socketPair();
    async function* answer(requests) {
      for await (const data of requests) yield { data, compress: false };
    }
    const serving = pipeline(server, createMessageDecompress(), answer, createMessageCompress(), server);
    await Promise.all([serving, expectEchoes(...converse(client, client))]);
  });

  test('a client on web streams talks to a server on Node streams', async () => {
    const [client, server] = await socketPair();
    const socket = Duplex.toWeb(client);
    const sender = web.createMessageCompress({ level: 0 });
    const ends = endsOf({
      writable: sender.writable,
      readable: socket.readable.pipeThrough(web.createMessageDecompress()),
    });
    await Promise.all([echo(server), sender.readable.pipeTo(socket.writable), expectEchoes(ends, ends)]);
  });

  test('both ends may send much at once', async () => {
    const burst = Array.from({ length: 40 }, (_, seed) => randomBytes(50_000, seed));
    const exchanges = (await socketPair()).map(async (socket) => {
      const [sender, receiver] = converse(socket, socket);
      for (const data of burst) sender.write({ data, compress: false });
      sender.end();
      expect(await receiver.readToEnd()).toEqual({ chunks: burst });
    });
    await Promise.all(exchanges);
  });

  test('a connection that closes before the end mark is an error, after the whole messages', async () => {
    const [client, server] = await socketPair();
    server.end(concat(...wireParts(messages).slice(0, -1)));
    const { chunks, error } = await endsOf(client.pipe(createMessageDecompress())).readToEnd();
    expect([asStrings(chunks), error.code]).toEqual([messages, 'LZ_unexpected_eof']);
  });

  const body = messages.join('');
  describe.each([
    ['the end mark', wireOf(messages), () => createMessageDecompress()],
    ['a member', compress(body), () => createDecompress({ singleMember: true })],
    ['a member on a thread', compress(body), () => createDecompress({ singleMember: true, threads: 1 })],
  ])('after %s', (_, packed, create) => {
    test.each([0, 5, 500_000])('the socket can be taken back, with %i plain bytes on their way', async (size) => {
      const [client, server] = await socketPair();
      const early = randomBytes(size);
      server.write(concat(packed, early));
      server.once('data', (request) => server.end(`${request} later`));

      const stream = client.pipe(create());
      expect(String(concat(...(await stream.toArray())))).toBe(body);
      client.unpipe(stream);
      client.unshift(stream.unusedInput());
      stream.destroy();
      client.write('plain');
      expect(concat(...(await client.toArray()))).toHoldBytes(concat(early, 'plain later'));
    });
  });
});

describe("over a child's pipes", () => {
  function start(script) {
    const prelude = `const { createMessageCompress, createMessageDecompress } = require('lzlib-ts/node');`;
    const child = spawn(process.execPath, ['-e', prelude + script], { cwd: root, stdio: ['pipe', 'pipe', 'inherit'] });
    cleanUps.push(() => child.kill());
    return child;
  }
  const ECHO = 'process.stdin.pipe(createMessageDecompress()).pipe(createMessageCompress()).pipe(process.stdout)';

  test('each message is answered, and the child exits by itself at the end', async () => {
    const child = start(ECHO);
    const [exit] = await Promise.all([once(child, 'close'), expectEchoes(...converse(child.stdin, child.stdout))]);
    expect(exit).toEqual([0, null]);
  });

  test('a child that dies is told from one that has finished', async () => {
    const child = start(ECHO);
    const [sender, receiver] = converse(child.stdin, child.stdout);
    sender.write('hello');
    expect(await receiver.read()).toHoldBytes('hello');
    child.kill();
    expect(await receiver.readToEnd()).toMatchObject({ chunks: [], error: { code: 'LZ_unexpected_eof' } });
  });
});

describeWith('chromium')('over fetch, in Chromium', () => {
  const withPage = useProjectPages();

  /** Runs an async function's body in a page, where `web` is the entry and `response` comes from `respond`. */
  async function inPage(respond, script, exposed = {}) {
    const headers = { 'access-control-allow-origin': '*', 'content-type': 'application/octet-stream' };
    const port = await listen(createHttpServer((_, response) => respond(response.writeHead(200, headers))));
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
