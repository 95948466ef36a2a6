// Requests and replies on a long-lived TCP connection, with errors that reach the client, and a clean shutdown.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { pipeline } from 'node:stream/promises';
import { createMessageCompress, createMessageDecompress } from 'lzlib-ts/node';

// With `allowHalfOpen`, each end can still send after the other has finished.
const SOCKET_OPTIONS = { allowHalfOpen: true, noDelay: true };
const MAX_MESSAGE_SIZE = 1 << 20;
const IDLE_MILLISECONDS = 60_000;

/** Yields the peer's messages. Unlike `pipeline`, it leaves the socket open after bad input, so that we can reply. */
async function* receive(socket) {
  const messages = createMessageDecompress({ maxMessageSize: MAX_MESSAGE_SIZE });
  socket.on('error', (error) => messages.destroy(error));
  // Bad bytes can look like the start of a long message, and only a timeout ends the wait for its rest.
  socket.setTimeout(IDLE_MILLISECONDS, () => socket.destroy(new Error('the peer is silent')));
  try {
    yield* socket.pipe(messages);
  } finally {
    // A socket closes only once its input has been read to the end.
    socket.unpipe(messages).resume();
  }
}

/** Yields a reply to each request, in order. An error is the last reply. */
async function* answer(socket) {
  try {
    for await (const request of receive(socket)) yield JSON.stringify({ result: String(request).toUpperCase() });
  } catch (error) {
    yield JSON.stringify({ error: error.message });
  }
}

function createClient(port) {
  const socket = connect({ ...SOCKET_OPTIONS, host: '127.0.0.1', port });
  const requests = createMessageCompress();
  const waiting = [];
  // A failure here destroys the socket, so `readReplies` reports it.
  pipeline(requests, socket).catch(() => {});

  async function readReplies() {
    let reason = new Error('the server has closed the connection');
    try {
      for await (const reply of receive(socket)) {
        const { result, error } = JSON.parse(String(reply));
        if (error) throw new Error(`the server refused: ${error}`);
        waiting.shift().resolve(result);
      }
    } catch (error) {
      reason = error;
    }
    requests.end();
    for (const { reject } of waiting.splice(0)) reject(reason);
  }

  const closed = readReplies();
  return {
    async request(text) {
      if (!requests.writable) throw new Error('the connection is closed');
      requests.write(text);
      return new Promise((resolve, reject) => waiting.push({ resolve, reject }));
    },
    /** Resolves once all replies have arrived. */
    close() {
      requests.end();
      return closed;
    },
  };
}

const server = createServer(SOCKET_OPTIONS, (socket) => {
  pipeline(answer(socket), createMessageCompress(), socket).catch(console.error);
}).listen(0, '127.0.0.1');
await once(server, 'listening');

const client = createClient(server.address().port);
const words = await Promise.all([client.request('hello'), client.request(''), client.request('world')]);
console.log(await client.request(`${words.join()} again`));
await client.close();

const greedy = createClient(server.address().port);
await greedy.request('x'.repeat(2 * MAX_MESSAGE_SIZE)).catch((error) => console.log(error.message));
server.close();
