const fs = require('node:fs');
const { compress, decompress, openReader, readIndex } = require('lzlib-ts');
const { findMembers, merge, repair } = require('lzlib-ts/recover');
const { copiesWithBadSectors, withWrongByte } = require('../support/damage');
const { concat, randomBytes, seeded } = require('../support/data');
const { findOnPath, run } = require('../support/tools');
const { megabytesPerSecond, paired, time } = require('./measure');

/** Pieces of `size` bytes, taken from each input in turn. */
function piecesOf(inputs, count, size) {
  return Array.from({ length: count }, (_, index) => {
    const input = inputs[index % inputs.length];
    const start = (Math.floor(index / inputs.length) * size) % Math.max(input.length - size, 1);
    return input.subarray(start, start + size);
  });
}

/** Each case is a sound file's damaged copies. lziprecover's time includes its start and its writing. */
async function compareMending(row, name, { save }, rounds, cases, ours, option) {
  const names = cases.map((copies, index) => copies.map((bytes, copy) => save(`damaged-${index}-${copy}.lz`, bytes)));
  const output = save('fixed.lz', '');
  const unmended = new Set();
  const theirs = (_, index) => {
    const { status } = run('lziprecover', [option, '-f', '-o', output, ...names[index]]);
    if (status !== 0) unmended.add(index);
  };
  const { speed, ourSeconds } = await paired(rounds, cases, ours, theirs);
  row(
    name,
    cases.length,
    cases.length - unmended.size,
    ((1000 * ourSeconds) / cases.length).toFixed(0),
    speed.toFixed(2),
  );
}

async function mending(context) {
  const { inputs, totalSize, rounds, table } = context;
  const headings = ['damage', 'lzlib-ts repaired', 'lziprecover repaired', 'ms each', 'speed, lziprecover = 1'];
  const row = table(...headings);
  if (!findOnPath('lziprecover')) return row('lziprecover is not installed', '', '', '', '');
  const next = seeded(1);
  // A search takes longer in a larger member, so the default inputs get only a few of those.
  for (const [count, size] of [
    [50, 4000],
    [totalSize > 10_000_000 ? 14 : 2, 250_000],
  ]) {
    const cases = piecesOf(inputs, count, size).map((piece) => [withWrongByte(compress(piece), next)]);
    const name = `repair: a byte, in a member of ${size / 1000} kB of data`;
    await compareMending(row, name, context, 1, cases, ([file]) => repair(file), '-R');
  }
  for (const [name, memberSize] of [
    ['one member', Infinity],
    ['members of 100 kB', 100_000],
  ]) {
    const files = inputs.map((input) => compress(input, { level: 0, memberSize }));
    const cases = files.map((file) => copiesWithBadSectors(file, next, 2, 3));
    await compareMending(
      row,
      `merge: two copies, three zeroed sectors each, ${name}`,
      context,
      rounds,
      cases,
      (copies) => merge(copies),
      '-m',
    );
  }
}

async function searching({ inputs, table }) {
  const row = table('call', 'input', 'size, MB', 'MB/s at that size', 'at 4 times', 'at 16 times');
  const member = concat(compress(inputs[0].subarray(0, 50_000)));
  const header = member.subarray(0, 7);
  const next = seeded(1);
  const numbers = (size, valueAt) =>
    Buffer.alloc(
      size,
      Buffer.from(BigUint64Array.from({ length: 90_000 }, (_, index) => BigInt(valueAt(index))).buffer),
    );
  const asFile = (bytes) => ({ size: bytes.length, read: (buffer, position) => bytes.copy(buffer, 0, position) });
  async function measure(call, name, make) {
    const cells = [];
    const unit = call === readIndex ? 1_000_000 : 100_000;
    call(asFile(concat(member, make(unit))));
    for (const size of [unit, 4 * unit, 16 * unit]) {
      const source = asFile(concat(member, make(size)));
      cells.push(megabytesPerSecond(size, await time(() => call(source))));
    }
    row(call.name, name, unit / 1e6, ...cells);
  }
  await measure(readIndex, 'trailing random bytes', randomBytes);
  await measure(readIndex, 'trailing zeros', (size) => Buffer.alloc(size));
  await measure(readIndex, 'trailing small numbers', (size) => numbers(size, () => next(100_000)));
  await measure(readIndex, 'trailing false trailers', (size) =>
    numbers(size, (index) => [2 ** 50, 90_000, 41 + 8 * next(9000)][index % 3]),
  );
  await measure(findMembers, 'intact members', (size) => Buffer.alloc(size, member));
  await measure(findMembers, 'a false header in each 7 bytes', (size) => Buffer.alloc(size, header));
  await measure(findMembers, 'false headers before zeros', (size) =>
    Buffer.alloc(size, concat(header, Buffer.alloc(1000))),
  );
}

async function reader({ inputs, rounds, save, table }) {
  const headings = ['reads to index', 'reads for a range, with a saved index', "each member's first 512 bytes: reads"];
  const row = table('members', 'MB', ...headings, 'time, decompress = 1');
  for (const [count, size] of [
    [4000, 1500],
    [1000, 7000],
    [100, 70_000],
  ]) {
    const archive = concat(...piecesOf(inputs, count, size).map((piece) => compress(piece, { level: 0 })));
    const file = await fs.promises.open(save('archive.lz', archive));
    let reads = 0;
    const source = {
      size: archive.length,
      read: async (buffer, position) => (reads++, (await file.read(buffer, 0, buffer.length, position)).bytesRead),
    };
    const countReads = async (work) => ((reads = 0), await work(), reads);
    const index = JSON.parse(JSON.stringify(readIndex(archive)));
    const middle = index.dataSize >> 1;
    async function list() {
      const opened = await openReader(source);
      for (const { dataOffset } of opened.index.members) await opened.read(dataOffset, dataOffset + 512);
    }
    const counts = [
      await countReads(() => openReader(source)),
      await countReads(async () => (await openReader(source, { index })).read(middle, middle + 100)),
      await countReads(list),
    ];
    const { speed } = await paired(rounds, [archive], list, (bytes) => decompress(bytes));
    await file.close();
    row(count, (archive.length / 1e6).toFixed(1), ...counts, (1 / speed).toFixed(2));
  }
}

module.exports = { mending, reader, searching };
