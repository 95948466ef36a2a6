const lzip = require('lzlib-ts');
const lzma = require('lzlib-ts/lzma');
const xz = require('lzlib-ts/xz');
const { randomBytes } = require('../support/data');
const { findOnPath, run } = require('../support/tools');
const { xzPack } = require('../support/xz');
const { loadOptional } = require('./optional');
const { median, megabytesPerSecond, paired, poll, sum, switchWasm, time, totalLength } = require('./measure');

const RIVALS = {
  'xz-decompress': {
    format: 'xz',
    unpack: ({ XzReadableStream }, bytes) =>
      new Response(new XzReadableStream(new Blob([bytes]).stream())).arrayBuffer(),
  },
  '@napi-rs/lzma': { format: 'xz', unpack: (library, bytes) => library.xz.decompressSync(bytes) },
  'node-liblzma': { format: 'xz', unpack: (library, bytes) => library.unxzSync(bytes) },
  'lzma-native': { format: 'xz', unpack: (library, bytes) => library.decompress(bytes) },
  lzma1: { format: 'lzma', unpack: (library, bytes) => library.decompress(bytes) },
};

/** `xz -t` decodes as `xz -d` does, and writes nothing. The time to start it is taken off. */
async function againstCommand(command, streams, { save, rounds }) {
  const files = [...streams, xz.compress('')].map((bytes, index) => save(`${index}.xz`, bytes));
  const test = (names) => {
    if (run(command, ['-t', '-T1', ...names]).status !== 0) throw new Error('xz -t failed');
  };
  const starts = [];
  for (let count = 0; count < 5; count++) starts.push(await time(() => test(files.slice(-1))));
  const decodeAll = () => streams.forEach((stream) => poll(new xz.Decoder(), stream));
  for (const end = performance.now() + 1000; performance.now() < end;) decodeAll();
  const result = await paired(2 * rounds + 1, [files], decodeAll, test);
  return { ...result, speed: result.speed * (1 - median(starts) / result.theirSeconds) };
}

async function xzFormats(context) {
  const { inputs, totalSize, rounds, table } = context;
  const addRow = table('work', 'against', 'our MB/s', 'speed, theirs = 1', 'size, xz -6 = 1', 'on the worst file');
  const row = (...cells) => addRow(...cells, ...Array(6 - cells.length).fill(''));
  if (!findOnPath('xz')) return row('all', 'xz: not installed');
  const speedCells = ({ ourSeconds, speed }) => [megabytesPerSecond(totalSize, ourSeconds), speed.toFixed(2)];
  const packAll = (format) => inputs.map((input) => xzPack(input, '-6', `--format=${format}`));
  const streams = packAll('xz');

  for (const isWasm of [false, true]) {
    switchWasm(isWasm);
    const name = `decode .xz, with CRC-64${isWasm ? '' : ', in JavaScript'}`;
    // Since 5.6, xz decodes much faster. `NEW_XZ` names such a one, as it does for the specs.
    for (const command of ['xz', process.env.NEW_XZ].filter(Boolean)) {
      const [version] = /\d[\d.]+/.exec(run(command, ['--version']).stdout);
      row(name, `xz -t, ${version}`, ...speedCells(await againstCommand(command, streams, context)));
    }
  }
  for (const [name, { format, unpack }] of Object.entries(RIVALS)) {
    const library = await loadOptional(name);
    if (!library) {
      row(`decompress .${format}`, `${name}: not installed`);
      continue;
    }
    const { decompress } = { xz, lzma }[format];
    const items = format === 'xz' ? streams : packAll(format);
    const result = await paired(
      rounds,
      items,
      (bytes) => decompress(bytes),
      (bytes) => unpack(library, bytes),
    );
    row(`decompress .${format}`, name, ...speedCells(result));
  }

  for (const level of [0, 6]) {
    const sizes = [];
    const result = await paired(
      rounds,
      inputs,
      (input, index) => (sizes[index] = poll(new xz.Encoder({ level }), input, Infinity)),
      (input) => poll(new lzip.Encoder({ level }), input, Infinity),
    );
    const worst = Math.max(...sizes.map((size, index) => size / streams[index].length));
    const ratios = [sum(sizes) / totalLength(streams), worst].map((ratio) => ratio.toFixed(4));
    row(`encode .xz, level ${level}`, 'our lzip', ...speedCells(result), ...(level === 6 ? ratios : []));
  }
  const noise = randomBytes(2_000_000);
  row(
    'encode 2 MB of random data',
    '',
    '',
    '',
    (poll(new xz.Encoder(), noise) / xzPack(noise, '-6').length).toFixed(4),
  );
}

module.exports = { xz: xzFormats };
