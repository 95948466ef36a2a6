// Requests and replies, one a line, over one compressed stream in each direction of a TCP connection.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { setImmediate } from 'node:timers/promises';
import { Decoder, Encoder } from 'lzlib-ts';

const DICTIONARY_SIZE = 1 << 16;
const MAX_LINE_LENGTH = 1 << 20;

/** Gives a function that sends a line. Each call must settle before the next. */
function sender(socket) {
  const encoder = new Encoder({ dictionarySize: DICTIONARY_SIZE, workLimit: 4096 });
  const buffer = new Uint8Array(4096);
  socket.on('close', () => encoder.close());
  return async (line) => {
    const message = Buffer.from(`${line}\n`);
    const goal = encoder.totalInSize() + message.length;
    for (let written = 0; encoder.totalInSize() < goal;) {
      // With `memberSize`, an encoder stops at each member's end until it is told to go on.
      if (encoder.memberFinished()) encoder.restartMember();
      // A slow peer stalls the reads below, so the rest of the message waits.
      const taken = encoder.write(message, written);
      if (taken < 0) throw new Error(encoder.errorMessage());
      written += taken;
      if (written === message.length) encoder.syncFlush();
      do {
        const count = encoder.read(buffer);
        if (count < 0) throw new Error(encoder.errorMessage());
        await new Promise((resolve, reject) =>
          socket.write(buffer.subarray(0, count), (error) => (error ? reject(error) : resolve())),
        );
        await setImmediate();
      } while (encoder.hasWork());
    }
  };
}

/** Yields each line as soon as it has arrived. The socket is paused while the caller is busy. */
async function* lines(socket) {
  const decoder = new Decoder({ maxDictionarySize: DICTIONARY_SIZE, workLimit: 16_384 });
  const buffer = new Uint8Array(16_384);
  const utf8 = new TextDecoder();
  let partial = '';
  for await (const chunk of socket) {
    for (let written = 0; written < chunk.length;) {
      const taken = decoder.write(chunk, written);
      if (taken < 0) throw new Error(decoder.errorMessage());
      written += taken;
      while (decoder.hasWork()) {
        const count = decoder.read(buffer);
        if (count < 0) throw new Error(decoder.errorMessage());
        const complete = (partial + utf8.decode(buffer.subarray(0, count), { stream: true })).split('\n');
        partial = complete.pop();
        if (partial.length > MAX_LINE_LENGTH) throw new Error('the line is too long');
        yield* complete;
        await setImmediate();
      }
    }
  }
  decoder.close();
}

const server = createServer({ noDelay: true }).listen(0, '127.0.0.1');
await once(server, 'listening');
const served = once(server, 'connection').then(async ([socket]) => {
  const send = sender(socket);
  const notes = [];
  for await (const line of lines(socket)) {
    if (line.startsWith('NOTE ')) notes.push(line.slice(5));
    else await send(line.toUpperCase());
  }
  return notes;
});

const client = connect({ port: server.address().port, host: '127.0.0.1', noDelay: true });
const send = sender(client);
const replies = lines(client);
// The last request is larger than the encoder's buffer.
for (const request of ['hello', 'hello again', 'much more '.repeat(50_000)]) {
  await send(request);
  const { value: reply } = await replies.next();
  assert.equal(reply, request.toUpperCase());
  console.log(`reply of ${reply.length} characters; ${client.bytesRead} bytes received so far`);
}

// The connection drops with no `finish` and no trailer, yet all that was flushed arrives.
await send('NOTE one');
await send('NOTE two');
client.destroy();
assert.deepEqual(await served, ['one', 'two']);
console.log('connection dropped; both notes arrived');
server.close();
