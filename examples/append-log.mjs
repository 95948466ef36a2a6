// A log whose records are compressed with the help of all those before, and which survives being killed during a write.
// It prints the records that are there, and then appends each line of its input. Usage: node append-log.mjs LOG
import { appendFileSync, createReadStream, statSync, truncateSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { MessageStreamDecoder, MessageStreamEncoder, restoreState, saveState } from 'lzlib-ts';

const [path] = process.argv.slice(2);
if (!path) throw new Error('usage: node append-log.mjs LOG');
const buffer = new Uint8Array(1 << 16);

/**
 * Reads the whole records. Returns the decoder, and the size of the file up to the last of them. Damage is an error,
 * unless it makes a record seem longer than the rest of the file. That looks like a torn record.
 */
async function readLog(onRecord) {
  const decoder = new MessageStreamDecoder({ maxMessageSize: Infinity });
  const parts = [];
  let wholeSize = 0;
  for await (const chunk of createReadStream(path)) {
    for (let written = 0; written < chunk.length;) {
      written += decoder.write(chunk, written);
      while (decoder.hasWork()) {
        parts.push(buffer.slice(0, Math.max(decoder.read(buffer), 0)));
        if (!decoder.messageFinished()) continue;
        onRecord(Buffer.concat(parts.splice(0)));
        wholeSize = decoder.totalInSize();
      }
      if (decoder.errno() || decoder.finished()) throw new Error(decoder.errorMessage() || 'the log has an end mark');
    }
  }
  return { decoder, wholeSize };
}

appendFileSync(path, '');
let { decoder, wholeSize } = await readLog((record) => console.log(String(record)));
const tornSize = statSync(path).size - wholeSize;
if (tornSize > 0) console.error(`cutting off ${tornSize} bytes that are no whole record`);
truncateSync(path, wholeSize);
// A decoder that has begun a torn record is not between messages. So it has no state to save, and another must read.
if (decoder.totalInSize() > wholeSize) ({ decoder } = await readLog(() => {}));
const encoder = new MessageStreamEncoder({ checksum: true });
restoreState(encoder, saveState(decoder));

function append(record) {
  let written = 0;
  do {
    const taken = encoder.write(record, written);
    if (taken < 0) throw new Error(encoder.errorMessage());
    written += taken;
    if (written === record.length) encoder.endMessage();
    while (encoder.hasWork()) {
      const count = encoder.read(buffer);
      if (count < 0) throw new Error(encoder.errorMessage());
      appendFileSync(path, buffer.subarray(0, count));
    }
  } while (written < record.length);
}

// The log never gets an end mark, so that it can always go on.
for await (const line of createInterface({ input: process.stdin })) append(Buffer.from(line));
