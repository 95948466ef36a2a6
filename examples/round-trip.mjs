// Compresses a file, restores it and compares. Usage: npm run demo -- [FILE] [LEVEL]
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Decoder, Encoder } from 'lzlib-ts';

const [name = fileURLToPath(new URL('../package-lock.json', import.meta.url)), level = '6'] = process.argv.slice(2);

function poll(coder, input) {
  const start = performance.now();
  const buffer = new Uint8Array(1 << 16);
  const chunks = [];
  for (let written = 0; !coder.finished();) {
    written += Math.max(coder.write(input, written), 0);
    if (written === input.length) coder.finish();
    const count = coder.read(buffer);
    if (count < 0) throw new Error(coder.errorMessage());
    chunks.push(buffer.slice(0, count));
  }
  coder.close();
  return { output: Buffer.concat(chunks), seconds: (performance.now() - start) / 1000 };
}

try {
  // npm runs scripts in the package's folder, and says where it was called from.
  const data = readFileSync(resolve(process.env.INIT_CWD ?? '.', name));
  const packed = poll(new Encoder({ level: Number(level) }), data);
  const restored = poll(new Decoder(), packed.output);
  if (!restored.output.equals(data)) throw new Error('the restored data differs');
  const speed = ({ seconds }) => `${(data.length / 1e6 / seconds).toFixed(1)} MB/s`;
  console.log(`${name}: ${data.length} bytes`);
  console.log(`compressed at level ${level} to ${packed.output.length} bytes, ${speed(packed)}`);
  console.log(`restored and identical, ${speed(restored)}`);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
