const { once } = require('node:events');
const zlib = require('node:zlib');
const { MessageEncoder } = require('lzlib-ts');
const { createMessageCompress, createMessageDecompress } = require('lzlib-ts/node');
const { trainPreset } = require('lzlib-ts/train');
const { cpuSeconds, geometricMean, median, totalLength } = require('./measure');
const { messageKinds, rpcReplies } = require('./message-kinds');

const LISTENERS = 1000;
const COUNTS = [1, 300];
/** A round has about this many messages of a kind, but at least `MIN_TURNS` for each connection. */
const MESSAGES_PER_ROUND = 1000;
const MIN_TURNS = 4;
/** What each connection has carried before it is timed. */
const WARM_SIZE = 10_000;

/** zlib's stream flushes in the same trip to the thread pool as it writes, which is the quickest way to use it. */
const flush = zlib.constants.Z_SYNC_FLUSH;
const openZlib = () => [zlib.createDeflateRaw({ flush }), zlib.createInflateRaw({ flush })];
const openOurs = (level) => () => [createMessageCompress({ level }), createMessageDecompress()];

/** Pipes `count` senders to their receivers. In a turn, each is given a message, and all must then arrive. */
function openPairs(open, count, messages) {
  const pairs = Array.from({ length: count }, open);
  let [turn, sizeLeft, endTurn] = [0, 0, () => {}];
  for (const [sender, receiver] of pairs)
    sender.pipe(receiver).on('data', ({ length }) => (sizeLeft -= length) || endTurn());
  function takeTurn() {
    const batch = pairs.map((_, index) => messages[(7 * index + turn) % messages.length]);
    turn++;
    sizeLeft = totalLength(batch);
    return new Promise((resolve) => {
      endTurn = resolve;
      pairs.forEach(([sender], index) => sender.write(batch[index]));
    });
  }
  return {
    /** Gives the process's CPU seconds for each message, on all its threads. */
    async run(turns) {
      const start = cpuSeconds();
      for (let done = 0; done < turns; done++) await takeTurn();
      return (cpuSeconds() - start) / turns / count;
    },
    close: () => Promise.all(pairs.map(([sender, receiver]) => (sender.end(), once(receiver, 'end')))),
  };
}

/** Node's message streams beside `node:zlib`'s streams: the CPU time for both ends. */
async function streamPairs(context) {
  const levels = [0, 1, 6];
  const row = context.table(
    'connections',
    'node:zlib, µs a message',
    ...levels.map((level) => `level ${level}, node:zlib = 1`),
  );
  for (const count of COUNTS) {
    const figures = [];
    for (const [, messages] of messageKinds(context)) {
      const sides = [openZlib, ...levels.map(openOurs)].map((open) => openPairs(open, count, messages));
      const turns = Math.max(Math.round(MESSAGES_PER_ROUND / count), MIN_TURNS);
      for (const side of sides) await side.run(Math.max(turns, (WARM_SIZE * messages.length) / totalLength(messages)));
      const runs = [];
      for (let round = 0; round <= 2 * context.rounds; round++) {
        const seconds = [];
        for (let step = 0; step < sides.length; step++) {
          const side = (round + step) % sides.length;
          seconds[side] = await sides[side].run(turns);
        }
        runs.push(seconds);
      }
      figures.push(
        sides.map((_, side) => median(runs.map((seconds) => (side ? seconds[side] / seconds[0] : 1e6 * seconds[0])))),
      );
      for (const side of sides) await side.close();
    }
    row(count, ...figures[0].map((_, side) => geometricMean(figures.map((each) => each[side])).toFixed(side ? 2 : 0)));
  }
}

/** The cost of sending one message to many listeners, with one encoder or with one each. */
function broadcast({ probe, save, table }) {
  const all = rpcReplies().map((reply) => Buffer.from(reply));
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

module.exports = { broadcast, streamPairs };
