// Compresses a file in slices, while a timer keeps ticking. Usage: node event-loop.mjs INPUT OUTPUT.lz
import { open } from 'node:fs/promises';
import { setImmediate } from 'node:timers/promises';
import { Encoder } from 'lzlib-ts';

let ticks = 0;
let longestGap = 0;
let lastTick = performance.now();
const timer = setInterval(() => {
  ticks++;
  longestGap = Math.max(longestGap, performance.now() - lastTick);
  lastTick = performance.now();
}, 10);

const input = await open(process.argv[2]);
const output = await open(process.argv[3], 'wx');
const encoder = new Encoder({ timeLimit: 2 });
const buffer = new Uint8Array(1 << 16);

while (!encoder.finished()) {
  // With `memberSize`, an encoder stops at each member's end until it is told to go on.
  if (encoder.memberFinished()) encoder.restartMember();
  if (!encoder.hasWork()) {
    // Reading no more than the encoder has room for means that `write` takes it all.
    const { bytesRead } = await input.read(buffer, 0, Math.min(encoder.writeSize(), buffer.length));
    const result = bytesRead > 0 ? encoder.write(buffer, 0, bytesRead) : encoder.finish();
    if (result < 0) throw new Error(encoder.errorMessage());
  }
  // This returns after about 2 ms, even if it has work left.
  const count = encoder.read(buffer);
  if (count < 0) throw new Error(encoder.errorMessage());
  await (count > 0 ? output.writeFile(buffer.subarray(0, count)) : setImmediate());
}

console.log(
  `${encoder.totalInSize()} bytes to ${encoder.totalOutSize()}; ${ticks} ticks, at most ${longestGap.toFixed(0)} ms apart`,
);
clearInterval(timer);
encoder.close();
await Promise.all([input.close(), output.close()]);
