// Seeded damage. Each function gives a copy, and takes its chances from `next`, as `seeded` makes it.
const { randomBytes, withByte, withFlip } = require('./data');

const SECTOR_SIZE = 512;

/** A copy with zeros from `start` up to `end`. */
const withZeros = (bytes, start, end) => Buffer.from(bytes).fill(0, start, Math.min(end, bytes.length));

/** A copy with other bytes from `start` up to `end`. */
function withNoise(bytes, start, end, seed = 1) {
  const copy = Buffer.from(bytes);
  randomBytes(end - start, seed).copy(copy, start);
  return copy;
}

const withWrongBit = (bytes, next) => withFlip(bytes, next(bytes.length), next(8));

function withWrongByte(bytes, next) {
  const index = next(bytes.length);
  return withByte(bytes, index, bytes[index] ^ (1 + next(255)));
}

/** Copies that each have `sectorCount` sectors spoilt, by `spoil`. No sector is spoilt in two of them. */
function copiesWithBadSectors(bytes, next, copyCount, sectorCount, spoil = withZeros) {
  const sound = Array.from({ length: Math.ceil(bytes.length / SECTOR_SIZE) }, (_, index) => index * SECTOR_SIZE);
  return Array.from({ length: copyCount }, () => {
    let copy = bytes;
    for (let count = 0; count < sectorCount; count++) {
      const [start] = sound.splice(next(sound.length), 1);
      copy = spoil(copy, start, start + SECTOR_SIZE, start + 1);
    }
    return copy;
  });
}

module.exports = { copiesWithBadSectors, withNoise, withWrongBit, withWrongByte, withZeros };
