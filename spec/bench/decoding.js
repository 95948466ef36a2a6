// Decoding, with WebAssembly and in plain JavaScript.
const { execFileSync } = require('node:child_process');
const path = require('node:path');
const library = require('lzlib-ts');
const { CDecoder, CEncoder } = require('../support/c-lzlib');
const { drive } = require('../support/drive');
const { root } = require('../support/tools');
const { BROWSERS, runInBrowser } = require('./browsers');
const { builtInInputs } = require('./inputs');
const { median, megabytesPerSecond, onBothPaths, poll, race, sizeName, totalLength } = require('./measure');

async function decoding({ inputs, rounds, table }) {
  const row = table('data', 'C, MB/s', 'WebAssembly, C = 1', 'JavaScript, C = 1');
  const pack = (items, level = 6) => items.map((input) => drive(new CEncoder({ level }), input).output);
  async function compare(name, items, streams = pack(items)) {
    const ours = onBothPaths((stream) => poll(new library.Decoder(), stream));
    const results = await race(2 * rounds + 1, streams, ours, (stream) => poll(new CDecoder(), stream));
    row(
      name,
      megabytesPerSecond(totalLength(items), results[0].theirSeconds),
      ...results.map(({ speed }) => speed.toFixed(2)),
    );
  }
  const streams = pack(inputs);
  await compare('all files', inputs, streams);
  await compare('all files, at level 0', inputs, pack(inputs, 0));
  // Inputs with no name are the built-in ones already.
  if (!inputs[0].name) return;
  for (const [index, input] of inputs.entries()) await compare(input.name, [input], [streams[index]]);
  await compare('source, JSON and machine code', builtInInputs(inputs[0].length));
}

/** Loading the package is not timed, but loading and compiling its WebAssembly is. */
function firstCall({ inputs, rounds, baseline, save, table }) {
  const ways = [
    ['WebAssembly, ms', root, ''],
    ['JavaScript, ms', root, `require(${JSON.stringify(path.join(root, 'dist/cjs/wasm.js'))}).useWasm(false);`],
    ...(baseline ? [[`${baseline.version}, ms`, baseline.folder, '']] : []),
  ];
  const row = table("a process's first `decompress`, to", ...ways.map(([name]) => name));
  const whole = Buffer.concat(inputs);
  for (const size of [300, 1e3, 3e3, 1e4, 1e5, 1e6, 1e7].filter((size) => size <= whole.length)) {
    const file = save('first.lz', library.compress(whole.subarray(0, size)));
    const scripts = ways.map(([, folder, setUp], way) =>
      save(
        `first-${way}.cjs`,
        `const { decompress } = require(${JSON.stringify(folder)}); ${setUp}
        const bytes = require('node:fs').readFileSync(${JSON.stringify(file)});
        const start = process.uptime();
        decompress(bytes);
        const milliseconds = 1000 * (process.uptime() - start);
        console.log(milliseconds);`,
      ),
    );
    const runs = Array.from({ length: 3 * rounds }, () =>
      scripts.map((script) => Number(execFileSync(process.execPath, [script]))),
    );
    row(
      size < 1e3 ? `${size} bytes` : sizeName(size),
      ...ways.map((_, way) => median(runs.map((run) => run[way])).toFixed(1)),
    );
  }
}

/** Runs in the page. The two paths take turns, after a second of each to warm up. */
async function decodeInPage({ decompress, useWasm }, rounds) {
  const packed = await (await fetch('/data')).arrayBuffer();
  const seconds = (isWasm) => {
    if (useWasm(isWasm) !== isWasm) throw new Error('no WebAssembly');
    const start = performance.now();
    decompress(packed);
    return (performance.now() - start) / 1000;
  };
  for (const isWasm of [true, false]) for (let spent = 0; spent < 1;) spent += seconds(isWasm);
  return Array.from({ length: rounds }, () => [seconds(true), seconds(false)]);
}

async function browserDecoding({ inputs, totalSize, rounds, table }) {
  const row = table('`decompress` in', 'WebAssembly, MB/s', 'JavaScript, MB/s', 'WebAssembly, JavaScript = 1');
  const packed = Buffer.concat(inputs.map((input) => library.compress(input)));
  for (const name of Object.keys(BROWSERS)) {
    const runs = await runInBrowser(name, ['index', 'wasm'], packed, decodeInPage, 2 * rounds + 1);
    if (!runs) continue;
    const speeds = [0, 1].map((way) => megabytesPerSecond(totalSize, median(runs.map((run) => run[way]))));
    row(name, ...speeds, median(runs.map(([wasm, plain]) => plain / wasm)).toFixed(2));
  }
}

module.exports = { decoding, firstCall, browserDecoding };
