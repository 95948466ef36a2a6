const { execFileSync } = require('node:child_process');
const { readFileSync } = require('node:fs');
const { finished } = require('node:stream/promises');
const { LzipCompressionStream } = require('lzlib-ts');
const {
  compressAsync,
  createCompress,
  createMessageCompress,
  createMessageDecompress,
  decompressAsync,
} = require('lzlib-ts/node');
const { commandPath } = require('../support/command');
const { findOnPath } = require('../support/tools');
const { median, megabytesPerSecond, paired, sizeName } = require('./measure');

const LONG_SIZE = 200e6;
const TIMER_MILLISECONDS = 5;

/** Gives the most milliseconds by which a timer was late during `work`. */
async function latestTimer(work) {
  let latest = 0;
  let due = performance.now() + TIMER_MILLISECONDS;
  const look = () => {
    latest = Math.max(latest, performance.now() - due);
    due = performance.now() + TIMER_MILLISECONDS;
  };
  const timer = setInterval(look, TIMER_MILLISECONDS);
  await work();
  clearInterval(timer);
  look();
  return latest;
}

const STREAMS = {
  Node: (input) => finished(createCompress().end(input).resume()),
  web: (input) => ReadableStream.from([input]).pipeThrough(new LzipCompressionStream()).pipeTo(new WritableStream()),
  message: (input) => finished(createMessageCompress().end(input).pipe(createMessageDecompress()).resume()),
};

async function fairness({ inputs, rounds, table }) {
  const whole = Buffer.concat(inputs);
  const total = Math.min(whole.length / 2, 10_000_000);
  const row = table('streams', 'longest delay of the timer, ms', 'time, one after another = 1');
  for (const [kind, count] of [
    ['Node', 1],
    ['message', 1],
    ['Node', 10],
    ['Node', 100],
    ['web', 100],
  ]) {
    const parts = Array.from({ length: count }, (_, index) =>
      whole.subarray(index * Math.floor(whole.length / count)).subarray(0, Math.ceil(total / Math.max(count, 2))),
    );
    const delays = [];
    const atOnce = async () => void delays.push(await latestTimer(() => Promise.all(parts.map(STREAMS[kind]))));
    const inSeries = async () => {
      for (const part of parts) await STREAMS[kind](part);
    };
    const { speed } = await paired(rounds, [null], atOnce, inSeries);
    row(`${count} ${kind}, of ${parts[0].length} bytes`, median(delays).toFixed(0), (1 / speed).toFixed(2));
  }
}

async function threads({ inputs, rounds, save, table }) {
  const whole = Buffer.concat(inputs);
  const row = table('work', 'MB/s', 'compared with', 'speed ratio');
  async function compare(name, size, rival, count, ours, theirs) {
    const { speed, ourSeconds } = await paired(count, [null], ours, theirs);
    row(`${name}, ${sizeName(size)}`, megabytesPerSecond(size, ourSeconds), rival, speed.toFixed(2));
  }

  const sample = whole.subarray(0, 8_000_000);
  const pack = (count) => () => compressAsync(sample, { threads: count, pieceSize: Math.ceil(sample.length / 8) });
  // The first call also starts the workers. Pieces share nothing, so repeating them flatters nobody.
  const packed = Buffer.concat(Array(6).fill(await pack(2)()));
  const unpack = (count) => () => decompressAsync(packed, { threads: count });
  await unpack(2)();
  await compare('compressAsync', sample.length, 'one thread', rounds, pack(2), pack(1));
  await compare('decompressAsync', 6 * sample.length, 'one thread', rounds, unpack(2), unpack(1));

  if (!findOnPath('plzip')) return row('lzip-ts -n2', '', 'plzip is not installed', '');
  const run =
    (command, ...args) =>
    () =>
      void execFileSync(command, ['-n2', ...args], { stdio: 'ignore' });
  const both = (...args) => [run(commandPath, ...args), run('plzip', ...args)];
  await compare('lzip-ts -n2', whole.length, 'plzip -n2', rounds, ...both('-kf', save('once', whole)));
  // An input within a dictionary's reach would find its own repeat, so each copy is then a piece.
  const pieceOption = whole.length > 16 << 20 ? [] : [`-B${whole.length}`];
  const file = save('twice', Buffer.concat([whole, whole]));
  await compare('lzip-ts -n2', 2 * whole.length, 'plzip -n2', rounds, ...both('-kf', ...pieceOption, file));
  const copies = Math.min(Math.round(LONG_SIZE / (2 * whole.length)), 8);
  const long = save('long.lz', Buffer.concat(Array(copies).fill(readFileSync(`${file}.lz`))));
  const plain = save('plain.cjs', `require(${JSON.stringify(require.resolve('lzlib-ts/wasm'))}).useWasm(false);`);
  for (const [name, flags] of [
    ['lzip-ts -dn2', []],
    ['the same in JavaScript', ['-r', plain]],
  ]) {
    const ours = () => void execFileSync(process.execPath, [...flags, commandPath, '-cdn2', long], { stdio: 'ignore' });
    await compare(name, 2 * copies * whole.length, 'plzip -dn2', rounds, ours, run('plzip', '-cd', long));
  }
}

module.exports = { fairness, threads };
