// Saves the intact members of a damaged file. Usage: node skip-damaged.mjs INPUT.lz > OUTPUT
import { readFileSync } from 'node:fs';
import { Decoder } from 'lzlib-ts';

const packed = readFileSync(process.argv[2]);
const decoder = new Decoder();
const buffer = new Uint8Array(1 << 16);
// A member's data cannot be trusted until its trailer has been checked.
let unchecked = [];

for (let written = 0; !decoder.finished();) {
  written += Math.max(decoder.write(packed, written), 0);
  if (written === packed.length) decoder.finish();
  const count = decoder.read(buffer);
  if (count < 0) {
    console.error(`skipping: ${decoder.errorMessage()}`);
    process.exitCode = 2;
    if (decoder.totalInSize() === packed.length) break;
    unchecked = [];
    decoder.syncToMember();
    continue;
  }
  unchecked.push(buffer.slice(0, count));
  if (decoder.memberFinished()) for (const chunk of unchecked.splice(0)) process.stdout.write(chunk);
}
decoder.close();
