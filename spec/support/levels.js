// lzip's table of levels, as arguments for LZ_compress_open. Kept apart from the library's own copy.
const MiB = 1 << 20;

const levelSettings = [
  [65535, 16],
  [1 * MiB, 5],
  [1.5 * MiB, 6],
  [2 * MiB, 8],
  [3 * MiB, 12],
  [4 * MiB, 20],
  [8 * MiB, 36],
  [16 * MiB, 68],
  [24 * MiB, 132],
  [32 * MiB, 273],
].map(([dictionarySize, matchLenLimit]) => ({ dictionarySize, matchLenLimit }));

module.exports = { levelSettings };
