import { MessageDecoder, MessageEncoder } from '../../dist/esm/index.js';
import { options } from './protocol.mjs';

const element = (id) => document.getElementById(id);
const [encoder, decoder] = [new MessageEncoder(options), new MessageDecoder(options)];
const socket = Object.assign(new WebSocket(`ws://${location.host}`), { binaryType: 'arraybuffer' });
let [plainSize, wireSize] = [0, 0];

function count(message, frame) {
  plainSize += message.byteLength;
  wireSize += frame.byteLength;
  const saved = Math.round(100 - (100 * wireSize) / plainSize);
  element('status').value = `${plainSize} bytes of messages took ${wireSize} on the wire: ${saved}% saved.`;
}

socket.addEventListener('open', () => {
  element('send').disabled = false;
  element('status').value = 'Connected.';
});
socket.addEventListener('close', ({ reason }) => {
  element('send').disabled = true;
  element('status').value = `Disconnected. ${reason}`;
});

socket.addEventListener('message', ({ data: frame }) => {
  try {
    const message = decoder.decode(frame);
    const { name, text } = JSON.parse(new TextDecoder().decode(message));
    element('messages').append(Object.assign(document.createElement('li'), { textContent: `${name}: ${text}` }));
    count(message, frame);
  } catch (error) {
    // No later frame can be read either.
    console.error(error);
    socket.close(1000, 'A frame was damaged.');
  }
});

element('form').addEventListener('submit', (event) => {
  event.preventDefault();
  const json = JSON.stringify({ type: 'say', name: element('name').value, text: element('text').value });
  const message = new TextEncoder().encode(json);
  const frame = encoder.encode(message);
  socket.send(frame);
  count(message, frame);
  element('text').value = '';
});
