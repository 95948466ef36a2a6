// The chat's page. With a bundler, import from 'lzlib-ts'.
import { MessageDecoder, MessageEncoder } from '../../dist/esm/browser.js';
import { optionsFor, STALE } from './protocol.mjs';

const MAX_PAUSE = 5000;
const element = (id) => document.getElementById(id);
let [plainSize, wireSize] = [0, 0];
let options = null;
/** Sends a message on the connection of the moment. */
let send = null;

function count(message, frame) {
  plainSize += message.byteLength;
  wireSize += frame.byteLength;
  const saved = Math.round(100 - (100 * wireSize) / plainSize);
  element('status').value = `${plainSize} bytes of messages took ${wireSize} on the wire: ${saved}% saved.`;
}

function show(message) {
  const { name, text } = JSON.parse(new TextDecoder().decode(message));
  const item = document.createElement('li');
  item.append(Object.assign(document.createElement('b'), { textContent: `${name}: ` }), text);
  element('messages').append(item);
  item.scrollIntoView({ block: 'nearest' });
}

/** Runs one connection to its end, and gives its close event. Each starts with fresh coders at both ends. */
function connect(onReady) {
  const [encoder, decoder] = [new MessageEncoder(options), new MessageDecoder(options)];
  const socket = new WebSocket(`ws://${location.host}/?fingerprint=${encoder.fingerprint}`);
  socket.binaryType = 'arraybuffer';
  send = (message) => {
    const frame = encoder.encode(message);
    socket.send(frame);
    count(message, frame);
  };
  socket.addEventListener('message', ({ data: frame }) => {
    // The server's answer to the handshake is its only text.
    if (typeof frame === 'string') return onReady();
    try {
      const message = decoder.decode(frame);
      show(message);
      count(message, frame);
    } catch (error) {
      // No later frame can be read either.
      console.error(error);
      socket.close(1000, 'A frame was damaged.');
    }
  });
  return new Promise((resolve) => socket.addEventListener('close', resolve));
}

async function stayConnected() {
  for (let pause = 100; ; pause = Math.min(2 * pause, MAX_PAUSE)) {
    try {
      options ??= optionsFor(await (await fetch('/preset')).arrayBuffer());
      const { code, reason } = await connect(() => {
        pause = 100;
        element('send').disabled = false;
        element('status').value = 'Connected.';
      });
      if (code === STALE) options = null;
      element('status').value = `Reconnecting… ${reason}`;
    } catch (error) {
      element('status').value = `Reconnecting… ${error.message}`;
    }
    element('send').disabled = true;
    await new Promise((resolve) => setTimeout(resolve, pause));
  }
}

element('form').addEventListener('submit', (event) => {
  event.preventDefault();
  send(
    new TextEncoder().encode(JSON.stringify({ type: 'say', name: element('name').value, text: element('text').value })),
  );
  element('text').value = '';
});

stayConnected();
