// Drives an encoder of any format with random options, flushes and member limits. The fuzzer compares each read in
// JavaScript and in WebAssembly, whose memories come from earlier cases. Our decoder must give the data back.
const lzip = require('lzlib-ts');
const lzma = require('lzlib-ts/lzma');
const xz = require('lzlib-ts/xz');
const { concat, fibonacci, mixed, periodic, randomBytes, records, text } = require('../../support/data');
const { pick } = require('../mutations');

const buffer = Buffer.alloc(1 << 16);

function createSamples() {
  const size = 300_000;
  const twoLetters = randomBytes(size / 10).map((byte) => byte & 1);
  return [text(size), records(size), mixed(size), randomBytes(size), periodic(size, 7), fibonacci(size), twoLetters];
}

/** Joins slices of the samples. Most inputs are short, and some are long enough for every finder and for `bulk`. */
function createInput(samples, next) {
  const maxSize = pick(next, [50, 3000, 3000, 20_000, 20_000, 120_000]);
  const slices = Array.from({ length: 1 + next(4) }, () => {
    const sample = pick(next, samples);
    const start = next(sample.length);
    return sample.subarray(start, start + next(maxSize));
  });
  return concat(...slices, ...slices.slice(next(5)));
}

function createOptions(format, next) {
  const options = { level: next(10), bulk: next(2) === 0, workLimit: pick(next, [undefined, 100, 5000, 70_000]) };
  if (next(4)) options.dictionarySize = pick(next, [4096, 5000, 65_536, 140_000, 1 << 20]);
  if (next(4) === 0) options.matchLenLimit = 5 + next(269);
  if (format === lzip) return { ...options, memberSize: pick(next, [undefined, undefined, 4096, 30_000]) };
  const lc = next(5);
  const filters = pick(next, [undefined, undefined, [{ id: 'delta', distance: 2 }]]);
  const blocks = format === xz && { blockSize: pick(next, [undefined, 70_000]), check: pick(next, ['crc32', 'crc64']) };
  return { ...options, lc, lp: next(5 - lc), pb: next(5), filters, ...blocks };
}

/** Encodes `input`, in one to three rounds of `finish` if the format has members. Throws if a call fails. */
function encode(encoder, input, next) {
  const chunks = [];
  const maxWrite = pick(next, [1000, 70_000, Infinity]);
  const flushOdds = encoder.syncFlush ? pick(next, [2, 20, Infinity]) : Infinity;
  const ends = encoder.restartMember ? [next(input.length + 1), next(input.length + 1)].slice(next(3)) : [];
  let written = 0;
  for (const end of [...ends.sort((first, second) => first - second), input.length]) {
    do {
      if (encoder.memberFinished()) encoder.restartMember();
      written += encoder.write(input, written, Math.min(end - written, maxWrite));
      if (written === end) encoder.finish();
      else if (flushOdds < Infinity && next(flushOdds) === 0) encoder.syncFlush();
      const count = encoder.read(buffer);
      if (count < 0) throw new Error(encoder.errorMessage());
      chunks.push(Buffer.from(buffer.subarray(0, count)));
    } while (!encoder.finished());
  }
  return concat(...chunks);
}

function runCase(samples, next) {
  const format = pick(next, [lzip, lzip, xz, lzma]);
  const [input, options] = [createInput(samples, next), createOptions(format, next)];
  const encoder = new format.Encoder(options);
  try {
    const output = format.decompress(encode(encoder, input, next), format === lzma ? { filters: options.filters } : {});
    return { errno: encoder.errno(), problem: input.equals(output) ? undefined : 'the data changed' };
  } catch (error) {
    return { errno: encoder.errno(), problem: `${error.message}, with ${JSON.stringify(options)}` };
  } finally {
    encoder.close();
  }
}

module.exports = { createSamples, runCase };
