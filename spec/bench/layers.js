const { Readable } = require('node:stream');
const { compress, Decoder, decompress, Encoder, LzipCompressionStream, LzipDecompressionStream } = require('lzlib-ts');
const { createCompress, createDecompress } = require('lzlib-ts/node');
const { withExamplePage } = require('../support/browser');
const { CDecoder, CEncoder } = require('../support/c-lzlib');
const { split } = require('../support/drive');
const { findOnPath } = require('../support/tools');
const { median, paired, poll, table, time } = require('./measure');

async function drain(chunks) {
  for await (const chunk of chunks) void chunk;
}

const throughWeb = (stream, input) => drain(ReadableStream.from(split(input, 1 << 16)).pipeThrough(stream));
const throughNode = (stream, input) => drain(Readable.from(split(input, 1 << 16)).pipe(stream));

async function layers({ inputs, rounds }) {
  const whole = Buffer.concat(inputs);
  const row = table('The layers: speed, polling loop = 1', 'work', 'one call', 'web stream', 'Node stream');
  async function compare(name, count, items, Kind, options, ways) {
    const cells = [];
    for (const way of ways)
      cells.push((await paired(count, items, way, (item) => poll(new Kind(options), item))).speed.toFixed(2));
    row(name, ...cells);
  }
  for (const level of [0, 6]) {
    await compare(
      `compress, level ${level}`,
      level === 0 ? 2 * rounds + 1 : rounds,
      level === 0 ? [whole] : inputs,
      Encoder,
      { level },
      [
        (input) => compress(input, { level }),
        (input) => throughWeb(new LzipCompressionStream({ level }), input),
        (input) => throughNode(createCompress({ level }), input),
      ],
    );
  }
  await compare('decompress', 3 * rounds, [compress(whole)], Decoder, {}, [
    (input) => decompress(input),
    (input) => throughWeb(new LzipDecompressionStream(), input),
    (input) => throughNode(createDecompress(), input),
  ]);
}

/** Runs in the page. Gives the seconds to compress the chosen file, and to restore it. */
async function timeInPage(level) {
  const { compress, decompress } = await import('/dist/esm/index.js');
  const data = await globalThis.document.getElementById('file').files[0].arrayBuffer();
  const start = performance.now();
  const packed = compress(data, { level });
  const middle = performance.now();
  decompress(packed);
  return [(middle - start) / 1000, (performance.now() - middle) / 1000];
}

async function chromium({ inputs, rounds }) {
  const row = table('Chromium, in one call: speed, C = 1', 'level', 'compress', 'decompress');
  if (!findOnPath('chromium')) return row('Chromium is not installed', '', '');
  const buffer = Buffer.concat(inputs.map((input) => input.subarray(0, 1_000_000)));
  await withExamplePage(async (page) => {
    // A copy of the picker has no listener, so the example itself stays idle.
    await page.$eval('#file', (picker) => picker.replaceWith(picker.cloneNode()));
    await page.setInputFiles('#file', { name: 'data', mimeType: 'application/octet-stream', buffer });
    for (const level of [0, 1, 6]) {
      const packed = compress(buffer, { level });
      const ratios = [[], []];
      for (let round = 0; round < rounds; round++) {
        const ours = await page.evaluate(timeInPage, level);
        ratios[0].push((await time(() => poll(new CEncoder({ level }), buffer))) / ours[0]);
        ratios[1].push((await time(() => poll(new CDecoder(), packed))) / ours[1]);
      }
      row(level, ...ratios.map((values) => median(values).toFixed(2)));
    }
  });
}

module.exports = { chromium, layers };
