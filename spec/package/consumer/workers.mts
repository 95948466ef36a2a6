// Without its worker file, the package would quietly work on the calling thread. So this watches the workers answer.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import type * as workerThreads from 'node:worker_threads';
import { decompress } from 'lzlib-ts';
import { compressAsync } from 'lzlib-ts/node';

const threads = createRequire(import.meta.url)('node:worker_threads') as typeof workerThreads;
const workersWithOutput = new Set<workerThreads.Worker>();
threads.Worker = class extends threads.Worker {
  constructor(...args: ConstructorParameters<typeof workerThreads.Worker>) {
    super(...args);
    this.on('message', ({ kind }: { kind?: string }) => kind === 'output' && workersWithOutput.add(this));
    this.unref();
  }
};

const data = new Uint8Array(200_000).map((_, index) => (index * index) >> 9);
assert.deepEqual(decompress(await compressAsync(data, { threads: 2, pieceSize: 1 << 16 })), data);
assert.ok(workersWithOutput.size >= 2);
console.log('coded on workers');
