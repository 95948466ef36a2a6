// The same work in other settings: a new process, the layers, bundles and browsers.
const { execFileSync } = require('node:child_process');
const { mkdirSync, symlinkSync } = require('node:fs');
const path = require('node:path');
const { Readable } = require('node:stream');
const { buildSync } = require('esbuild');
const library = require('lzlib-ts');
const { createCompress, createDecompress } = require('lzlib-ts/node');
const { split } = require('../support/drive');
const { root } = require('../support/tools');
const { BROWSERS, runInBrowser } = require('./browsers');
const { median, poll, race, time } = require('./measure');
const { loadOptional } = require('./optional');

function start({ inputs, rounds, save, table }) {
  const row = table('in a new process', 'ms');
  const data = inputs[0].subarray(0, 100_000);
  const plain = save('start', data);
  const modules = path.join(path.dirname(plain), 'node_modules');
  mkdirSync(modules);
  symlinkSync(root, path.join(modules, 'lzlib-ts'), 'junction');
  mkdirSync(path.join(modules, 'empty'));
  save('node_modules/empty/package.json', '{ "exports": "./index.js" }');
  save('node_modules/empty/index.js', '');
  const load = "library = require('lzlib-ts')";
  const read = (file) => `${load}; bytes = require('node:fs').readFileSync(${JSON.stringify(file)})`;
  for (const [name, before, work] of [
    ['`require` of an empty package, as the first with `exports`', '', "require('empty')"],
    ["`require('lzlib-ts')`, as the first", '', load],
    ["`require('lzlib-ts')`, after another package", "require('empty')", load],
    ['then a first `compress`, of 100 kB', read(plain), 'library.compress(bytes)'],
  ]) {
    const code = `${before}; began = process.uptime(); ${work}; console.log(1000 * (process.uptime() - began))`;
    const run = () => Number(execFileSync(process.execPath, [save('start.cjs', code)]));
    row(name, median(Array.from({ length: 5 * rounds }, run)).toFixed(1));
  }
}

/** The package as each bundler leaves it, minified, or null. */
const BUNDLERS = {
  esbuild: (entry) =>
    buildSync({ entryPoints: [entry], bundle: true, minify: true, format: 'cjs', write: false }).outputFiles[0].text,
  async Vite(entry) {
    const build = { write: false, lib: { entry, formats: ['cjs'] } };
    const built = await (await loadOptional('vite'))?.build({ configFile: false, logLevel: 'error', build });
    return built?.[0].output[0].code;
  },
};

async function drain(chunks) {
  for await (const chunk of chunks) void chunk;
}

const throughWeb = (stream, input) => drain(ReadableStream.from(split(input, 1 << 16)).pipeThrough(stream));
const throughNode = (stream, input) => drain(Readable.from(split(input, 1 << 16)).pipe(stream));

/** Each way compresses at a level, or with none decompresses. */
const oneCall = (from) => (input, level) =>
  level === undefined ? from.decompress(input) : from.compress(input, { level });
const LAYERS = {
  'the polling loop': (input, level) =>
    poll(level === undefined ? new library.Decoder() : new library.Encoder({ level }), input, Infinity),
  'a web stream': (input, level) =>
    throughWeb(
      level === undefined ? new library.LzipDecompressionStream() : new library.LzipCompressionStream({ level }),
      input,
    ),
  'a Node stream': (input, level) =>
    throughNode(level === undefined ? createDecompress() : createCompress({ level }), input),
};

/** Runs in the page. Each work is warmed up for a second. */
async function timeInPage({ compress, decompress, useWasm, useWasmEncoder }, rounds) {
  useWasm();
  useWasmEncoder();
  const data = await (await fetch('/data')).arrayBuffer();
  const packed = compress(data);
  const works = [() => decompress(packed), () => compress(data, { level: 0 }), () => compress(data)];
  const seconds = (work) => {
    const start = performance.now();
    work();
    return (performance.now() - start) / 1000;
  };
  const samples = works.map((work) => {
    for (let spent = 0; spent < 1;) spent += seconds(work);
    return Array.from({ length: rounds }, () => seconds(work));
  });
  return samples;
}

async function settings({ inputs, rounds, save, table }) {
  const row = table('speed, one call in Node = 1', 'decompress', 'compress, level 0', 'compress, level 6');
  const data = Buffer.concat(inputs.map((input) => input.subarray(0, input.length / 4)));
  const works = [[library.compress(data)], [data, 0], [data, 6]];
  const [index, wasm] = ['index', 'wasm'].map((name) => JSON.stringify(path.join(root, `dist/esm/${name}.js`)));
  const entry = save(
    'entry.mjs',
    `export * from ${index}; import * as wasm from ${wasm}; wasm.useWasm(); wasm.useWasmEncoder();`,
  );
  const ways = { ...LAYERS };
  for (const [name, bundle] of Object.entries(BUNDLERS)) {
    const code = await bundle(entry);
    if (code) ways[`bundled by ${name}`] = oneCall(require(save(`${name}.cjs`, code)));
  }
  const columns = [];
  for (const [input, level] of works) {
    const [reference, ...others] = [oneCall(library), ...Object.values(ways)].map((way) => () => way(input, level));
    for (const work of [reference, ...others]) await work();
    columns.push(await race(level === 6 ? rounds : 3 * rounds, [input], others, reference));
  }
  Object.keys(ways).forEach((name, way) => row(name, ...columns.map((results) => results[way].speed.toFixed(2))));

  const inNode = [];
  for (const work of works) {
    const samples = [];
    for (let round = 0; round < rounds; round++) samples.push(await time(() => oneCall(library)(...work)));
    inNode.push(median(samples));
  }
  for (const name of Object.keys(BROWSERS)) {
    const samples = await runInBrowser(name, ['index', 'wasm'], data, timeInPage, rounds);
    if (samples) row(`in ${name}`, ...samples.map((seconds, work) => (inNode[work] / median(seconds)).toFixed(2)));
  }
}

module.exports = { start, settings };
