// Trained presets, on messages that were not among their samples.
const fs = require('node:fs');
const path = require('node:path');
const zlib = require('node:zlib');
const { MessageDecoder, MessageEncoder } = require('lzlib-ts');
const { trainPreset } = require('lzlib-ts/train');
const { seeded } = require('../support/data');
const { split } = require('../support/drive');
const { contentOf } = require('../support/plain-frames');
const { findOnPath, run } = require('../support/tools');
const { paired, sizeName, sum, timeOnce, totalLength } = require('./measure');
const { messageKinds } = require('./message-kinds');

const MAX_JUDGED = 1000;
/** Its magic, two bytes of frame header and three of block header, with no dictionary ID and no checksum. */
const ZSTD_HEADER_SIZE = 9;
const mean = (values) => sum(values) / values.length;

/** Each kind's messages, shuffled, and parted into samples and those to judge by. Equal messages stay on one side. */
function partedKinds(context) {
  return messageKinds(context, 20_000).map(([name, messages]) => {
    const next = seeded(1);
    const shuffled = [...new Map(messages.map((message) => [message.toString('latin1'), message])).values()]
      .map((message) => [next(2 ** 30), message])
      .sort(([first], [second]) => first - second)
      .map(([, message]) => message);
    const count = Math.min(shuffled.length >> 2, MAX_JUDGED);
    return { name, judged: shuffled.slice(0, count), samples: shuffled.slice(count, count + 10_000) };
  });
}

function aloneSize(messages, preset) {
  const encoder = new MessageEncoder({ preset, independent: true });
  return mean(messages.map((message) => encoder.encode(message).length));
}

const deflateSize = (messages, dictionary) =>
  mean(messages.map((message) => zlib.deflateRawSync(message, { dictionary, level: 9 }).length));

function zstdSize({ name, samples, judged }, save) {
  const folder = `${save('zstd', '')}-${name.replace(/\W/g, '')}`;
  for (const [part, messages] of Object.entries({ samples, judged })) {
    fs.mkdirSync(path.join(folder, part), { recursive: true });
    messages.forEach((message, at) => fs.writeFileSync(path.join(folder, part, String(at)), message));
  }
  if (
    run('zstd', ['-q', '--train', '-r', 'samples', '--maxdict=16384', '-o', 'dictionary'], { cwd: folder }).status !== 0
  )
    return NaN;
  return (
    run('zstd', ['-19', '-c', '--no-check', '--no-dictID', '-D', 'dictionary', '-r', 'judged'], { cwd: folder }).stdout
      .length / judged.length
  );
}

function presets(context) {
  const { save, table } = context;
  const row = table(
    'messages',
    'samples',
    'raw, bytes',
    'deflate, bytes',
    'trained, bytes',
    'trained, deflate = 1',
    'its content alone, deflate = 1',
    'zstd, bytes',
    'zstd with no header, deflate = 1',
  );
  const ratios = [];
  for (const kind of partedKinds(context)) {
    const { name, samples, judged } = kind;
    const preset = trainPreset(samples);
    const [deflate, ours] = [deflateSize(judged, contentOf(preset)), aloneSize(judged, preset)];
    const zstd = findOnPath('zstd') ? zstdSize(kind, save) : NaN;
    ratios.push(ours / deflate);
    const bytes = [totalLength(judged) / judged.length, deflate, ours].map((size) => size.toFixed(1));
    const zstdCells = zstd ? [zstd.toFixed(1), ((zstd - ZSTD_HEADER_SIZE) / deflate).toFixed(2)] : ['', ''];
    row(
      name,
      samples.length,
      ...bytes,
      (ours / deflate).toFixed(2),
      (aloneSize(judged, contentOf(preset)) / deflate).toFixed(2),
      ...zstdCells,
    );
  }
  row('mean', '', '', '', '', mean(ratios).toFixed(2), '', '', '');
}

function presetCurves(context) {
  const kinds = partedKinds(context);
  const row = context.table('content, KiB', 'samples, at most', 'mean, deflate = 1', 'worst kind, deflate = 1');
  for (const [kibibytes, count] of [
    [2, 10_000],
    [64, 10_000],
    [16, 100],
    [16, 1000],
  ]) {
    const ratios = kinds.map(({ samples, judged }) => {
      const preset = trainPreset(samples.slice(0, count), { size: kibibytes << 10 });
      return aloneSize(judged, preset) / deflateSize(judged, contentOf(preset));
    });
    row(kibibytes, count, mean(ratios).toFixed(2), Math.max(...ratios).toFixed(2));
  }
}

async function presetCosts(context) {
  const { inputs, rounds, probe, save, table } = context;
  const row = table('measure', 'figure');
  const kinds = partedKinds(context).map((kind) => ({ ...kind, preset: trainPreset(kind.samples.slice(0, 2000)) }));
  const connectionSize = (messages, preset) => {
    const encoder = new MessageEncoder({ preset });
    return totalLength(messages.map((message) => encoder.encode(message)));
  };
  for (const count of [10, 100, 1000]) {
    const ratios = kinds.flatMap(({ judged, preset }) =>
      judged.length < count
        ? []
        : connectionSize(judged.slice(0, count), preset) / connectionSize(judged.slice(0, count)),
    );
    row(`a connection's first ${count} messages: bytes, with no preset = 1`, mean(ratios).toFixed(2));
  }
  const standingAlone = (presetOf) => {
    const coders = kinds.map(({ preset }) =>
      [MessageEncoder, MessageDecoder].map((Kind) => new Kind({ preset: presetOf(preset), independent: true })),
    );
    return ({ judged }, at) => {
      const [encoder, decoder] = coders[at];
      for (const message of judged) decoder.decode(encoder.encode(message));
    };
  };
  const { speed } = await paired(
    2 * rounds + 1,
    kinds,
    standingAlone((preset) => preset),
    standingAlone(contentOf),
  );
  row('independent frames, both ends: speed, with a plain preset = 1', speed.toFixed(2));
  const presetFile = save('preset', kinds[0].preset);
  const memories = [{ presetFile }, {}].map((settings) => probe('withPreset', inputs[0], settings));
  ['new', 'after 1 kB', 'after 100 kB', 'after a reset'].forEach((stage, at) => {
    const [withPreset, without] = memories.map((sizes) => (sizes[at] / 1024).toFixed(0));
    row(`a connection's KiB, ${stage}`, `${withPreset}, or ${without} with no preset`);
  });
  const whole = Buffer.concat(inputs);
  for (const size of [1e6, 3e6, 1e7].filter((size) => size <= whole.length)) {
    const samples = split(whole.subarray(0, size), 200);
    row(`training on ${sizeName(size)}, s`, (await timeOnce(() => trainPreset(samples))).toFixed(1));
  }
}

module.exports = { presets, presetCurves, presetCosts };
