// Has xz judge what our decoder makes of mutated .xz files. Most mutations only break a CRC, so half of
// the cases are built field by field, with odd values under right CRCs and no check on the data.
const lzma = require('lzlib-ts/lzma');
const { compress, Decoder, Encoder } = require('lzlib-ts/xz');
const { concat, mixed, randomBytes, text } = require('../../support/data');
const { flushedStream, split } = require('../../support/drive');
const { coded, stored, stream, xzPack } = require('../../support/xz');
const { mutate, some } = require('../mutations');
const { judgeByXz, missing } = require('../xz-judge');

const CHECKS = ['none', 'crc32', 'crc64', 'sha256'];
const FILTER_FLAGS = [[], ['--x86'], [], ['--arm64=start=8'], ['--delta=dist=3', '--x86'], [], []];

function createSamples() {
  const files = [compress(''), compress(concat(randomBytes(70_000), text(3000)), { check: 'none' })];
  const runs = [];
  for (let seed = 0; seed < 24; seed++) {
    const data = (seed % 3 ? mixed : text)([40, 700, 9000, 90_000][(seed >> 1) % 4], seed);
    const check = seed % 2 ? 'none' : CHECKS[(seed >> 2) % 4];
    const options = { level: seed % 10, dictionarySize: 4096, check };
    const lc = seed % 5;
    const flags = [...FILTER_FLAGS[seed % 7], `--lzma2=dict=4KiB,lc=${lc},lp=${seed % (5 - lc)},pb=${(seed >> 1) % 5}`];
    const blocks = seed % 3 ? [] : [`-T${1 + (seed % 2)}`, `--block-size=${data.length >> 2}`];
    const start = data.subarray(0, 3000);
    files.push(
      xzPack(data, `--check=${check}`, ...flags, ...blocks),
      compress(data, options),
      flushedStream(new Encoder(options), split(start, 20 + 9 * seed)),
    );
    runs.push({ size: start.length, bytes: lzma.compress(start, { size: start.length }).subarray(13) });
  }
  return { files, runs };
}

function mutatedFile({ files }, next) {
  const parts = Array.from({ length: 1 + next(2) }, () => [files[next(files.length)], Buffer.alloc(4 * next(2))]);
  return mutate(concat(...parts.flat()), next);
}

function builtFile({ runs }, next) {
  const rarely = (odd, usual) => (next(25) ? usual : odd);
  const nearly = (size) => rarely(Math.max(size + next(5) - 2, 0), size);
  const opcodes = (size) => randomBytes(size, next(1e9)).map((byte) => [0xe8, 0, 0xff, 0x94, 0x90, byte][next(6)]);
  const offset = () => (next(2) ? [] : [rarely(1, 0) + 4 * next(64), next(256), next(256), next(256)]);
  const filter = () =>
    rarely(
      [next(40), ...randomBytes(next(5), next(99))],
      [
        [3, next(256)],
        [4, ...offset()],
        [10, ...offset()],
      ][next(3)],
    );

  function chunk(_, index) {
    const data = opcodes(1 + next(200));
    if (next(2)) return { size: data.length, bytes: stored(data, rarely(1 + next(3), index > 0 ? 1 + next(2) : 1)) };
    const run = runs[next(runs.length)];
    const size = nearly(run.size);
    const fields = {
      reset: next(4) ? 3 : next(4),
      properties: rarely(next(256), 93),
      codedSize: nearly(run.bytes.length),
    };
    return { size, bytes: coded(next(20) ? run.bytes : mutate(run.bytes, next), size, fields) };
  }

  function block() {
    const parts = some(next, 0, 3, chunk);
    const chunks = parts.map(({ bytes }) => bytes);
    const data = Buffer.alloc(parts.reduce((total, { size }) => total + size, 0));
    return {
      data,
      chunks,
      codedSize: next(2) ? undefined : nearly(concat(...chunks).length + 1),
      dataSize: next(2) ? undefined : nearly(data.length),
      filters: [...some(next, 0, 3, filter), [0x21, rarely(next(64), next(12))]],
      flags: rarely(next(256), 0),
      headerPadding: some(next, 0, 5, () => rarely(1, 0)),
      padding: rarely(1, 0),
    };
  }

  const editRecords = (records) => records.map((record) => record.map(nearly));
  return stream(some(next, 0, 3, block), { checkId: 0, editRecords, indexPadding: rarely(1, 0) });
}

function runCase(samples, next) {
  return judgeByXz(Decoder, 'xz', (next(2) ? mutatedFile : builtFile)(samples, next), next);
}

module.exports = { missing, createSamples, runCase };
