// Reads ranges of sound lzip and .xz files through a saved index that has been changed. Most changes only break its
// sums, so those are often mended. A range must fail, or else hold the data of members that are really there.
const { isDeepStrictEqual } = require('node:util');
const lzip = require('lzlib-ts');
const xz = require('lzlib-ts/xz');
const { concat, mixed } = require('../../support/data');
const { attempt } = require('../attempt');
const { pick, some } = require('../mutations');
const { judgeRange, pickRange } = require('../range-judge');

const CHECKS = ['none', 'crc32', 'crc64', 'sha256'];
const ODD_VALUES = [0, -1, 0.5, 2 ** 31, 2 ** 32, 2 ** 53 - 1, 2 ** 53, null, undefined, '1', true, [], {}, 'toString'];

function createSamples() {
  return [lzip, xz].flatMap((format) =>
    Array.from({ length: 12 }, (_, seed) => {
      const parts = [0, 1, 2, 3].map((part) => mixed([0, 40, 40, 700, 9000][(seed + part * part) % 5], seed + part));
      const options = (part) => (format === xz ? { level: 1, blockSize: 4096, check: CHECKS[(seed + part) % 4] } : {});
      const members = parts.map((data, part) => format.compress(data, options(part)));
      const bytes = concat(...members, Buffer.alloc(4 * (seed % 3)));
      return { format, bytes, data: concat(...parts), index: format.readIndex(bytes) };
    }),
  );
}

function changeField(object, next) {
  const name = pick(next, Object.keys(object));
  const isNumber = typeof object[name] === 'number';
  if (name === 'check' && next(2)) object.check = pick(next, CHECKS);
  else object[name] = isNumber && next(3) ? object[name] + pick(next, [-4, -1, 1, 4]) : pick(next, ODD_VALUES);
}

/** Each takes an index's members, and the position of one of them. */
const CHANGES = [
  (members, at, next) => changeField(members[at], next),
  (members, at, next) => changeField(members[at], next),
  (members, at) => members.splice(at, 1),
  (members, at, next) => members.splice(next(members.length), 0, { ...members[at] }),
  (members, at, next) => members.splice(next(members.length), 0, ...members.splice(at, 1)),
  (members, at) => {
    const [joined = {}] = members.splice(at + 1, 1);
    for (const size of ['dataSize', 'memberSize', 'unpaddedSize'])
      if (size in joined) members[at][size] += joined[size];
  },
];

/** Makes the offsets and totals follow from the members' sizes. Only lzip has no gaps between its members. */
function mend(index, format, fileSize) {
  let [dataEnd, end] = [0, 0];
  for (const member of index.members) {
    if (format === xz) member.memberSize = 4 * Math.ceil(member.unpaddedSize / 4);
    member.memberOffset = format === xz ? Math.max(member.memberOffset, end) : end;
    member.dataOffset = dataEnd;
    [dataEnd, end] = [dataEnd + member.dataSize, member.memberOffset + member.memberSize];
  }
  index.dataSize = dataEnd;
  if (format === lzip) index.trailingSize = fileSize - end;
}

function changedIndex({ format, bytes, index: original }, next) {
  const index = structuredClone(original);
  for (const change of some(next, 0, 2, () => pick(next, CHANGES)))
    if (index.members.length > 0) change(index.members, next(index.members.length), next);
  if (next(4)) mend(index, format, bytes.length);
  if (next(20) === 0) index.members[next(index.members.length + 1)] = pick(next, ODD_VALUES);
  if (next(10) === 0) changeField(index, next);
  return JSON.parse(JSON.stringify(next(50) ? index : (pick(next, ODD_VALUES) ?? null)));
}

function runCase(samples, next) {
  const sample = pick(next, samples);
  const { format, bytes, data } = sample;
  const index = changedIndex(next(20) ? sample : pick(next, samples), next);
  const range = pickRange(data.length, next);
  const read = attempt(() => format.decompressRange(bytes, ...range, { index, maxOutputSize: 1 << 20 }), /^index must/);
  if (read.errno !== lzip.Errno.Ok) {
    const isUnchanged = isDeepStrictEqual(index, JSON.parse(JSON.stringify(sample.index)));
    return isUnchanged ? { ...read, problem: read.message } : read;
  }
  const dataOf = ({ memberOffset, memberSize }) => {
    const real = sample.index.members.find((member) => member.memberOffset === memberOffset);
    return real?.memberSize === memberSize ? data.subarray(real.dataOffset).subarray(0, real.dataSize) : undefined;
  };
  return { ...read, problem: judgeRange(read.value, range, index, dataOf) };
}

module.exports = { createSamples, runCase };
