// What WebAssembly gains where the JIT is at its weakest: in a new process, and in browsers.
const { execFileSync } = require('node:child_process');
const path = require('node:path');
const library = require('lzlib-ts');
const { root } = require('../support/tools');
const { BROWSERS, runInBrowser } = require('./browsers');
const { median, megabytesPerSecond, sizeName } = require('./measure');

/**
 * Times a process's first call of the function `name`, for data of each size. Loading the package is not timed, but
 * loading and compiling its WebAssembly is.
 */
function timeFirstCalls({ inputs, rounds, baseline, save, table }, name, sizes, toInput) {
  const ways = [
    ['WebAssembly, ms', root, ''],
    ['JavaScript, ms', root, `require(${JSON.stringify(path.join(root, 'dist/cjs/wasm.js'))}).useWasm(false);`],
    ...(baseline ? [[`${baseline.version}, ms`, baseline.folder, '']] : []),
  ];
  const row = table(`a process's first \`${name}\`, data size`, ...ways.map(([way]) => way), 'speed, JavaScript = 1');
  const whole = Buffer.concat(inputs);
  for (const size of sizes.filter((size) => size <= whole.length)) {
    const file = save('first', toInput(whole.subarray(0, size)));
    const scripts = ways.map(([, folder, setUp], way) =>
      save(
        `first-${way}.cjs`,
        `const { ${name} } = require(${JSON.stringify(folder)}); ${setUp}
        const bytes = require('node:fs').readFileSync(${JSON.stringify(file)});
        const start = process.uptime();
        ${name}(bytes);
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
      median(runs.map(([wasm, plain]) => plain / wasm)).toFixed(2),
    );
  }
}

const firstCall = (context) =>
  timeFirstCalls(context, 'decompress', [300, 1e3, 3e3, 1e4, 1e5, 1e6, 1e7], (data) => library.compress(data));
const firstCompress = (context) =>
  timeFirstCalls(context, 'compress', [300, 2100, 3e3, 1e4, 3e4, 1e5, 3e5, 1e6], (data) => data);

/** Runs in the page. The two paths take turns, after a second of each to warm up. */
async function raceInPage(library, { name, options, rounds }) {
  const input = await (await fetch('/data')).arrayBuffer();
  const seconds = (isWasm) => {
    if (library.useWasm(isWasm) !== isWasm || library.useWasmEncoder(isWasm) !== isWasm)
      throw new Error('no WebAssembly');
    const start = performance.now();
    library[name](input, options);
    return (performance.now() - start) / 1000;
  };
  for (const isWasm of [true, false]) for (let spent = 0; spent < 1;) spent += seconds(isWasm);
  return Array.from({ length: rounds }, () => [seconds(true), seconds(false)]);
}

/** Returns the cells for one call in a browser, or null if that is missing. `size` is that of the uncompressed data. */
async function raceInBrowser(browser, input, size, call) {
  const runs = await runInBrowser(browser, ['index', 'wasm'], input, raceInPage, call);
  if (!runs) return null;
  const speeds = [0, 1].map((way) => megabytesPerSecond(size, median(runs.map((run) => run[way]))));
  return [...speeds, median(runs.map(([wasm, plain]) => plain / wasm)).toFixed(2)];
}

const BROWSER_COLUMNS = ['WebAssembly, MB/s', 'JavaScript, MB/s', 'WebAssembly, JavaScript = 1'];

async function browserDecoding({ inputs, totalSize, rounds, table }) {
  const row = table('`decompress` in', ...BROWSER_COLUMNS);
  const packed = Buffer.concat(inputs.map((input) => library.compress(input)));
  for (const browser of Object.keys(BROWSERS)) {
    const cells = await raceInBrowser(browser, packed, totalSize, { name: 'decompress', rounds: 2 * rounds + 1 });
    if (cells) row(browser, ...cells);
  }
}

async function browserEncoding({ inputs, rounds, table }) {
  const row = table('`compress` in', 'level', ...BROWSER_COLUMNS);
  const data = Buffer.concat(inputs.map((input) => input.subarray(0, input.length / 4)));
  for (const browser of Object.keys(BROWSERS)) {
    for (const level of [0, 6]) {
      const call = { name: 'compress', options: { level }, rounds: level === 0 ? 3 * rounds : rounds };
      const cells = await raceInBrowser(browser, data, data.length, call);
      if (cells) row(browser, level, ...cells);
    }
  }
}

module.exports = { firstCall, firstCompress, browserDecoding, browserEncoding };
