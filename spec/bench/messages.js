// What a connection costs: bytes, CPU time and memory, with every codec on the calling thread.
const { CDecoder, CEncoder } = require('../support/c-lzlib');
const { cpuTime, geometricMean, median, totalLength } = require('./measure');
const { CODECS, flushed, framed } = require('./message-codecs');
const { messageKinds } = require('./message-kinds');

const MANY = 1000;
/** What each of many connections has carried before it is timed. That fills a dictionary of 64 KiB. */
const BUSY_SIZE = 70_000;
/** How many messages each of them carries in a round. */
const TURNS = 8;

/** Sends each message on its connection. Gives the bytes, and the CPU seconds at each end. */
function send(connections, messages) {
  let frames, results;
  const connectionOf = (index) => connections[index % connections.length];
  const encoding = cpuTime(() => (frames = messages.map((message, index) => connectionOf(index).encode(message))));
  const decoding = cpuTime(() => (results = frames.map((frame, index) => connectionOf(index).decode(frame))));
  if (!messages.every((message, index) => message.equals(results[index]))) throw new Error('a message was changed');
  return { size: totalLength(frames), encoding, decoding };
}

/** Gives a function that runs a round: a new connection for each kind carries all its messages. */
function oneConnection(open, kinds) {
  const round = () =>
    kinds.map((messages) => {
      const connection = open();
      const result = send([connection], messages);
      connection.close();
      return result;
    });
  // This is the JIT's warm-up.
  round();
  return round;
}

/**
 * The same for many busy connections, which are divided among the kinds. They take turns, one message at a time, so
 * that each finds its state gone from the cache.
 */
function manyConnections(open, kinds) {
  // A kind is sent round and round, so it must be too long to meet itself in the dictionary.
  const groups = kinds
    .filter((messages) => totalLength(messages) > BUSY_SIZE)
    .map((messages, _, { length }) => {
      const connections = Array.from({ length: Math.round(MANY / length) }, open);
      let turn = 0;
      const nextMessages = () => (
        turn++,
        connections.map((_, index) => messages[(7 * index + turn) % messages.length])
      );
      const takeTurn = () => send(connections, nextMessages());
      const meanSize = totalLength(messages) / messages.length;
      for (let size = 0; size < BUSY_SIZE; size += meanSize) takeTurn();
      return { connections, takeTurn };
    });
  function round() {
    const totals = groups.map(() => ({ size: 0, encoding: 0, decoding: 0 }));
    for (let turn = 0; turn < TURNS; turn++) {
      groups.forEach(({ takeTurn }, kind) => {
        for (const [key, value] of Object.entries(takeTurn())) totals[kind][key] += value;
      });
    }
    return totals;
  }
  return Object.assign(round, {
    close: () => groups.forEach(({ connections }) => connections.forEach((each) => each.close())),
  });
}

/**
 * Runs rounds of two sides, which take turns to go first. Gives a function that takes a measure of a round's result,
 * and returns for each kind the median of ours over theirs.
 */
function compare(rounds, ours, theirs) {
  const pairs = Array.from({ length: rounds }, (_, round) =>
    round % 2 ? [ours(), theirs()] : [theirs(), ours()].reverse(),
  );
  ours.close?.();
  return (measure) =>
    pairs[0][0].map((_, kind) => median(pairs.map(([our, their]) => measure(our[kind]) / measure(their[kind]))));
}

const [size, encoding, decoding] = ['size', 'encoding', 'decoding'].map((key) => (result) => result[key]);
const bothEnds = (result) => result.encoding + result.decoding;
const listsOf = (context) => messageKinds(context).map(([, messages]) => messages);

/** Each codec beside deflate, as geometric means over the kinds of message. */
function connections(context) {
  const { inputs, rounds, levels, baseline, probe, table } = context;
  const kinds = listsOf(context);
  const isWanted = ([name]) => !name.startsWith('level') || levels.includes(parseInt(name.slice('level'.length)));
  const codecs = Object.entries(CODECS).filter(isWanted);
  for (const level of baseline ? [0, 6] : [])
    codecs.push([`level ${level} of ${baseline.version}`, () => framed({ level }, baseline.library)]);
  const many = `${MANY} connections`;
  const row = table('deflate = 1', 'bytes', 'encoding', 'decoding', `encoding, ${many}`, `decoding, ${many}`, 'KiB');
  const [oneDeflate, manyDeflate] = [oneConnection, manyConnections].map((way) => way(CODECS.deflate, kinds));
  for (const [name, open] of codecs) {
    const alone = compare(2 * rounds + 1, oneConnection(open, kinds), oneDeflate);
    const together = compare(rounds, manyConnections(open, kinds), manyDeflate);
    const times = [alone, together].flatMap((ratios) => [ratios(encoding), ratios(decoding)]);
    const memory = name in CODECS ? (probe('connections', inputs[0], { name }) / 1024).toFixed(0) : '';
    row(name, geometricMean(alone(size)).toFixed(3), ...times.map((each) => geometricMean(each).toFixed(2)), memory);
  }
  manyDeflate.close();
}

/** The same for each kind, on one connection. */
function connectionKinds(context) {
  const named = messageKinds(context);
  const kinds = named.map(([, messages]) => messages);
  const levels = ['level 1', 'level 6'];
  const columns = levels.flatMap((level) => [`${level}: bytes, deflate = 1`, 'encoding']);
  const row = context.table('messages', 'mean size', 'deflate: bytes', 'µs to encode', ...columns);
  const deflate = oneConnection(CODECS.deflate, kinds);
  const results = levels.map((level) => compare(2 * context.rounds + 1, oneConnection(CODECS[level], kinds), deflate));
  deflate().forEach((own, kind) => {
    const [name, { length }] = named[kind];
    const means = [totalLength(kinds[kind]), own.size, 1e6 * own.encoding].map((total) => (total / length).toFixed(0));
    row(name, ...means, ...results.flatMap((ratios) => [size, encoding].map((each) => ratios(each)[kind].toFixed(2))));
  });
}

/** A flushed `Encoder` and its `Decoder` beside C lzlib's. */
function flushes(context) {
  const { rounds, table } = context;
  const kinds = listsOf(context);
  const columns = ['size, C = 1', 'encoding speed, C = 1', 'worst kind', 'speed of both ends, C = 1'];
  const row = table('level', 'dictionary', 'connections', ...columns);
  for (const [options, dictionary, way] of [
    [{ level: 0 }, '64 KiB', oneConnection],
    [{ level: 0 }, '64 KiB', manyConnections],
    [{ level: 3, dictionarySize: 1 << 16 }, '64 KiB', oneConnection],
    [{ level: 6, dictionarySize: 1 << 16 }, '64 KiB', oneConnection],
    [{ level: 6, dictionarySize: 1 << 16 }, '64 KiB', manyConnections],
    [{ level: 6 }, '8 MiB', oneConnection],
  ]) {
    const [ours, theirs] = [undefined, { Encoder: CEncoder, Decoder: CDecoder }].map((side) =>
      way(() => flushed(options, side), kinds),
    );
    const ratios = compare(2 * rounds + 1, ours, theirs);
    theirs.close?.();
    const times = [geometricMean(ratios(encoding)), Math.max(...ratios(encoding)), geometricMean(ratios(bothEnds))];
    const speeds = times.map((time) => (1 / time).toFixed(2));
    row(options.level, dictionary, way === oneConnection ? 1 : MANY, geometricMean(ratios(size)).toFixed(3), ...speeds);
  }
}

module.exports = { connections, connectionKinds, flushes };
