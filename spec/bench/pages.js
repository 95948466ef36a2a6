// lzlib-ts/web in browsers: what workers gain, and whether the page stays smooth.
const { readFileSync } = require('node:fs');
const { weigh, weighBundle } = require('../support/page-bundle');
const { root } = require('../support/tools');
const { BROWSERS, runInBrowser } = require('./browsers');
const { median, megabytesPerSecond, sizeName } = require('./measure');

const LONG_SIZE = 100e6;

/** Runs in the page. Gives each round's seconds on one worker and on two, for each work. */
async function raceWorkers({ compressAsync, decompressAsync }, rounds) {
  const data = await (await fetch('/data')).arrayBuffer();
  const pack = (threads) => compressAsync(data, { threads, pieceSize: Math.ceil(data.byteLength / 8) });
  // These calls also start the workers, and warm them up. Members share nothing, so repeating them flatters nobody.
  const works = [pack];
  for (const members of [await pack(2), await compressAsync(data)]) {
    const packed = await new Blob(Array(6).fill(members)).arrayBuffer();
    works.push((threads) => decompressAsync(packed, { threads }));
    await works.at(-1)(2);
  }
  const results = [];
  for (const work of works) {
    const runs = [];
    for (let round = 0; round < (work === pack ? rounds : 2 * rounds + 1); round++) {
      const seconds = [];
      for (const threads of round % 2 ? [2, 1] : [1, 2]) {
        const start = performance.now();
        await work(threads);
        seconds[threads - 1] = (performance.now() - start) / 1000;
      }
      runs.push(seconds);
    }
    results.push(runs);
  }
  return results;
}

async function webWorkers({ inputs, rounds, table }) {
  const row = table('browser', 'work', 'members', 'two workers, MB/s', 'speed, one worker = 1');
  const sample = Buffer.concat(inputs).subarray(0, 8_000_000);
  const works = [
    ['compressAsync', sample.length, 8],
    ['decompressAsync', 6 * sample.length, 48],
    ['decompressAsync', 6 * sample.length, 6],
  ];
  for (const name of Object.keys(BROWSERS)) {
    for (const [at, runs] of ((await runInBrowser(name, ['web'], sample, raceWorkers, rounds)) ?? []).entries()) {
      const [work, size, members] = works[at];
      const speed = megabytesPerSecond(size, median(runs.map(([, two]) => two)));
      row(name, `${work}, ${sizeName(size)}`, members, speed, median(runs.map(([one, two]) => one / two)).toFixed(2));
    }
  }
}

/** Runs in the page. For each work, gives the longest gaps between frames and between reports, and the reports a second. */
async function watchFrames({ compressAsync, createCompress, createDecompress, decompressAsync }, copies) {
  const blob = new Blob(Array(copies).fill(await (await fetch('/data')).blob()));
  const longestGap = (times) => times.slice(1).reduce((most, time, at) => Math.max(most, time - times[at]), 0);
  const nextFrame = () => new Promise(globalThis.requestAnimationFrame);
  const rows = [];
  async function watch(name, threads, work) {
    const [frames, reports] = [[], []];
    let isOver = false;
    // The browser may still be storing a Blob, or freeing the last work's memory.
    await new Promise((resolve) => setTimeout(resolve, 1000));
    await nextFrame();
    const watching = (async () => {
      for (frames.push(performance.now()); !isOver; frames.push(performance.now())) await nextFrame();
    })();
    const result = await work({ threads, onProgress: () => reports.push(performance.now()) });
    isOver = true;
    await watching;
    const rate = (1000 * (reports.length - 1)) / (reports.at(-1) - reports[0]);
    rows.push([name, threads, ...[longestGap(frames), longestGap(reports), rate].map((value) => value.toFixed(0))]);
    return result;
  }
  const through = (source, create) => (options) =>
    source.stream().pipeThrough(create(options)).pipeTo(new WritableStream());
  const data = await blob.arrayBuffer();
  const packed = await watch('compressAsync', 2, (options) => compressAsync(data, options));
  await watch('decompressAsync', 2, (options) => decompressAsync(packed, options));
  await watch('createCompress', 2, through(blob, createCompress));
  for (const threads of [2, 0]) await watch('createDecompress', threads, through(new Blob([packed]), createDecompress));
  await watch('createCompress, on a tenth', 0, through(blob.slice(0, blob.size / 10), createCompress));
  return rows;
}

async function frames({ inputs, table }) {
  // A piece is 16 MiB, so no copy finds the one before it.
  const whole = Buffer.concat(inputs).subarray(0, LONG_SIZE / 4);
  const copies = Math.min(Math.round(LONG_SIZE / whole.length), 4);
  const row = table(
    `on ${sizeName(copies * whole.length)}`,
    'threads',
    'longest gap between frames, ms',
    'between calls of `onProgress`, ms',
    'calls a second',
  );
  for (const cells of (await runInBrowser('Chromium', ['web'], whole, watchFrames, copies)) ?? []) row(...cells);
}

function bundles({ table }) {
  const row = table('what a page imports', 'minified, kB', 'gzipped, kB');
  const add = (name, { minified, gzipped }) => row(name, (minified / 1000).toFixed(1), (gzipped / 1000).toFixed(1));
  const addImport = (names, entry) => add(`\`${names} from '${entry}'\``, weighBundle(root, names, entry));
  addImport('{ Decoder }', 'lzlib-ts');
  addImport('{ MessageDecoder, MessageEncoder }', 'lzlib-ts');
  addImport('*', 'lzlib-ts');
  addImport('{ decompress }', 'lzlib-ts/xz');
  const decompressing = '{ createDecompress, decompressAsync }';
  addImport(decompressing, 'lzlib-ts/web');
  add('the same, until it needs a worker', weighBundle(root, decompressing, 'lzlib-ts/web', true));
  addImport('*', 'lzlib-ts/web');
  add('`lzlib-ts/browser.js`, as it is shipped', weigh(readFileSync(require.resolve('lzlib-ts/browser.js'))));
}

module.exports = { webWorkers, frames, bundles };
