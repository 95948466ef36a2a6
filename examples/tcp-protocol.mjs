// Requests and replies over TCP. The message streams mark where each message ends, so no length prefix is needed.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { pipeline } from 'node:stream/promises';
import { createMessageCompress, createMessageDecompress } from 'lzlib-ts/node';

async function* answer(requests) {
  for await (const request of requests) yield String(request).toUpperCase();
}

// With `allowHalfOpen`, the last replies still go out after the client has sent its last request.
const server = createServer({ allowHalfOpen: true, noDelay: true }, (socket) => {
  pipeline(socket, createMessageDecompress(), answer, createMessageCompress(), socket).catch(console.error);
}).listen(0, '127.0.0.1');
await once(server, 'listening');

const socket = connect({ port: server.address().port, host: '127.0.0.1', noDelay: true });
const requests = ['hello', '', 'much more '.repeat(500_000)];
await pipeline(requests, createMessageCompress(), socket, createMessageDecompress(), async (replies) => {
  for await (const reply of replies) console.log(`reply of ${reply.length} bytes: ${reply.subarray(0, 9)}`);
});
server.close();
