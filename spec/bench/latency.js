const { compress, Decoder, Encoder } = require('lzlib-ts');
const { CDecoder, CEncoder } = require('../support/c-lzlib');
const { poll, sizeName, switchWasm } = require('./measure');

const WORK_LIMIT = 1024;
const RUNS = 3;

class BulkEncoder extends Encoder {
  constructor(options) {
    super({ ...options, bulk: true });
  }
}

/** The same coder, with the milliseconds of each call that may take long added to `durations`. */
function timed(coder, durations) {
  for (const method of ['read', 'write', 'finish']) {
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

/** Every run makes the same calls, so each call's least time is free of the machine's noise. */
function longestCall(code) {
  const durations = Array.from({ length: RUNS }, () => {
    const own = [];
    code((coder) => timed(coder, own));
    return own;
  });
  const least = (_, call) => Math.min(...durations.map((run) => run[call]));
  return durations[0].map(least).reduce((a, b) => Math.max(a, b));
}

/** Writes all of the input, 64 KiB at a time, before the first read. */
function pollWhole(encoder, input) {
  for (let written = 0; written < input.length;) written += encoder.write(input.subarray(written, written + (1 << 16)));
  poll(encoder, input.subarray(0, 0));
}

function latency({ inputs, table }) {
  const row = table(
    'work',
    `our longest call, with workLimit ${WORK_LIMIT}, ms`,
    'in JavaScript',
    "C's longest call, ms",
  );
  const whole = Buffer.concat(inputs);
  function compare(name, input, Ours, Theirs, level, feed) {
    const ours = [false, true].map((isWasm) => {
      switchWasm(isWasm);
      return longestCall((watch) => feed(watch(new Ours({ level, workLimit: WORK_LIMIT })), input)).toFixed(1);
    });
    const theirs = Theirs && longestCall((watch) => feed(watch(new Theirs({ level })), input));
    row(name, ...ours.reverse(), theirs?.toFixed(1) ?? '');
  }
  const block = whole.subarray(0, 16e6);
  for (const level of [6, 9]) {
    compare(`encode ${sizeName(whole.length)} as it arrives, level ${level}`, whole, Encoder, CEncoder, level, poll);
    compare(`encode ${sizeName(whole.length)} in bulk, level ${level}`, whole, BulkEncoder, null, level, poll);
    compare(`encode ${sizeName(block.length)} whole, level ${level}`, block, Encoder, null, level, pollWhole);
  }
  compare(`decode ${sizeName(whole.length)}`, compress(whole), Decoder, CDecoder, 6, poll);
}

module.exports = { latency };
