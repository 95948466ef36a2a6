const { execFileSync } = require('node:child_process');
const { rmSync, writeFileSync } = require('node:fs');
const path = require('node:path');
const { compress, Decoder, Encoder } = require('lzlib-ts');
const { commandPath } = require('../support/command');
const { findOnPath, run } = require('../support/tools');
const { median, paired, poll, table, time } = require('./measure');

const megabytes = (size) => `${(size / 1e6).toFixed(0)} MB`;

function save(folder, name, bytes) {
  writeFileSync(path.join(folder, name), bytes);
  return path.join(folder, name);
}

const probe = (...args) =>
  Number(execFileSync(process.execPath, [path.join(__dirname, 'probe.js'), ...args.map(String)]));

function memory({ inputs, folder }) {
  const whole = Buffer.concat(inputs);
  const files = { encode: save(folder, 'whole', whole), decode: save(folder, 'whole.lz', compress(whole)) };
  files.warmDecode = files.decode;
  save(folder, 'whole.lz.small', compress(whole, { level: 0 }));
  const row = table("Resident memory at level 6, over the process's own", 'case', 'ours', 'C');
  // 10,000 of C's pairs would take 85 GB.
  row(
    'an encoder and decoder that exchanged 2 kB',
    ...[
      ['ours', 10_000],
      ['C', 100],
    ].map(([side, count]) => `${(probe('pairs', side, files.encode, count) / 1024).toFixed(0)} KiB`),
  );
  for (const [work, file] of Object.entries(files)) {
    for (const times of [1, 10])
      row(
        `${work} ${megabytes(times * whole.length)}`,
        ...['ours', 'C'].map((side) => `${(probe(work, side, file, times) / 1e6).toFixed(1)} MB`),
      );
  }
}

function slowReader({ folder }) {
  const file = save(folder, 'zeros.lz', compress(new Uint8Array(2 ** 30), { level: 1, dictionarySize: 8 << 20 }));
  const row = table('1 GiB of zeros to a slow reader', 'stream', 'peak of the whole process');
  for (const kind of ['web', 'Node']) row(kind, megabytes(probe('slowReader', 'ours', file, kind)));
}

function cold({ inputs, folder, rounds }) {
  const row = table('The first call in a new process, in ms', 'work', 'ours', 'C', 'speed, C = 1');
  for (const size of [1000, 100_000, 4_000_000]) {
    const data = inputs[0].subarray(0, size);
    const [plain, packed] = [save(folder, 'start', data), save(folder, 'start.lz', compress(data))];
    for (const [name, work, file, level] of [
      ['encode, level 0', 'firstEncode', plain, 0],
      ['encode, level 6', 'firstEncode', plain, 6],
      ['decode', 'firstDecode', packed, 6],
    ]) {
      const runs = Array.from({ length: rounds }, () => ['ours', 'C'].map((side) => probe(work, side, file, level)));
      row(
        `${name}, ${data.length} bytes`,
        ...[0, 1].map((side) => median(runs.map((pair) => pair[side])).toFixed(1)),
        median(runs.map(([ours, theirs]) => theirs / ours)).toFixed(2),
      );
    }
  }
}

async function command({ inputs, folder, rounds }) {
  const whole = Buffer.concat(inputs);
  const packed = compress(whole);
  const node = (...args) => execFileSync(process.execPath, args, { stdio: 'ignore' });
  const row = table('The command, as a whole process', 'case', 'result');
  const tiny = save(folder, 'tiny', 'a few words');
  const start = await paired(
    10 * rounds,
    [tiny],
    () => node(commandPath, '-kf', tiny),
    () => node('-e', '0'),
  );
  row('a tiny file, over `node -e 0`', `${(1000 * (start.ourSeconds - start.theirSeconds)).toFixed(0)} ms`);

  const cases = [
    ['compress', '-kf', save(folder, 'whole', whole), () => poll(new Encoder(), whole)],
    ['decompress', '-dkf', save(folder, 'packed.lz', packed), () => poll(new Decoder(), packed)],
  ];
  for (const [name, flags, file, library] of cases) {
    await time(library);
    const { speed } = await paired(
      name === 'compress' ? rounds : 3 * rounds,
      [file],
      () => node(commandPath, flags, file),
      () => [library(), node('-e', '0')],
    );
    row(`${name}: speed, the library plus Node's start = 1`, speed.toFixed(2));
  }

  if (!findOnPath('time')) return row('peak memory', 'needs GNU time');
  for (const size of [30e6, 300e6]) {
    const file = save(folder, 'large', Buffer.alloc(size, whole));
    const peakOf = (...args) =>
      megabytes(1024 * Number(run('time', ['-f%M', process.execPath, commandPath, ...args], { timeout: 0 }).stderr));
    row(`peak memory on ${megabytes(size)}: compress, decompress`, `${peakOf(file)}, ${peakOf('-d', `${file}.lz`)}`);
    rmSync(file);
  }
}

module.exports = { cold, command, memory, slowReader };
