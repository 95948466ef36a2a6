// Where no worker starts, the calling thread writes the same bytes. So this watches the workers answer.
import assert from 'node:assert/strict';
import { Worker } from 'node:worker_threads';
import { compress, decompress } from 'lzlib-ts';
import { compressAsync, decompressAsync } from 'lzlib-ts/node';
import { useWasm, useWasmEncoder } from 'lzlib-ts/wasm';

const workersInUse = new Set<Worker>();
const { postMessage } = Worker.prototype;
// A worker is sent a job only once it has said that it is ready.
Worker.prototype.postMessage = function (this: Worker, request: unknown) {
  workersInUse.add(this);
  postMessage.call(this, request);
};

const data = new Uint8Array(200_000).map((_, index) => (index * index) >> 9);
void compressAsync(data, { threads: 2, pieceSize: 1 << 16 }).then(async (packed) => {
  assert.deepEqual(decompress(packed), data);
  assert.ok(useWasm());
  const [inJavaScript, inWasm] = [false, true].map(
    (isOn) => (assert.equal(useWasmEncoder(isOn), isOn), compress(data)),
  );
  assert.deepEqual(inWasm, inJavaScript);
  assert.deepEqual(await decompressAsync(packed), data);
  assert.ok(workersInUse.size >= 2);
  console.log('coded on workers');
});
