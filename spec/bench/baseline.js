// This build beside an earlier one, for what a change should have left alone.
const path = require('node:path');
const library = require('lzlib-ts');
const { paired, poll, switchWasm } = require('./measure');
const { messageKinds } = require('./message-kinds');

/** The checkout in `folder`, which must have been built. */
function loadBaseline(folder) {
  const { version, exports } = require(path.join(folder, 'package.json'));
  // Releases before 0.3.0 have no WebAssembly.
  const wasm = exports['./wasm'] && require(path.join(folder, 'dist/cjs/wasm.js'));
  return { folder, version, library: require(folder), wasm };
}

function converse({ MessageEncoder, MessageDecoder }, messages, options) {
  const [encoder, decoder] = [new MessageEncoder(options), new MessageDecoder(options)];
  for (const message of messages) decoder.decode(encoder.encode(message));
}

async function unchanged({ inputs, kindSet, rounds, baseline, table }) {
  if (!baseline) return console.log('This needs --baseline.');
  const row = table('work', `speed, ${baseline.version} = 1`);
  async function compare(name, items, work) {
    const sides = [library, baseline.library].map((side) => (item) => work(side, item));
    await paired(1, items, ...sides);
    row(name, (await paired(2 * rounds + 1, items, ...sides)).speed.toFixed(2));
  }
  function switchBoth(isOn) {
    switchWasm(isOn);
    baseline.wasm?.useWasm(isOn);
    baseline.wasm?.useWasmEncoder?.(isOn);
  }
  const samples = inputs.map((input) => input.subarray(0, 1e6));
  const streams = samples.map((input) => library.compress(input));
  for (const isOn of [false, true]) {
    switchBoth(isOn);
    const name = `decoding in ${isOn ? 'WebAssembly' : 'JavaScript'}`;
    await compare(name, streams, ({ Decoder }, stream) => poll(new Decoder(), stream));
  }
  const kinds = messageKinds({ inputs, kindSet }).map(([, messages]) => messages.slice(0, 1000));
  for (const options of [{ level: 0 }, { level: 6 }, { level: 0, frames: 'lzlib' }]) {
    await compare(`${options.frames ?? 'compact'} frames, level ${options.level}`, kinds, (side, messages) =>
      converse(side, messages, options),
    );
  }
  const short = samples.map((input) => input.subarray(0, 300_000));
  switchBoth(false);
  for (const [name, items, level, writeSize] of [
    ['level 0', samples, 0],
    ['in writes, level 6', short, 6],
    ['whole input, level 6', short, 6, Infinity],
  ]) {
    const work = ({ Encoder }, input) => poll(new Encoder({ level }), input, writeSize);
    await compare(`encoding in JavaScript, ${name}`, items, work);
  }
  switchBoth(true);
}

module.exports = { loadBaseline, unchanged };
