// A WebSocket chat in compact frames. Usage: node server.mjs [PORT] [SAMPLES]
// It needs the package ws, which lzlib-ts does not install: run `npm install ws` first.
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { MessageDecoder, MessageEncoder } from 'lzlib-ts';
import { trainPreset } from 'lzlib-ts/train';
import { optionsFor, STALE } from './protocol.mjs';

const { WebSocketServer } = await import('ws').catch((error) => {
  if (error.code !== 'ERR_MODULE_NOT_FOUND') throw error;
  console.error('This example needs the package ws. Install it with: npm install ws');
  process.exit(1);
});

const SERVED = /^\/(?:examples|dist\/esm)\/[\w/-]+\.(html|css|m?js)$/;
const TYPES = { html: 'text/html', css: 'text/css' };
const MAX_NAME_LENGTH = 40;
const MAX_TEXT_LENGTH = 150_000;
const MAX_BACKLOG = 1 << 24;

/** Typical messages in both directions. Real traffic would be better, but whoever has the preset can read its samples. */
function* samplesFrom(lines) {
  for (const [index, text] of lines.entries()) {
    yield JSON.stringify({ type: 'say', name: 'guest', text });
    yield JSON.stringify({
      type: 'said',
      name: 'guest',
      text,
      time: new Date(1.8e12 + 7_654_321 * index).toISOString(),
    });
  }
}

const lines = String(await readFile(process.argv[3] ?? new URL('samples.txt', import.meta.url))).split(/\r?\n/);
const options = optionsFor(trainPreset(samplesFrom(lines)));

const server = createServer(async ({ url }, response) => {
  if (url === '/') return response.writeHead(302, { location: '/examples/chat/index.html' }).end();
  if (url === '/preset') return response.writeHead(200, { 'cache-control': 'no-store' }).end(options.preset);
  const body = SERVED.test(url) && (await readFile(new URL(`../..${url}`, import.meta.url)).catch(() => null));
  response.writeHead(body ? 200 : 404, { 'content-type': TYPES[SERVED.exec(url)?.[1]] ?? 'text/javascript' });
  response.end(body || '');
});

/** Each frame builds on all that its peer has had, so every connection has an encoder of its own. */
const encoders = new Map();

function broadcast(message) {
  for (const [socket, encoder] of encoders) {
    // No frame may be skipped, so a peer that cannot keep up is dropped.
    if (socket.bufferedAmount > MAX_BACKLOG) socket.terminate();
    else socket.send(encoder.encode(JSON.stringify(message)));
  }
}

new WebSocketServer({ server, perMessageDeflate: false, maxPayload: 1 << 21 }).on('connection', (socket, { url }) => {
  socket.on('error', (error) => console.error(`A peer failed: ${error.message}`));
  const decoder = new MessageDecoder(options);
  // The handshake. With another preset, frames would decode to wrong messages, and with no error.
  if (url !== `/?fingerprint=${decoder.fingerprint}`) return socket.close(STALE, 'The preset has changed.');
  encoders.set(socket, new MessageEncoder(options));
  socket.send('ready');
  socket.on('message', (frame) => {
    try {
      const { name, text } = JSON.parse(new TextDecoder().decode(decoder.decode(frame)));
      if (typeof name !== 'string' || name.length > MAX_NAME_LENGTH) throw new Error('a bad name');
      if (typeof text !== 'string' || text.length > MAX_TEXT_LENGTH) throw new Error('a bad text');
      broadcast({ type: 'said', name, text, time: new Date().toISOString() });
    } catch (error) {
      console.error(`Dropping a peer: ${error.message}`);
      socket.close(1007, 'bad message');
    }
  });
  socket.on('close', () => encoders.delete(socket));
});

server.listen(Number(process.argv[2] ?? 8080), '127.0.0.1', () => {
  console.log(`Open http://127.0.0.1:${server.address().port}/examples/chat/index.html`);
});
