// One loop for both directions. Usage: node file-to-file.mjs compress|decompress INPUT OUTPUT
import { closeSync, openSync, readSync, writeFileSync } from 'node:fs';
import { Decoder, Encoder } from 'lzlib-ts';

const [direction, inputPath, outputPath] = process.argv.slice(2);
const coder = direction === 'compress' ? new Encoder() : new Decoder();
const input = openSync(inputPath, 'r');
const output = openSync(outputPath, 'wx');
const buffer = new Uint8Array(1 << 16);

while (!coder.finished()) {
  // Reading no more than the coder has room for means that `write` takes it all.
  const room = Math.min(coder.writeSize(), buffer.length);
  if (room > 0) {
    const size = readSync(input, buffer, 0, room);
    const result = size > 0 ? coder.write(buffer, 0, size) : coder.finish();
    if (result < 0) throw new Error(coder.errorMessage());
  }
  const count = coder.read(buffer);
  if (count < 0) throw new Error(coder.errorMessage());
  writeFileSync(output, buffer.subarray(0, count));
  // With `memberSize`, an encoder stops at each member's end until it is told to go on.
  if (coder instanceof Encoder && coder.memberFinished() && !coder.finished()) coder.restartMember();
}

console.log(`${coder.totalInSize()} bytes in, ${coder.totalOutSize()} out`);
coder.close();
closeSync(output);
