// Cuts a stream into pieces that each decode alone, and never exceed what a receiver accepts.
// Usage: node bounded-pieces.mjs INPUT
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { decompress, Encoder } from 'lzlib-ts';

const RECEIVER_LIMIT = 8192;

/** A member never exceeds `memberSize`, so one piece is one member. */
function* pieces(data) {
  const encoder = new Encoder({ memberSize: RECEIVER_LIMIT, dictionarySize: 1 << 16 });
  for (let written = 0; !encoder.finished();) {
    if (encoder.memberFinished()) encoder.restartMember();
    const piece = new Uint8Array(RECEIVER_LIMIT);
    let size = 0;
    while (!encoder.memberFinished()) {
      const taken = encoder.write(data, written);
      if (taken < 0) throw new Error(encoder.errorMessage());
      written += taken;
      if (written === data.length) encoder.finish();
      const count = encoder.read(piece, size);
      if (count < 0) throw new Error(encoder.errorMessage());
      size += count;
    }
    yield piece.subarray(0, size);
  }
  encoder.close();
}

/** Keeps no state from one piece to the next. */
function receive(piece) {
  assert.ok(piece.length <= RECEIVER_LIMIT);
  return decompress(piece, { maxDictionarySize: 1 << 16, trailing: 'error' });
}

const data = readFileSync(process.argv[2]);
const received = Array.from(pieces(data), receive);
assert.deepEqual(Buffer.concat(received), data);
console.log(`${data.length} bytes arrived in ${received.length} pieces of at most ${RECEIVER_LIMIT}`);
