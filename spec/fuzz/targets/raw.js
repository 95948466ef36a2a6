// Mutates raw LZMA and raw LZMA2, and has xz judge what our decoders make of them.
const lzma = require('lzlib-ts/lzma');
const xz = require('lzlib-ts/xz');
const { mixed, text } = require('../../support/data');
const { filterFlag, xzPack } = require('../../support/xz');
const { mutate } = require('../mutations');
const { judgeByXz, missing } = require('../xz-judge');

const FILTERS = ['x86', 'arm', 'armthumb', 'arm64', 'powerpc', 'ia64', 'sparc', 'delta'];

function createSamples() {
  return Array.from({ length: 40 }, (_, seed) => {
    const data = (seed % 3 ? mixed : text)([0, 40, 700, 9000, 90_000][seed % 5], seed);
    const [lc, pb] = [(seed >> 1) % 5, (seed >> 2) % 5];
    const options = {
      raw: true,
      dictionarySize: 4096,
      lc,
      lp: seed % (5 - lc),
      pb,
      filters: seed % 2 ? [FILTERS[(seed >> 1) % 8]] : [],
    };
    const settings = `dict=4KiB,lc=${lc},lp=${options.lp},pb=${pb}`;
    const [entry, codec] = seed % 3 === 1 || seed % 4 === 0 ? [lzma, '--lzma1'] : [xz, '--lzma2'];
    const flags = [...options.filters.map(filterFlag), `${codec}=${settings}`];
    return [xzPack(data, '--format=raw', ...flags), entry.compress(data, { ...options, level: seed % 10 })].map(
      (bytes) => ({ bytes, entry, options, flags }),
    );
  }).flat();
}

function runCase(samples, next) {
  const { bytes, entry, options, flags } = samples[next(samples.length)];
  return judgeByXz(entry.Decoder, 'raw', next(8) ? mutate(Buffer.from(bytes), next) : bytes, next, options, flags);
}

module.exports = { missing, createSamples, runCase };
