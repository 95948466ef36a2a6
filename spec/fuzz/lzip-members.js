// Small lzip members to build files from, and C lzlib as the judge of such files.
const { compress, Encoder, Errno } = require('lzlib-ts');
const { CDecoder, CEncoder, hasCLzlib } = require('../support/c-lzlib');
const { concat, mixed, randomBytes, text } = require('../support/data');
const { drive, flushedStream, split } = require('../support/drive');
const { pick } = require('./mutations');

const missing = hasCLzlib ? undefined : 'C lzlib (liblz.so.1)';

/** Returns `{ data, bytes }` for members with each of these sizes of data: ours, C's, and ours with many flushes. */
function createMembers(sizes) {
  return sizes.flatMap((size, seed) => {
    const options = { level: 1 + (seed % 9), dictionarySize: 4096 };
    return [
      [text(size, seed), (data) => compress(data, options)],
      [mixed(size, seed), (data) => drive(new CEncoder(options), data).output],
      [text(size, seed + 50), (data) => flushedStream(new Encoder(options), split(data, 1 + (size >> 3)))],
    ].map(([data, encode]) => ({ data, bytes: Buffer.from(encode(data)) }));
  });
}

/** Returns nothing, or bytes to follow a file. Some of those resemble a member's header or trailer. */
function trailingData(members, next) {
  const { bytes } = pick(next, members);
  const kinds = [Buffer.alloc(next(40)), randomBytes(next(80), next(1e9)), bytes.subarray(0, next(12))];
  return next(2) ? Buffer.alloc(0) : concat(pick(next, kinds), next(4) ? [] : bytes.subarray(-20));
}

/** Returns the data and the members that C finds in `bytes`, and whether that is all there is, with no error. */
function decodeInC(bytes) {
  const { output, members, errno } = drive(new CDecoder(), bytes);
  const size = members.reduce((sum, { memberSize }) => sum + memberSize, 0);
  return { output, members, errno, isSound: errno === Errno.Ok && size === bytes.length && size > 0 };
}

/** Returns whether we have failed on a file that C finds sound. lzlib before 1.14 accepts a nonzero first LZMA byte. */
function isWronglyRefused({ errno, message }, bytes) {
  return errno !== Errno.Ok && !/nonzero first/.test(message) && decodeInC(bytes).isSound;
}

module.exports = { createMembers, decodeInC, isWronglyRefused, missing, trailingData };
