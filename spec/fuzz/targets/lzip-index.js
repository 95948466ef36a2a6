// Reads the index and a range of lzip files with damage and false trailers. C lzlib judges both.
const { isDeepStrictEqual } = require('node:util');
const { decompressRange, Errno, readIndex } = require('lzlib-ts');
const { concat } = require('../../support/data');
const { attempt } = require('../attempt');
const { createMembers, decodeInC, isWronglyRefused, missing, trailingData } = require('../lzip-members');
const { mutate, pick, some } = require('../mutations');
const { judgeRange, pickRange } = require('../range-judge');

const createSamples = () => createMembers([0, 1, 40, 700, 9000]);

/** Changes one field of the member's trailer. Adding `previousSize` makes it point at the header before its own. */
function withFalseTrailer(bytes, previousSize, next) {
  const copy = Buffer.from(bytes);
  const offset = copy.length - pick(next, [16, 8]);
  const size = copy.readBigUInt64LE(offset);
  const claim = pick(next, [0n, size + BigInt(next(9) - 4), size + BigInt(previousSize), 1n << BigInt(next(64))]);
  if (next(5)) copy.writeBigUInt64LE(BigInt.asUintN(64, claim), offset);
  else copy.writeUInt32LE(0, copy.length - 20);
  return copy;
}

function createFile(samples, next) {
  const members = some(next, 1, 5, () => pick(next, samples).bytes).map((bytes, index, all) =>
    next(8) ? bytes : withFalseTrailer(bytes, all[index - 1]?.length ?? 0, next),
  );
  const file = concat(...members, trailingData(samples, next));
  return next(2) ? mutate(file, next) : file;
}

/** Gives at most `maxCount` bytes at a time, and throws if it is asked for any outside the file. */
const asSource = (bytes, maxCount) => ({
  size: bytes.length,
  read(buffer, position) {
    if (position < 0 || position + buffer.length > bytes.length) throw new Error('a read outside the file');
    return bytes.copy(buffer, 0, position, position + Math.min(buffer.length, maxCount));
  },
});

function judgeIndex(index, bytes) {
  if (index.errno !== Errno.Ok) return isWronglyRefused(index, bytes) ? index.message : undefined;
  const { members, isSound } = decodeInC(bytes);
  const sizesOf = (list) => list.map(({ dataSize, memberSize }) => [dataSize, memberSize]);
  if (isSound && !isDeepStrictEqual(sizesOf(index.value.members), sizesOf(members))) return 'the members differ';
  const saved = JSON.parse(JSON.stringify(index.value));
  return attempt(() => decompressRange(bytes, 0, 0, { index: saved })).message;
}

function runCase(samples, next) {
  const bytes = createFile(samples, next);
  const source = next(2) ? bytes : asSource(bytes, 1 + next(5000));
  const trailing = pick(next, ['ignore', 'ignore', 'loose', 'error']);
  const index = attempt(() => readIndex(source, { trailing }));
  const problem = index.problem ?? judgeIndex(index, bytes);
  if (problem || index.errno !== Errno.Ok) return { ...index, problem };

  const range = pickRange(Math.min(index.value.dataSize, 50_000), next);
  const read = attempt(() => decompressRange(source, ...range, { trailing, maxOutputSize: 1 << 20 }));
  if (read.errno !== Errno.Ok) return isWronglyRefused(read, bytes) ? { ...read, problem: read.message } : read;
  const dataOf = ({ memberOffset, memberSize }) => {
    const { output, members, isSound } = decodeInC(bytes.subarray(memberOffset, memberOffset + memberSize));
    return isSound && members.length === 1 ? output : undefined;
  };
  return { ...read, problem: judgeRange(read.value, range, index.value, dataOf) };
}

module.exports = { missing, createSamples, runCase };
