// Saves the intact members of a damaged file. Usage: node skip-damaged.mjs INPUT.lz > OUTPUT
import { readFileSync } from 'node:fs';
import { Decoder, LZ_strerror } from 'lzlib-ts';

const packed = readFileSync(process.argv[2]);
const decoder = new Decoder();
const buffer = new Uint8Array(1 << 16);
// A member's data cannot be trusted until its trailer has been checked.
let unchecked = [];
/** Where in the file the decoder's counters start. */
let origin = 0;

for (let written = 0; !decoder.finished();) {
  // `write` gives -1 from the moment that damage is found. `read` reports it, after the data before it.
  written += Math.max(decoder.write(packed, written), 0);
  if (written === packed.length) decoder.finish();
  const count = decoder.read(buffer);
  if (count < 0) {
    const memberStart = origin + decoder.totalInSize() - decoder.memberPosition();
    console.error(`skipping from byte ${memberStart}: ${LZ_strerror(decoder.errno())}`);
    process.exitCode = 2;
    unchecked = [];
    // A cut-off member runs on into the next one, so the search starts just after its header began.
    // Where input cannot be read again, `syncToMember` alone searches on from the error.
    if (!packed.includes('LZIP', memberStart + 1)) break;
    written = origin = memberStart + 1;
    decoder.reset();
    decoder.syncToMember();
    continue;
  }
  unchecked.push(buffer.slice(0, count));
  if (decoder.memberFinished()) for (const chunk of unchecked.splice(0)) process.stdout.write(chunk);
}
decoder.close();
