const { MessageEncoder } = require('lzlib-ts');
const { trainPreset } = require('lzlib-ts/train');
const { split } = require('../support/drive');
const { median, sum, totalLength } = require('./measure');
const { messageKinds } = require('./message-kinds');
const { converse, framed, onByteStream } = require('./messages');

const LISTENERS = 1000;

function bytesPerMessage(connection, messages) {
  const size = sum(messages.map((message) => connection.send(message)));
  connection.close();
  return size / messages.length;
}

/** The speed of message streams over that of compact frames, as the median of paired runs. */
async function speedRatio(level, count, messages, rounds) {
  const opens = [() => framed({ level }), () => onByteStream({ level })];
  const ratios = [];
  for (let round = 0; round <= 2 * rounds; round++) {
    const seconds = [];
    for (const side of round % 2 ? [0, 1] : [1, 0]) seconds[side] = await converse(opens[side], count, messages, level);
    ratios.push(seconds[0] / seconds[1]);
  }
  return median(ratios);
}

/** Message streams beside compact frames. */
async function messageStreams({ inputs, rounds, probe, table }) {
  const columns = [
    'bytes a message more',
    'speed at level 0',
    'at level 6',
    'with 500 connections, level 0',
    'level 6',
  ];
  const row = table('messages', ...columns);
  const whole = Buffer.concat(inputs.map((input) => input.subarray(0, 300_000)));
  const slices = [16, 4000, 16_000, 40_000].map((size) => [
    `slices of ${size} bytes`,
    split(whole, size).slice(0, 20_000),
  ]);
  const kinds = [...messageKinds(inputs), ...slices];
  // The JIT's warm-up is not the first kind's fault.
  for (const level of [0, 6]) for (const [, messages] of kinds) await speedRatio(level, 1, messages, 0);
  for (const [kind, messages] of kinds) {
    const extra = bytesPerMessage(onByteStream(), messages) - bytesPerMessage(framed(), messages);
    const speeds = [];
    for (const count of totalLength(messages) / messages.length > 2000 ? [1] : [1, 500])
      for (const level of [0, 6]) speeds.push((await speedRatio(level, count, messages, rounds)).toFixed(2));
    row(kind, extra.toFixed(2), ...[...speeds, '', ''].slice(0, 4));
  }
  const memoryRatio = (level) => {
    const memory = (name) => probe('connections', inputs[0], { name, options: { level } });
    return median(Array.from({ length: rounds }, () => memory('onByteStream') / memory('framed'))).toFixed(2);
  };
  row('memory after 100 kB', '', '', '', memoryRatio(0), memoryRatio(6));
}

/** The cost of sending one message to many listeners, with one encoder or with one each. */
function broadcast({ inputs, probe, save, table }) {
  const [, all] = messageKinds(inputs).find(([kind]) => kind === 'JSON-RPC replies');
  const messages = all.slice(0, 100);
  const preset = trainPreset(all.slice(100));
  const row = table(`${LISTENERS} listeners`, 'ms a message', "encoders' memory, MB", 'bytes a message');
  for (const [name, count, options] of [
    ['one shared encoder', 1, { independent: true, preset }],
    ['an encoder each', LISTENERS, {}],
  ]) {
    const encoders = Array.from({ length: count }, () => new MessageEncoder(options));
    let size = 0;
    const durations = messages.map((message) => {
      const start = performance.now();
      for (const encoder of encoders) size += encoder.encode(message).length;
      return performance.now() - start;
    });
    const settings = options.preset ? { independent: true, presetFile: save('preset', preset) } : {};
    const memory = count * probe('messageEncoder', Buffer.concat(messages), settings);
    row(name, median(durations).toFixed(2), (memory / 1e6).toFixed(1), (size / count / messages.length).toFixed(1));
  }
}

module.exports = { broadcast, messageStreams };
