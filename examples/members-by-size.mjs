// Writes members of at most 16 KiB, so that damage costs only one. Usage: node members-by-size.mjs INPUT > OUTPUT.lz
import { readFileSync } from 'node:fs';
import { Encoder } from 'lzlib-ts';

const data = readFileSync(process.argv[2]);
const encoder = new Encoder({ memberSize: 16_384 });
const buffer = new Uint8Array(1 << 16);

for (let written = 0; !encoder.finished();) {
  if (encoder.memberFinished()) encoder.restartMember();
  const taken = encoder.write(data, written);
  if (taken < 0) throw new Error(encoder.errorMessage());
  written += taken;
  // A restart forgets `finish`, so it is said on every turn.
  if (written === data.length) encoder.finish();
  const count = encoder.read(buffer);
  if (count < 0) throw new Error(encoder.errorMessage());
  process.stdout.write(buffer.slice(0, count));
}
encoder.close();
