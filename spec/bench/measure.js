const Benchmark = require('benchmark');

const CHUNK_SIZE = 1 << 16;
const buffer = new Uint8Array(CHUNK_SIZE);

const sum = (values) => values.reduce((total, value) => total + value, 0);
const quantile = (values, share) => values.toSorted((a, b) => a - b)[Math.floor(share * (values.length - 1))];
const median = (values) =>
  (quantile(values, 0.5) -
    quantile(
      values.map((value) => -value),
      0.5,
    )) /
  2;

/** One sample of the seconds that `work` takes. benchmark.js repeats work that is too short to time. */
function time(work) {
  return new Promise((resolve, reject) => {
    const fn = (deferred) =>
      void Promise.resolve()
        .then(work)
        .then(() => deferred.resolve(), reject);
    new Benchmark({
      fn,
      defer: true,
      minSamples: 1,
      maxTime: -1,
      minTime: 0.02,
      onComplete: ({ target }) => resolve(target.times.period),
    }).run();
  });
}

/**
 * Times `ours` and `theirs` back to back on each item, taking turns to go first. A round's ratio is their
 * total time over ours, so more is better. Gives the medians over the rounds.
 */
async function paired(rounds, items, ours, theirs) {
  const totals = [];
  for (let round = 0; round < rounds; round++) {
    const seconds = [0, 0];
    for (const [index, item] of items.entries()) {
      for (const side of (round + index) % 2 ? [0, 1] : [1, 0])
        seconds[side] += await time(() => [ours, theirs][side](item, index));
    }
    totals.push(seconds);
  }
  return {
    speed: median(totals.map(([our, their]) => their / our)),
    ourSeconds: median(totals.map(([our]) => our)),
    theirSeconds: median(totals.map(([, their]) => their)),
  };
}

/** The polling loop, with 64 KiB buffers. Closes the coder, and gives the size of the output. */
function poll(coder, input) {
  let size = 0;
  for (let written = 0; !coder.finished();) {
    if (written < input.length) written += coder.write(input, written, Math.min(CHUNK_SIZE, input.length - written));
    if (written === input.length) coder.finish();
    const count = coder.read(buffer);
    if (count < 0) throw new Error(coder.errorMessage());
    size += count;
  }
  coder.close();
  return size;
}

/** Flushes and decodes each message. Gives the compressed size. */
function exchange(encoder, decoder, data, messageSize) {
  let size = 0;
  for (let start = 0; start < data.length; start += messageSize) {
    const length = encoder.write(data, start, Math.min(messageSize, data.length - start));
    encoder.syncFlush();
    const count = encoder.read(buffer);
    decoder.write(buffer, 0, count);
    if (decoder.read(buffer) !== length) throw new Error('a message did not arrive whole');
    size += count;
  }
  return size;
}

/** Starts a Markdown table, and gives a function that prints a row. */
function table(title, ...headings) {
  const row = (...cells) => console.log(`| ${cells.join(' | ')} |`);
  console.log(`\n## ${title}\n`);
  row(...headings);
  row(...headings.map(() => '---'));
  return row;
}

const megabytesPerSecond = (size, seconds) => (size / 1e6 / seconds).toFixed(1);

module.exports = { exchange, median, megabytesPerSecond, paired, poll, quantile, sum, table, time };
