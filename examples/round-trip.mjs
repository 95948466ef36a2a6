// Compresses a file, restores it and compares. Usage: npm run demo -- [FILE] [LEVEL]
import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Decoder, Encoder } from 'lzlib-ts';

// An installed package has no lock file.
const samples = ['../package-lock.json', '../README.md'].map((path) => fileURLToPath(new URL(path, import.meta.url)));
const [name = samples.find(existsSync), level = '6'] = process.argv.slice(2);

function poll(coder, input) {
  const start = performance.now();
  const buffer = new Uint8Array(1 << 16);
  const chunks = [];
  for (let written = 0; !coder.finished();) {
    const taken = coder.write(input, written);
    if (taken < 0) throw new Error(coder.errorMessage());
    written += taken;
    if (written === input.length) coder.finish();
    const count = coder.read(buffer);
    if (count < 0) throw new Error(coder.errorMessage());
    chunks.push(buffer.slice(0, count));
    // With `memberSize`, an encoder stops at each member's end until it is told to go on.
    if (coder instanceof Encoder && coder.memberFinished() && !coder.finished()) coder.restartMember();
  }
  coder.close();
  return { output: Buffer.concat(chunks), seconds: (performance.now() - start) / 1000 };
}

/** A first call waits for the JIT compiler. So short work is repeated for a second, and the best time counts. */
function pollWarm(createCoder, input) {
  const first = poll(createCoder(), input);
  let best = first.seconds;
  for (const end = performance.now() + 1000 * (1 - best); performance.now() < end;)
    best = Math.min(best, poll(createCoder(), input).seconds);
  return { ...first, best };
}

try {
  // npm runs scripts in the package's folder, and says where it was called from.
  const data = readFileSync(resolve(process.env.INIT_CWD ?? '.', name));
  const packed = pollWarm(() => new Encoder({ level: Number(level) }), data);
  const restored = pollWarm(() => new Decoder(), packed.output);
  if (!restored.output.equals(data)) throw new Error('the restored data differs');
  const rate = (seconds) => (data.length / 1e6 / seconds).toFixed(1);
  const speed = ({ seconds, best }) => `${rate(best)} MB/s (${rate(seconds)} in the cold first call)`;
  console.log(`${name}: ${data.length} bytes`);
  console.log(`compressed at level ${level} to ${packed.output.length} bytes, ${speed(packed)}`);
  console.log(`restored and identical, ${speed(restored)}`);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
