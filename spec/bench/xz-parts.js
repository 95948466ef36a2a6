// Filters, blocks on threads, and the index of .xz.
const fs = require('node:fs');
const { decompressAsync } = require('lzlib-ts/node');
const xz = require('lzlib-ts/xz');
const { buildSync } = require('esbuild');
const { findOnPath, root } = require('../support/tools');
const { xzPack } = require('../support/xz');
const { median, megabytesPerSecond, paired, sizeName, time } = require('./measure');

const programPart = (size) => {
  const program = fs.readFileSync(process.execPath);
  return program.subarray(Math.max(program.length - size, 0) >> 2).subarray(0, size);
};

/** A filter alone is no part of the package's interface, so it is taken from the source. */
async function filters({ rounds, save, table }) {
  const row = table('filter', 'encoding, MB/s', 'decoding, MB/s');
  const options = { entryPoints: [`${root}/lib/filters/catalog.ts`], bundle: true, format: 'cjs', write: false };
  const { FILTERS } = require(save('filters.cjs', buildSync(options).outputFiles[0].text));
  const bytes = Uint8Array.from(programPart(8e6));
  const view = new DataView(bytes.buffer);
  for (const [id, { create }] of Object.entries(FILTERS)) {
    const seconds = [[], []];
    for (let round = 0; round < 2 * rounds + 1; round++) {
      for (const [side, direction] of [1, -1].entries()) {
        seconds[side].push(
          await time(() => create(direction, id === 'delta' ? 4 : 0).convert(bytes, view, 0, bytes.length, 0)),
        );
      }
    }
    row(id, ...seconds.map((own) => megabytesPerSecond(bytes.length, median(own))));
  }
}

async function xzParts({ inputs, totalSize, rounds, table }) {
  const row = table('measure', 'figure');
  if (!findOnPath('xz')) return row('xz is not installed', '');
  const program = programPart(totalSize);
  const ratio = xz.compress(program, { filters: ['x86'] }).length / xzPack(program, '--x86', '--lzma2').length;
  row(
    `${sizeName(program.length)} of Node's executable with \`filters: ['x86']\`: size, \`xz --x86 --lzma2\` = 1`,
    ratio.toFixed(4),
  );

  // Each copy is then one whole block, as in a long file.
  const whole = Buffer.concat(inputs).subarray(0, 24 << 20);
  const copies = Math.min(Math.round(200e6 / whole.length), 16);
  const packed = Buffer.concat(Array(copies).fill(xzPack(whole, '-T2')));
  const unpack = (threads) => () => decompressAsync(packed, { format: 'xz', threads });
  await unpack(2)();
  const { speed } = await paired(rounds, [null], unpack(2), unpack(1));
  row(
    `decoding ${sizeName(copies * whole.length)} from \`xz -T2\` on two threads: speed, one thread = 1`,
    speed.toFixed(2),
  );

  const file = xzPack(Buffer.alloc(4096_000, whole), '-0', '--block-size=4096');
  let reads = 0;
  await xz.openReader({
    size: file.length,
    read: async (buffer, position) => (reads++, file.copy(buffer, 0, position)),
  });
  row('reads of a remote source, to index 1000 blocks', reads);
}

module.exports = { filters, xzParts };
