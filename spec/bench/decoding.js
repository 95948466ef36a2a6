// Decoding, with WebAssembly and in plain JavaScript.
const library = require('lzlib-ts');
const { CDecoder, CEncoder } = require('../support/c-lzlib');
const { drive } = require('../support/drive');
const { builtInInputs } = require('./inputs');
const { megabytesPerSecond, onBothPaths, poll, race, totalLength } = require('./measure');

async function decoding({ inputs, rounds, table }) {
  const row = table('data', 'C, MB/s', 'WebAssembly, C = 1', 'JavaScript, C = 1');
  const pack = (items, level = 6) => items.map((input) => drive(new CEncoder({ level }), input).output);
  async function compare(name, items, streams = pack(items)) {
    const ours = onBothPaths((stream) => poll(new library.Decoder(), stream));
    const results = await race(2 * rounds + 1, streams, ours, (stream) => poll(new CDecoder(), stream));
    row(
      name,
      megabytesPerSecond(totalLength(items), results[0].theirSeconds),
      ...results.map(({ speed }) => speed.toFixed(2)),
    );
  }
  const streams = pack(inputs);
  await compare('all files', inputs, streams);
  await compare('all files, at level 0', inputs, pack(inputs, 0));
  // Inputs with no name are the built-in ones already.
  if (!inputs[0].name) return;
  for (const [index, input] of inputs.entries()) await compare(input.name, [input], [streams[index]]);
  await compare('source, JSON and machine code', builtInInputs(inputs[0].length));
}

module.exports = { decoding };
