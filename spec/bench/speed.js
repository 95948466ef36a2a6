const { Decoder, Encoder } = require('lzlib-ts');
const { CDecoder, CEncoder } = require('../support/c-lzlib');
const { fibonacci, periodic, randomBytes } = require('../support/data');
const { drive, split } = require('../support/drive');
const { exchange, megabytesPerSecond, paired, poll, quantile, sum, table } = require('./measure');

const MESSAGE_SIZE = 200;
const MESSAGE_BYTES_PER_FILE = 1_000_000;
const HEADINGS = ['work', 'MB/s', 'C MB/s', 'speed, C = 1', 'bytes', 'size, C = 1', 'worst file'];

/** Compares two functions that give a compressed size, and gives the figures and a table row for them. */
async function compare(rounds, inputs, ours, theirs) {
  const [ourSizes, theirSizes] = [[], []];
  const result = await paired(
    rounds,
    inputs,
    (input, index) => (ourSizes[index] = ours(input)),
    (input, index) => (theirSizes[index] = theirs(input)),
  );
  const [ourSize, theirSize] = [sum(ourSizes), sum(theirSizes)];
  const worst = Math.max(...ourSizes.map((size, index) => size / theirSizes[index]));
  const cells = [
    ...speedCells(sum(inputs.map((input) => input.length)), result),
    ourSize,
    (ourSize / theirSize).toFixed(4),
    worst.toFixed(4),
  ];
  return { ...result, ourSize, theirSize, cells };
}

function speedCells(size, { ourSeconds, theirSeconds, speed }) {
  return [megabytesPerSecond(size, ourSeconds), megabytesPerSecond(size, theirSeconds), speed.toFixed(2)];
}

const compareEncoders = (rounds, inputs, level) =>
  compare(
    rounds,
    inputs,
    (input) => poll(new Encoder({ level }), input),
    (input) => poll(new CEncoder({ level }), input),
  );

/** Both decode what C wrote. */
function compareDecoders(rounds, inputs, level) {
  const streams = inputs.map((input) => drive(new CEncoder({ level }), input).output);
  return paired(
    rounds,
    streams,
    (stream) => poll(new Decoder(), stream),
    (stream) => poll(new CDecoder(), stream),
  );
}

async function speed({ inputs, totalSize, rounds, levels, points }) {
  const row = table('Speed and size', ...HEADINGS);
  const mainLevels = levels.filter((level) => level === 0 || level === 6);
  for (const level of mainLevels)
    row(
      `decode, level ${level}`,
      ...speedCells(totalSize, await compareDecoders(2 * rounds + 1, inputs, level)),
      '',
      '',
      '',
    );
  for (const level of levels) {
    const result = await compareEncoders(rounds, inputs, level);
    row(`encode, level ${level}`, ...result.cells);
    points.push(
      { name: 'lzlib-ts', level, size: result.ourSize, seconds: result.ourSeconds },
      { name: 'C lzlib', level, size: result.theirSize, seconds: result.theirSeconds },
    );
  }
}

async function messages({ inputs, rounds }) {
  const row = table(`${MESSAGE_SIZE}-byte messages, each flushed and decoded`, ...HEADINGS);
  for (const level of [0, 6]) {
    const converse = (Sender, Receiver) => (input) => {
      const [encoder, decoder] = [new Sender({ level }), new Receiver()];
      const size = exchange(encoder, decoder, input, MESSAGE_SIZE);
      encoder.close();
      decoder.close();
      return size;
    };
    const starts = inputs.map((input) => input.subarray(0, MESSAGE_BYTES_PER_FILE));
    row(
      `level ${level}`,
      ...(await compare(rounds, starts, converse(Encoder, Decoder), converse(CEncoder, CDecoder))).cells,
    );
  }
}

async function small({ inputs, rounds }) {
  const pieces = inputs.flatMap((input) => split(input.subarray(0, 50_000), 1000));
  const compressAll = (Kind) => () => pieces.forEach((piece) => poll(new Kind({ level: 6 }), piece));
  const result = await paired(2 * rounds + 1, [null], compressAll(Encoder), compressAll(CEncoder));
  const microseconds = (seconds) => ((1e6 * seconds) / pieces.length).toFixed(0);
  table(
    'Open, compress 1 kB, finish and close, at level 6',
    'µs',
    'C µs',
    'speed, C = 1',
  )(microseconds(result.ourSeconds), microseconds(result.theirSeconds), result.speed.toFixed(2));
}

async function cliffs({ rounds }) {
  const size = 4_000_000;
  const kinds = {
    zeros: Buffer.alloc(size),
    'period 3': periodic(size, 3),
    'period 100': periodic(size, 100),
    Fibonacci: fibonacci(size),
    random: randomBytes(size),
  };
  const row = table('Unusual data: speed, C = 1 (size, C = 1)', 'data', 'level 0', 'level 6', 'level 9', 'decode');
  for (const [name, input] of Object.entries(kinds)) {
    const cells = [];
    for (const level of [0, 6, 9]) {
      const result = await compareEncoders(rounds, [input], level);
      cells.push(`${result.speed.toFixed(2)} (${(result.ourSize / result.theirSize).toFixed(3)})`);
    }
    row(name, ...cells, (await compareDecoders(rounds, [input], 6)).speed.toFixed(2));
  }
}

/** The same coder, with the milliseconds of each `read` and `write` added to `durations`. */
function timed(coder, durations) {
  for (const method of ['read', 'write']) {
    const call = coder[method].bind(coder);
    coder[method] = (...args) => {
      const start = performance.now();
      const result = call(...args);
      durations.push(performance.now() - start);
      return result;
    };
  }
  return coder;
}

async function latency({ inputs, rounds }) {
  const whole = Buffer.concat(inputs);
  const row = table(
    'All files as one stream at level 6, with workLimit 4096',
    'side',
    '99% of calls, ms',
    'longest, ms',
    "C's longest, ms",
    'speed, no limit = 1',
  );
  for (const [name, Kind, CKind, input] of [
    ['encode', Encoder, CEncoder, whole],
    ['decode', Decoder, CDecoder, drive(new CEncoder(), whole).output],
  ]) {
    const [ours, theirs] = [[], []];
    poll(timed(new Kind({ workLimit: 4096 }), ours), input);
    poll(timed(new CKind(), theirs), input);
    const { speed } = await paired(
      name === 'decode' ? 3 * rounds : rounds,
      [input],
      () => poll(new Kind({ workLimit: 4096 }), input),
      () => poll(new Kind(), input),
    );
    row(
      name,
      ...[quantile(ours, 0.99), quantile(ours, 1), quantile(theirs, 1)].map((value) => value.toFixed(1)),
      speed.toFixed(2),
    );
  }
}

module.exports = { cliffs, latency, messages, small, speed };
