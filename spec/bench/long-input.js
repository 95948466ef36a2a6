// Input of several dictionaries, which a bulk encoder searches in a series of blocks.
const fs = require('node:fs');
const { Encoder } = require('lzlib-ts');
const { CEncoder } = require('../support/c-lzlib');
const { fibonacci, periodic, randomBytes } = require('../support/data');
const { flushMessage, split } = require('../support/drive');
const { root, run } = require('../support/tools');
const {
  gainOver,
  megabytesPerSecond,
  onBothPaths,
  paired,
  poll,
  race,
  sizeName,
  sum,
  time,
  totalLength,
} = require('./measure');

const MiB = 1 << 20;

/** Three kinds of real data, of about the inputs' total size each. */
function longInputs(inputs) {
  const whole = Buffer.concat(inputs);
  const program = fs.readFileSync(process.execPath);
  const sources = ['/usr/include', '/usr/share/perl', `${root}/node_modules/typescript`].filter(fs.existsSync);
  const tar = run('sh', ['-c', `tar cf - --sort=name "$@" | head -c ${whole.length}`, '-', ...sources]).stdout;
  return {
    'the inputs as one file': whole,
    "Node's executable": program.subarray(Math.max(program.length - whole.length, 0) >> 2).subarray(0, whole.length),
    'a tar of sources': tar,
  };
}

/** The level's dictionary, or a smaller one that the input fills four times. */
function dictionaryFor(level, size) {
  const quarter = 2 ** Math.floor(Math.log2(size / 4));
  return Math.min(
    { 4: 3, 5: 4, 6: 8, 7: 16, 8: 24, 9: 32 }[level] * MiB,
    size / 4 >= 1.5 * quarter ? 1.5 * quarter : quarter,
  );
}

async function compare(rounds, input, options, inJavaScriptToo = false) {
  let ourSize, theirSize;
  const ours = () => (ourSize = poll(new Encoder({ ...options, bulk: true }), input, Infinity));
  const theirs = () => (theirSize = poll(new CEncoder(options), input));
  const [result, plain] = await race(rounds, [input], inJavaScriptToo ? onBothPaths(ours) : [ours], theirs);
  return { ...result, gain: plain && gainOver(plain, result), size: ourSize / theirSize };
}

const warmUp = (input) => poll(new Encoder({ dictionarySize: 1 << 18, bulk: true }), input.subarray(0, 1e6));

async function longInput({ inputs, rounds, levels, table }) {
  const row = table('data', 'level', 'dictionary, MiB', 'speed, C = 1', 'size, C = 1', 'speed, JavaScript = 1');
  for (const [index, [name, input]] of Object.entries(longInputs(inputs)).entries()) {
    for (const work of onBothPaths(warmUp)) await work(input);
    // The other kinds of data show that the first is no special case, and need fewer runs for that.
    const isFirst = index === 0;
    for (const level of levels.filter((level) => (isFirst ? level >= 4 : level === 6 || level === 9))) {
      const dictionarySize = dictionaryFor(level, input.length);
      const { speed, size, gain } = await compare(isFirst ? rounds : 1, input, { level, dictionarySize }, isFirst);
      const cells = [speed.toFixed(2), size.toFixed(4), gain?.toFixed(2) ?? ''];
      row(`${name}, ${sizeName(input.length)}`, level, dictionarySize / MiB, ...cells);
    }
  }
}

/** The data is the inputs in pieces of 100 kB, in turn and round and round, so that each length has the same mix. */
async function lengthCurve({ inputs, totalSize, table }) {
  const row = table('level 6, length', 'MB/s', 'MB/s without `bulk`');
  const pieces = inputs.map((input) => split(input, 100_000));
  const mix = Buffer.concat(pieces[0].flatMap((_, at) => pieces.flatMap((own) => own[at] ?? [])));
  warmUp(mix);
  for (const size of [1e5, 1e6, 4e6, 16e6, 17e6, 28e6, 200e6].filter((size) => size <= 8 * totalSize)) {
    const input = Buffer.alloc(size, mix);
    const speed = async (bulk) =>
      megabytesPerSecond(size, await time(() => poll(new Encoder({ bulk }), input, Infinity)));
    row(sizeName(size), await speed(true), size > 16e6 && size < 1e8 ? await speed(false) : '');
  }
}

async function longCliffs({ inputs, rounds, table }) {
  const dictionarySize = MiB;
  const size = 6 * dictionarySize;
  const row = table(
    `${sizeName(size)} with a dictionary of 1 MiB`,
    'compared with',
    'speed at level 6',
    'speed at level 9',
  );
  const kinds = {
    zeros: Buffer.alloc(size),
    'period 3': periodic(size, 3),
    'period 100': periodic(size, 100),
    Fibonacci: fibonacci(size),
    random: randomBytes(size),
  };
  warmUp(inputs[0]);
  for (const [name, input] of Object.entries(kinds)) {
    const cells = [];
    for (const level of [6, 9]) cells.push((await compare(rounds, input, { level, dictionarySize })).speed.toFixed(2));
    row(name, 'C', ...cells);
  }
  const input = Buffer.alloc(size / 2, Buffer.concat(inputs.map((own) => own.subarray(0, size / 2 / inputs.length))));
  const schedules = [1e3, 3e4, 14e4, 6e5].map((step) => [`a flush every ${sizeName(step)}`, split(input, step)]);
  schedules.push(['the same, after 1 MB with none', [input.subarray(0, 1e6), ...split(input.subarray(1e6), 1e3)]]);
  for (const [name, parts] of [schedules[0], schedules.pop(), ...schedules.slice(1)]) {
    const flushing = (bulk) => () => {
      const encoder = new Encoder({ dictionarySize, bulk });
      for (const part of parts) flushMessage(encoder, part);
    };
    row(
      `${sizeName(size / 2)} of the corpus: ${name}`,
      'no `bulk`',
      (await paired(rounds, [null], flushing(true), flushing(false))).speed.toFixed(2),
      '',
    );
  }
}

/** Each level beside the next, as `compress` runs them. */
async function ladder({ inputs, rounds, levels, table }) {
  const row = table('level', 'MB/s', 'speed, the next level = 1', 'size, the next level = 1');
  const samples = inputs.map((input) => input.subarray(0, 1e6));
  const sizes = levels.map(() => []);
  const works = levels.map(
    (level, at) => (input, index) => (sizes[at][index] = poll(new Encoder({ level, bulk: true }), input, Infinity)),
  );
  for (const work of works) work(samples[0].subarray(0, 200_000), 0);
  const results = await race(rounds, samples, works.slice(1), works[0]);
  const speeds = [1, ...results.map(({ speed }) => speed)];
  for (const [at, level] of levels.entries()) {
    const beside =
      at + 1 < levels.length
        ? [(speeds[at] / speeds[at + 1]).toFixed(2), (sum(sizes[at]) / sum(sizes[at + 1])).toFixed(4)]
        : ['', ''];
    row(level, megabytesPerSecond(totalLength(samples), results[0].theirSeconds / speeds[at]), ...beside);
  }
}

module.exports = { longInput, lengthCurve, longCliffs, ladder };
