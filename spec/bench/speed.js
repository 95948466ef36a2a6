const { writeFileSync } = require('node:fs');
const { Decoder, Encoder } = require('lzlib-ts');
const { CDecoder, CEncoder } = require('../support/c-lzlib');
const { fibonacci, periodic, randomBytes } = require('../support/data');
const { drive } = require('../support/drive');
const { builtInInputs } = require('./inputs');
const {
  gainOver,
  megabytesPerSecond,
  onBothPaths,
  paired,
  poll,
  race,
  sizeName,
  sum,
  totalLength,
} = require('./measure');
const { plot } = require('./plot');

const WHOLE = Infinity;
const STREAMED = 1 << 16;
const FIRST_LEVEL = 5;

/**
 * Our encoder, fed in writes of each of `writeSizes`, against C's, whose speed does not depend on that. With
 * `inJavaScriptToo`, each result also has `gain`, the speed in WebAssembly over that in JavaScript.
 */
async function compareEncoders(rounds, inputs, level, writeSizes, inJavaScriptToo = false) {
  const [ourSizes, theirSizes] = [writeSizes.map(() => []), []];
  const works = writeSizes.flatMap((size, way) => {
    const work = (input, index) => (ourSizes[way][index] = poll(new Encoder({ level }), input, size));
    return inJavaScriptToo ? onBothPaths(work) : [work];
  });
  const theirs = (input, index) => (theirSizes[index] = poll(new CEncoder({ level }), input));
  const results = await race(rounds, inputs, works, theirs);
  return writeSizes.map((_, way) => {
    const [result, plain] = inJavaScriptToo ? results.slice(2 * way) : [results[way]];
    return {
      ...result,
      gain: plain && gainOver(plain, result),
      ourSize: sum(ourSizes[way]),
      theirSize: sum(theirSizes),
    };
  });
}

/** Both decode what C wrote. */
function compareDecoders(rounds, inputs, level) {
  const streams = inputs.map((input) => drive(new CEncoder({ level }), input).output);
  const decodeWith = (Kind) => (stream) => poll(new Kind(), stream);
  return paired(rounds, streams, decodeWith(Decoder), decodeWith(CDecoder));
}

const speedAndSize = ({ speed, ourSize, theirSize }) => [speed.toFixed(2), (ourSize / theirSize).toFixed(4)];

async function speed({ inputs, totalSize, rounds, levels, table, plotFile }) {
  const row = table(
    'level',
    'C, MB/s',
    'C, bytes',
    ...['whole input', '64 KiB writes'].flatMap((way) =>
      ['speed, C = 1', 'size, C = 1', 'speed, JavaScript = 1'].map((measure) => `${way}: ${measure}`),
    ),
  );
  const points = [];
  for (const level of levels) {
    await compareEncoders(1, [inputs[0].subarray(0, 200_000)], level, [WHOLE, STREAMED], true);
    const results = await compareEncoders(rounds, inputs, level, [WHOLE, STREAMED], true);
    const cells = results.flatMap((result) => [...speedAndSize(result), result.gain.toFixed(2)]);
    const [{ theirSeconds, theirSize }] = results;
    row(level, megabytesPerSecond(totalSize, theirSeconds), theirSize, ...cells);
    const point = (name, { ourSize, speed }) => ({ name, level, size: ourSize, seconds: theirSeconds / speed });
    points.push(point('lzlib-ts, whole input', results[0]), point('lzlib-ts, 64 KiB writes', results[1]));
    points.push(point('C lzlib', { ourSize: theirSize, speed: 1 }));
  }
  writeFileSync(plotFile, plot(points, totalSize));
  console.log(`\nThe plot is in ${plotFile}`);
}

async function otherData({ inputs, rounds, levels, table }) {
  const highLevels = levels.filter((level) => level >= FIRST_LEVEL);
  const row = table('whole inputs', 'measure, C = 1', ...highLevels.map((level) => `level ${level}`));
  const largest = Math.max(...inputs.map(({ length }) => length));
  const sets = [100_000, 300_000, 700_000]
    .filter((size) => size < largest / 4)
    .map((size) => [`each file's first ${sizeName(size)}`, inputs.map((input) => input.subarray(0, size))]);
  // Inputs with no name are the built-in ones already.
  const builtIn = inputs[0].name && builtInInputs(largest);
  if (builtIn) sets.push([`source, JSON and machine code, ${sizeName(totalLength(builtIn))}`, builtIn]);
  for (const [name, items] of sets) {
    const cells = [];
    for (const level of highLevels) cells.push(speedAndSize((await compareEncoders(rounds, items, level, [WHOLE]))[0]));
    ['speed', 'size'].forEach((measure, at) => row(at === 0 ? name : '', measure, ...cells.map((cell) => cell[at])));
  }
}

const UNUSUAL = {
  zeros: (size) => Buffer.alloc(size),
  'period 3': (size) => periodic(size, 3),
  'period 100': (size) => periodic(size, 100),
  Fibonacci: fibonacci,
  random: randomBytes,
};

async function cliffs({ totalSize, rounds, table }) {
  const large = totalSize >= 1e7 ? 1e7 : 1e6;
  const levels = [0, 6, 9];
  const row = table(
    `${sizeName(large)} of`,
    'input',
    ...levels.map((level) => `level ${level}: speed, C = 1`),
    `level 6: time per byte, relative to ${sizeName(large / 10)}`,
    'decoding speed, C = 1',
  );
  for (const [name, make] of Object.entries(UNUSUAL)) {
    const input = make(large);
    const compare = (data, level) => compareEncoders(rounds, [data], level, [WHOLE, STREAMED]);
    const results = [];
    for (const level of levels) results.push(await compare(input, level));
    const small = await compare(input.subarray(0, large / 10), 6);
    const decoding = await compareDecoders(rounds, [input], 6);
    for (const [way, fed] of ['whole', 'in writes'].entries()) {
      const speeds = results.map((ways) => ways[way].speed.toFixed(2));
      const growth = results[1][way].ourSeconds / 10 / small[way].ourSeconds;
      row(name, fed, ...speeds, growth.toFixed(2), way === 0 ? decoding.speed.toFixed(2) : '');
    }
  }
}

module.exports = { speed, otherData, cliffs };
