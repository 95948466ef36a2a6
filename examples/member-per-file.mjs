// Ends a member after each file, so each can be read alone. Usage: node member-per-file.mjs INPUT... > OUTPUT.lz
import { readFileSync } from 'node:fs';
import { compress, Encoder } from 'lzlib-ts';

const encoder = new Encoder();
const buffer = new Uint8Array(1 << 16);

for (const path of process.argv.slice(2)) {
  const data = readFileSync(path);
  // lzip refuses a file that has an empty member among others.
  if (data.length === 0) continue;
  let written = 0;
  do {
    // A member ends after each file, and with `memberSize` also within one.
    if (encoder.memberFinished()) encoder.restartMember();
    const taken = encoder.write(data, written);
    if (taken < 0) throw new Error(encoder.errorMessage());
    written += taken;
    if (written === data.length) encoder.finish();
    const count = encoder.read(buffer);
    if (count < 0) throw new Error(encoder.errorMessage());
    process.stdout.write(buffer.slice(0, count));
  } while (!encoder.finished());
  console.error(`${path}: ${data.length} bytes; the output has ${encoder.totalOutSize()} so far`);
}
// A file with no member at all is not lzip data.
if (encoder.totalInSize() === 0) process.stdout.write(compress(''));
encoder.close();
