// Mutates .xz files, and their indexes behind a right CRC. Reading through the index must agree with decoding in order.
const { Errno } = require('lzlib-ts');
const { compress, decompress, decompressRange } = require('lzlib-ts/xz');
const { concat, mixed, text } = require('../../support/data');
const { stream } = require('../../support/xz');
const { attempt } = require('../attempt');
const { mutate } = require('../mutations');

function createSamples() {
  return [0, 40, 9000, 30_000].flatMap((size) =>
    ['crc32', 'crc64'].map((check) => compress(mixed(size, size), { level: 0, blockSize: 4096, check })),
  );
}

function crafted(next) {
  const blocks = Array.from({ length: next(4) }, () => ({ data: text(next(90), next(3)) }));
  const nudge = (value) => (next(6) ? value : [Math.max(value + next(17) - 8, 0), 2n ** BigInt(next(63))][next(2)]);
  return stream(blocks, {
    count: nudge(blocks.length),
    editRecords: (records) => records.map((record) => record.map(nudge)),
  });
}

function runCase(samples, next) {
  const parts = Array.from({ length: 1 + next(3) }, () =>
    concat(next(2) ? samples[next(samples.length)] : crafted(next), Buffer.alloc(4 * next(3))),
  );
  const bytes = next(3) ? mutate(concat(...parts), next) : concat(...parts);
  const [inOrder, indexed] = [attempt(() => decompress(bytes)), attempt(() => decompressRange(bytes, 0, Infinity))];
  const { errno } = indexed;
  if (errno === Errno.LibraryError) return { errno, problem: indexed.message };
  // The index passes over blocks that it takes to be empty, so it may succeed where the decoder does not.
  if (inOrder.errno !== Errno.Ok) return { errno };
  // Trailing data that ends with a stream's footer is damage to the index alone.
  if (errno !== Errno.Ok)
    return { errno, problem: attempt(() => decompress(bytes, { trailing: 'error' })).value && indexed.message };
  return { errno, problem: Buffer.compare(indexed.value, inOrder.value) === 0 ? undefined : 'the data differs' };
}

module.exports = { createSamples, runCase };
