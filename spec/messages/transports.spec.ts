import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { Duplex } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { compress } from 'lzlib-ts';
import { createDecompress, createMessageCompress, createMessageDecompress } from 'lzlib-ts/node';
import * as web from 'lzlib-ts/web';
import { concat, randomBytes, text } from '../support/data';
import { asStrings, wireOf, wireParts } from '../support/message-wire';
import { endsOf } from '../support/stream-ends';
import { useServers } from '../support/servers';
import { root } from '../support/tools';

const messages = ['hello', '', text(200_000), '', 'hello again'].map(String);

const { listen, cleanUps } = useServers();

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
