const lzip = require('lzlib-ts');
const lzma = require('lzlib-ts/lzma');
const xz = require('lzlib-ts/xz');
const { split } = require('../support/drive');
const { median, switchWasm } = require('./measure');

const TIME_LIMIT = 1;
const WRITE_SIZE = 1 << 16;
const buffer = new Uint8Array(1 << 16);

/** Runs a coder to its end, and yields the milliseconds of each read. Unless `isWhole`, it writes only when it must. */
function* timedReads(coder, input, isWhole) {
  for (let written = 0; !coder.finished();) {
    while (written < input.length && coder.writeSize() > 0 && (isWhole || !coder.hasWork()))
      written += coder.write(input, written, Math.min(WRITE_SIZE, input.length - written));
    if (written === input.length) coder.finish();
    const start = performance.now();
    if (coder.read(buffer) < 0) throw new Error(coder.errorMessage());
    yield performance.now() - start;
  }
  coder.close();
}

/** Codes the input with the limit and without. Gives the reads with the limit in rising order, and their speed. */
function compare({ create, input, isWhole }, round) {
  const runs = [];
  for (const side of round % 2 ? [0, 1] : [1, 0]) {
    const start = performance.now();
    const reads = [...timedReads(create({ timeLimit: [TIME_LIMIT, Infinity][side] }), input, isWhole)];
    runs[side] = { reads, time: performance.now() - start };
  }
  return { reads: runs[0].reads.sort((a, b) => a - b), speed: runs[1].time / runs[0].time };
}

/** Gives the work to measure, by name. */
function cases(inputs, levels) {
  const share = (size) => Buffer.concat(inputs.map((input) => input.subarray(0, size / inputs.length)));
  const dataFor = (level) => share(level < 1 ? 8e6 : level < 5 ? 3e6 : 1.5e6);
  const encode = (format, level, options, isWhole) => ({
    create: (limit) => new format.Encoder({ level, ...options, ...limit }),
    input: dataFor(level),
    isWhole,
  });
  const decode = (Decoder, input) => ({ create: (limit) => new Decoder(limit), input });
  const messageEncoder = new lzip.MessageStreamEncoder({ level: 0 });
  const stream = [...split(share(12e6), WRITE_SIZE), null].map((chunk) => {
    if (chunk) messageEncoder.write(chunk);
    else messageEncoder.finish();
    const output = new Uint8Array(2 * WRITE_SIZE);
    return output.subarray(0, messageEncoder.read(output));
  });
  // The input is several times this dictionary, so that the window slides and there is a series of blocks.
  const long = { bulk: true, dictionarySize: 1 << 19 };
  const blockLevels = levels.filter((level) => [4, 6, 9].includes(level));
  return [
    ...levels.map((level) => [`encode as it arrives, level ${level}`, encode(lzip, level)]),
    ...blockLevels.map((level) => [`encode whole, level ${level}`, encode(lzip, level, {}, true)]),
    ...blockLevels.map((level) => [`encode in bulk, level ${level}`, encode(lzip, level, long)]),
    ['encode .xz with x86 and SHA-256', encode(xz, 6, { filters: ['x86'], check: 'sha256' })],
    ['encode .xz in blocks', encode(xz, 6, { bulk: true, blockSize: 1 << 18 })],
    ['encode .lzma', encode(lzma, 6)],
    ['encode a message stream', encode({ Encoder: lzip.MessageStreamEncoder }, 6)],
    ...Object.entries({ lzip, '.xz': xz, '.lzma': lzma }).map(([name, format]) => [
      `decode ${name}`,
      decode(format.Decoder, format.compress(share(12e6), { level: 1 })),
    ]),
    ['decode a message stream', decode(lzip.MessageStreamDecoder, Buffer.concat(stream))],
  ];
}

/** How well reads keep to `timeLimit`, and what that costs. */
function timeLimit({ inputs, levels, rounds, table }) {
  const measures = ['99% of reads, ms', 'longest, ms', 'speed, no limit = 1'];
  const row = table(
    `with timeLimit ${TIME_LIMIT}`,
    ...['WebAssembly', 'JavaScript'].flatMap((path) => [`${path}: ${measures[0]}`, ...measures.slice(1)]),
  );
  for (const [name, work] of cases(inputs, levels)) {
    const cells = [true, false].flatMap((isWasm) => {
      // Message streams never use WebAssembly.
      if (isWasm && name.includes('message')) return ['', '', ''];
      switchWasm(isWasm);
      // The first round only warms up the JIT.
      const results = Array.from({ length: 2 * rounds }, (_, round) => compare(work, round)).slice(1);
      const share = (fraction) => median(results.map(({ reads }) => reads[Math.ceil(fraction * reads.length) - 1]));
      return [share(0.99).toFixed(2), share(1).toFixed(1), median(results.map(({ speed }) => speed)).toFixed(2)];
    });
    row(name, ...cells);
  }
  switchWasm(true);
}

module.exports = { timeLimit };
