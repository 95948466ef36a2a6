// What the library leaves alone in a process of Node's.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { runScript } from './support/run-script';
import { root, useScratchFolders } from './support/tools';

const scratchFolder = useScratchFolders();
const USE_ALL = `
  const data = Buffer.alloc(200_000, 'some words ');
  for (const { compress, decompress } of [lzip, xz]) decompress(compress(data));
  node.decompressAsync(lzip.compress(data)).then(() => web.compressAsync(data, { threads: 1 })).then(report);`;
const LOAD_ALL = `const [lzip, xz, node, web] = ['', '/xz', '/node', '/web'].map((entry) => require('lzlib-ts' + entry));`;

// For coverage, lib/ is compiled file by file.
(process.env.COVERAGE ? test.skip : test)('once require has returned, no file of the package is loaded', () => {
  const script = `${LOAD_ALL}
    // As in Bun and Deno, the web entry finds a Worker, and so needs its script.
    globalThis.Worker = class { constructor() { throw new Error('none'); } };
    const before = Object.keys(require.cache);
    const report = () => console.log(Object.keys(require.cache).filter((name) => !before.includes(name)));
    ${USE_ALL}`;
  expect(runScript(script)).toBe('[]');
});

test('the encoder starts after the package has been removed', () => {
  const copy = join(scratchFolder(), 'package');
  cpSync(join(root, 'dist/cjs'), copy, { recursive: true });
  const script = `
    const { compress, decompress } = require(${JSON.stringify(copy)});
    require('node:fs').rmSync(${JSON.stringify(copy)}, { recursive: true });
    console.log(decompress(compress(Buffer.alloc(200_000, 'some words '))).length);`;
  expect(runScript(script)).toBe('200000');
});

test('where /proc cannot be read, no diagnostic report is made', () => {
  const script = `${LOAD_ALL}
    let reports = 0;
    process.report.getReport = () => ++reports;
    const fs = require('node:fs'), { readFileSync } = fs;
    fs.readFileSync = (name, ...rest) => readFileSync(String(name).replace('/proc/', '/hidden/'), ...rest);
    const report = () => console.log(reports);
    ${USE_ALL}`;
  expect(runScript(script)).toBe('0');
});
