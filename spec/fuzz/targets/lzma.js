// Mutates good .lzma streams and their headers, and has xz judge what our decoder makes of them.
const { compress, Decoder } = require('lzlib-ts/lzma');
const { mixed, text } = require('../../support/data');
const { withLzmaHeader, xzPack } = require('../../support/xz');
const { mutate } = require('../mutations');
const { judgeByXz, missing } = require('../xz-judge');

function createSamples() {
  return Array.from({ length: 30 }, (_, seed) => {
    const data = (seed % 3 ? mixed : text)([0, 40, 700, 9000, 90_000][seed % 5], seed);
    const lc = (seed >> 1) % 5;
    const options = { level: seed % 10, dictionarySize: 4096 };
    return [
      xzPack(data, '--format=lzma', `--lzma1=dict=4KiB,lc=${lc},lp=${seed % (5 - lc)},pb=${(seed >> 2) % 5}`),
      compress(data, options),
      compress(data, { ...options, size: data.length }),
    ].map((bytes) => ({ bytes, size: data.length }));
  }).flat();
}

function runCase(samples, next) {
  const sample = samples[next(samples.length)];
  const size = [undefined, undefined, sample.size, -1, Math.max(sample.size + next(5) - 2, 0)][next(5)];
  let bytes = withLzmaHeader(sample.bytes, { size, properties: next(8) ? undefined : next(256) });
  if (next(4)) bytes = mutate(bytes, next);
  // xz takes only round dictionary sizes for .lzma.
  if (bytes.length >= 5) bytes = withLzmaHeader(bytes, { dictionarySize: (2 + next(2)) << (11 + next(8)) });
  return judgeByXz(Decoder, 'lzma', bytes, next);
}

module.exports = { missing, createSamples, runCase };
