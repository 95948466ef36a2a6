const Benchmark = require('benchmark');
const { useWasm, useWasmEncoder } = require('lzlib-ts/wasm');

const CHUNK_SIZE = 1 << 16;
const MIN_SECONDS = 0.02;
const buffer = new Uint8Array(CHUNK_SIZE);

const sum = (values) => values.reduce((total, value) => total + value, 0);

const geometricMean = (values) => Math.exp(sum(values.map(Math.log)) / values.length);

function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/**
 * One sample of the seconds that `work` takes, from Benchmark.js, which repeats it until `minTime` has passed. Rounds
 * are left to `race`: on a noisy machine, the two sides' samples must alternate.
 */
function time(work, minTime = MIN_SECONDS) {
  return new Promise((resolve, reject) => {
    // Work that is not deferred would be run once more, untimed, as a test.
    const fn = (deferred) => void (async () => work())().then(() => deferred.resolve(), reject);
    const onComplete = ({ target }) => resolve(target.stats.mean);
    new Benchmark({ fn, onComplete, defer: true, delay: 0, minSamples: 1, maxTime: -Infinity, minTime }).run();
  });
}

/** The same, for work that must not be repeated. */
const timeOnce = (work) => time(work, Number.MIN_VALUE);

/** The CPU time that the process has used, on all its threads. */
const cpuSeconds = () => sum(Object.values(process.cpuUsage())) / 1e6;

function cpuTime(work) {
  const start = cpuSeconds();
  work();
  return cpuSeconds() - start;
}

/**
 * Times `theirs` and each of `ours` back to back on each item, taking turns to go first. A round's speed is their
 * total time over ours, so more is better. Gives, for each of `ours`, the medians over the rounds.
 */
async function race(rounds, items, ours, theirs) {
  const works = [theirs, ...ours];
  const totals = [];
  for (let round = 0; round < rounds; round++) {
    const seconds = works.map(() => 0);
    for (const [index, item] of items.entries()) {
      for (let turn = 0; turn < works.length; turn++) {
        const side = (round + index + turn) % works.length;
        seconds[side] += await time(() => works[side](item, index));
      }
    }
    totals.push(seconds);
  }
  return ours.map((_, way) => ({
    speed: median(totals.map((seconds) => seconds[0] / seconds[way + 1])),
    ourSeconds: median(totals.map((seconds) => seconds[way + 1])),
    theirSeconds: median(totals.map((seconds) => seconds[0])),
    roundSeconds: totals.map((seconds) => seconds[way + 1]),
  }));
}

/** The speed of one result of a race over that of another, as the median of the rounds. */
const gainOver = (other, { roundSeconds }) =>
  median(roundSeconds.map((seconds, round) => other.roundSeconds[round] / seconds));

/** A race of two. */
const paired = async (rounds, items, ours, theirs) => (await race(rounds, items, [ours], theirs))[0];

function switchWasm(isOn) {
  useWasm(isOn);
  useWasmEncoder(isOn);
}

/** Two ways for a race: `work` with WebAssembly, and without. */
const onBothPaths = (work) =>
  [true, false].map((isWasm) => async (...args) => {
    switchWasm(isWasm);
    await work(...args);
    switchWasm(true);
  });

/** The polling loop, by default with 64 KiB writes. Closes the coder, and gives the size of the output. */
function poll(coder, input, writeSize = CHUNK_SIZE) {
  let size = 0;
  for (let written = 0; !coder.finished();) {
    if (written < input.length) written += coder.write(input, written, Math.min(writeSize, input.length - written));
    if (written === input.length) coder.finish();
    const count = coder.read(buffer);
    if (count < 0) throw new Error(coder.errorMessage());
    size += count;
  }
  coder.close();
  return size;
}

/** Flushes and decodes a short message. Gives the compressed size. */
function exchange(encoder, decoder, message) {
  encoder.write(message);
  encoder.syncFlush();
  const count = encoder.read(buffer);
  decoder.write(buffer, 0, count);
  if (decoder.read(buffer) !== message.length) throw new Error('a message did not arrive whole');
  return count;
}

const totalLength = (items) => sum(items.map(({ length }) => length));
const megabytesPerSecond = (size, seconds) => (size / 1e6 / seconds).toFixed(1);
const sizeName = (size) => (size < 1e6 ? `${Math.round(size / 1e3)} kB` : `${Number((size / 1e6).toFixed(1))} MB`);

module.exports = {
  cpuSeconds,
  cpuTime,
  exchange,
  gainOver,
  geometricMean,
  median,
  megabytesPerSecond,
  onBothPaths,
  paired,
  poll,
  race,
  sizeName,
  sum,
  switchWasm,
  time,
  timeOnce,
  totalLength,
};
