// Seeded test data.
const { closeSync, openSync, readSync } = require('node:fs');

/** Gives a function that yields integers from 0 up to, and not with, its argument. */
function seeded(seed) {
  const { imul } = Math;
  let state = seed | 0;
  return (limit) => {
    state = (state + 0x9e3779b9) | 0;
    let mixed = imul(state ^ (state >>> 16), 0x21f0aaad);
    mixed = imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((mixed ^ (mixed >>> 15)) >>> 0) % limit;
  };
}

function randomBytes(size, seed = 1) {
  const next = seeded(seed);
  const bytes = Buffer.alloc(size);
  for (let index = 0; index < size; index++) bytes[index] = next(256);
  return bytes;
}

/** Made-up words, some far more common than others. */
function text(size, seed = 1) {
  const next = seeded(seed);
  const letter = () => 'etaoinshrdlucmfwypvbgk'[next(1 + next(22))];
  const words = Array.from({ length: 2000 }, () => Array.from({ length: 2 + next(8) }, letter).join(''));
  const bytes = Buffer.alloc(size);
  for (let index = 0; index < size;)
    index += bytes.write(words[next(1 + next(1 + next(2000)))] + (next(12) ? ' ' : '.\n'), index);
  return bytes;
}

/** Fixed-size records with a counter and a few changing fields, which call for reps. */
function records(size, seed = 1) {
  const next = seeded(seed);
  const record = randomBytes(24, seed);
  const bytes = Buffer.alloc(size);
  for (let index = 0; index < size; index += record.length) {
    record.writeUInt32LE(index);
    for (let changes = next(4); changes > 0; changes--) record[next(24)] = next(8);
    record.copy(bytes, index);
  }
  return bytes;
}

function periodic(size, period, seed = 1) {
  return Buffer.alloc(size, randomBytes(period, seed));
}

function fibonacci(size) {
  let [shorter, longer] = ['a', 'ab'];
  while (longer.length < size) [shorter, longer] = [longer, longer + shorter];
  return Buffer.from(longer.slice(0, size));
}

/** Stretches of all the other kinds. */
function mixed(size, seed = 1) {
  const next = seeded(seed);
  const words = text(Math.min(size, 100_000), seed);
  const kinds = [
    randomBytes,
    records,
    (count) => Buffer.alloc(count),
    (count, inner) => periodic(count, 1 + next(300), inner),
    fibonacci,
    (count) => words.subarray(next(words.length)).subarray(0, count),
  ];
  const bytes = Buffer.alloc(size);
  for (let index = 0; index < size;)
    index += kinds[next(kinds.length)](1 + next(1 + next(6000)), next(50)).copy(bytes, index);
  return bytes;
}

/** Real machine code, from Node's own program. */
function machineCode(size) {
  const [fd, bytes] = [openSync(process.execPath), Buffer.alloc(size)];
  readSync(fd, bytes, 0, size, 12e6);
  closeSync(fd);
  return bytes;
}

/** A copy with one byte replaced. A negative index counts from the end. */
function withByte(bytes, index, value) {
  const copy = Buffer.from(bytes);
  copy[index < 0 ? copy.length + index : index] = value;
  return copy;
}

/** A copy with one bit of a byte flipped. */
const withFlip = (bytes, index, bit = 0) => withByte(bytes, index, bytes.at(index) ^ (1 << bit));

/** A copy for each bit, with that bit flipped. */
const bitFlipsOf = (bytes) => Array.from({ length: 8 * bytes.length }, (_, bit) => withFlip(bytes, bit >> 3, bit & 7));

const concat = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));

/** What old lzip would have written for the same member. */
const asVersion0 = (member) => withByte(member.subarray(0, -8), 4, 0);

module.exports = {
  asVersion0,
  bitFlipsOf,
  concat,
  fibonacci,
  machineCode,
  mixed,
  periodic,
  randomBytes,
  records,
  seeded,
  text,
  withByte,
  withFlip,
};
