// What saved states and hibernation cost, and what idle connections gain from them.
const { compress, hibernate, MessageDecoder, MessageEncoder, restoreState, saveState } = require('lzlib-ts');
const { cpuTime, geometricMean, median, sizeName, sum } = require('./measure');
const { messageKinds } = require('./message-kinds');

const WINDOW_SIZE = 1 << 16;
const PAIRS = 40;

/** Returns the first messages, up to the one that reaches `size` bytes. */
function leading(messages, size) {
  let total = 0;
  return messages.filter(({ length }) => (total += length) - length < size);
}

/** Returns the seconds that each step takes on a pair that has carried `messages`, and the sizes of `later` frames. */
function timeSteps(messages, later) {
  const pairs = Array.from({ length: PAIRS + 1 }, () => [new MessageEncoder(), new MessageDecoder()]);
  for (const [encoder, decoder] of pairs) for (const message of messages) decoder.decode(encoder.encode(message));
  const [undisturbed] = pairs.pop();
  const window = Buffer.concat(messages).subarray(-WINDOW_SIZE);
  const states = pairs.map(([encoder]) => saveState(encoder));
  const frames = [];
  const steps = {
    compress: () => compress(window, { level: 0 }),
    copy: (_, index) => states[index].slice(),
    save: ([encoder]) => saveState(encoder),
    restore: (_, index) => restoreState(new MessageDecoder(), states[index]),
    hibernate: ([encoder]) => hibernate(encoder),
    hibernateDecoder: ([, decoder]) => hibernate(decoder),
    wake: ([encoder]) => frames.push(encoder.encode(later[0])),
    wakeDecoder: ([, decoder], index) => decoder.decode(frames[index]),
  };
  const seconds = Object.entries(steps).map(([name, step]) => [name, cpuTime(() => pairs.forEach(step)) / PAIRS]);
  // The worst case for the size: the encoder wakes for every message.
  const [[sleeper]] = pairs;
  undisturbed.encode(later[0]);
  const sizeOf = (encode) => sum(later.slice(1).map((message) => encode(message).length));
  const size =
    sizeOf((each) => (hibernate(sleeper), sleeper.encode(each))) / sizeOf((each) => undisturbed.encode(each));
  return { ...Object.fromEntries(seconds), size };
}

/** A pair with the default settings, by how much it has carried. */
function hibernation(context) {
  const { rounds, probe, save, table } = context;
  const times = { hibernate: 'hibernating', wake: 'waking an encoder', wakeDecoder: 'a decoder' };
  const row = table(
    'carried',
    'KiB a pair',
    'worst kind',
    '`compress`, ms',
    ...Object.values(times),
    'later bytes, awake = 1',
    '`saveState`, µs',
    'a copy, µs',
    '`restoreState`, µs',
  );
  for (const size of [1000, 10_000, 30_000, 100_000]) {
    const kinds = messageKinds(context)
      .map(([, all]) => [leading(all, size), all.slice(leading(all, size).length).slice(0, 30)])
      .filter(([, later]) => later.length > 1);
    const runs = kinds.map((kind) => Array.from({ length: 2 * rounds + 1 }, () => timeSteps(...kind)));
    const mean = (measure) => geometricMean(runs.map((each) => median(each.map(measure))));
    const memories = kinds.map(
      ([messages]) => probe('hibernating', Buffer.alloc(0), { messageFile: saveMessages(save, messages) }) / 1024,
    );
    row(
      sizeName(size),
      ...[sum(memories) / memories.length, Math.max(...memories)].map((each) => each.toFixed(0)),
      mean((run) => 1e3 * run.compress).toFixed(2),
      ...Object.keys(times).map((name) => mean((run) => run[name] / run.compress).toFixed(2)),
      mean((run) => run.size).toFixed(3),
      ...['save', 'copy', 'restore'].map((name) => mean((run) => 1e6 * run[name]).toFixed(0)),
    );
  }
}

const saveMessages = (save, messages) =>
  save('messages.json', JSON.stringify(messages.map((each) => each.toString('latin1'))));

/** A server's process, with `node:zlib`'s streams and with ours. */
function idleConnections(context) {
  const { probe, save, table } = context;
  const messageFile = saveMessages(
    save,
    messageKinds(context).flatMap(([, messages]) => leading(messages, 200_000)),
  );
  const row = table('streams', 'connections', 'active', 'resident, MB', 'deflate = 1', 'longest delay of a timer, ms');
  for (const [count, activeShare] of [
    [1000, 0.02],
    [10_000, 0.02],
    [10_000, 0.1],
  ]) {
    const run = (side) => probe('idleConnections', Buffer.alloc(0), { side, count, activeShare, messageFile });
    const [theirs, ours] = ['deflate', 'ours'].map(run);
    for (const [name, { size, delay }] of [
      ['deflate', theirs],
      ['`hibernateAfter`', ours],
    ])
      row(
        name,
        count,
        `${100 * activeShare}%`,
        (size / 1e6).toFixed(0),
        (size / theirs.size).toFixed(2),
        delay.toFixed(0),
      );
  }
}

module.exports = { hibernation, idleConnections };
