// One encoder serves all listeners, and each message is compressed with the help of those before it. A late listener
// first gets the encoder's state. That shows it the latest 64 KiB of messages, so it must be allowed to see those.
import { compress, decompress, MessageDecoder, MessageEncoder, restoreState, saveState } from 'lzlib-ts';

const encoder = new MessageEncoder();
/** Each stands for a WebSocket, or for any transport that delivers every frame whole and in order. */
const listeners = new Set();

function join(port) {
  // Nothing may be encoded between these two lines.
  port.postMessage(compress(saveState(encoder), { level: 0 }));
  listeners.add(port);
}

function broadcast(message) {
  const frame = encoder.encode(message);
  for (const port of listeners) port.postMessage(frame);
}

function listen(name, port) {
  let decoder;
  port.on('message', (bytes) => {
    if (decoder) return console.log(`${name}: ${Buffer.from(decoder.decode(bytes))} in ${bytes.length} bytes`);
    decoder = new MessageDecoder();
    restoreState(decoder, decompress(bytes, { maxOutputSize: 1 << 20 }));
  });
}

for (const [round, name] of ['early', 'late'].entries()) {
  const { port1, port2 } = new MessageChannel();
  listen(name, port2);
  join(port1);
  broadcast(JSON.stringify({ match: 'Rovers against United', goals: round }));
}
for (const port of listeners) port.close();
