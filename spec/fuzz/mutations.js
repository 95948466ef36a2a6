const { concat, randomBytes, withByte, withFlip } = require('../support/data');

const pick = (next, choices) => choices[next(choices.length)];

/** Returns from `least` to `most` results of `create`. */
const some = (next, least, most, create) => Array.from({ length: least + next(most - least + 1) }, create);

/** Favours both ends, where the structure is. */
function place(bytes, next) {
  const near = next(Math.min(bytes.length, 30));
  return [near, bytes.length - 1 - near, next(bytes.length), next(bytes.length)][next(4)];
}

const MUTATIONS = [
  (bytes, next) => withFlip(bytes, place(bytes, next), next(8)),
  (bytes, next) => withByte(bytes, place(bytes, next), [0, 0xff, next(256)][next(3)]),
  (bytes, next) => bytes.subarray(0, place(bytes, next) + 1),
  (bytes, next, at = place(bytes, next)) => concat(bytes.subarray(0, at + 1), bytes.subarray(at + 2 + next(20))),
  (bytes, next, at = place(bytes, next)) =>
    concat(bytes.subarray(0, at), randomBytes(1 + next(20), next(1e9)), bytes.subarray(at)),
  (bytes, next, at = place(bytes, next)) =>
    Buffer.from(bytes).fill(next(2) * 0xff, at, Math.min(at + next(200), bytes.length)),
  (bytes, next) => concat(bytes.subarray(0, place(bytes, next) + 1), bytes.subarray(place(bytes, next))),
];

/** A copy with one to three changes. */
function mutate(bytes, next) {
  for (let count = 1 + next(3); count > 0 && bytes.length > 0; count--)
    bytes = MUTATIONS[next(MUTATIONS.length)](bytes, next);
  return bytes;
}

/** Sizes for `drive`, from single bytes to whole buffers. */
const chunking = (next) => ({ writeSizes: [1 + next(40), 1 + next(5000)], readSizes: [1 + next(40), 1 + next(65536)] });

module.exports = { chunking, mutate, pick, some };
