const zlib = require('node:zlib');
const {
  Decoder,
  Encoder,
  MessageDecoder,
  MessageEncoder,
  MessageStreamDecoder,
  MessageStreamEncoder,
} = require('lzlib-ts');
const { CDecoder, CEncoder } = require('../support/c-lzlib');
const { exchange, median, sum, timeOnce, totalLength } = require('./measure');
const { messageKinds } = require('./message-kinds');

const BYTES_PER_RUN = { 0: 1_000_000, 6: 300_000 };
const MIN_MESSAGES_EACH = 2;

// A connection has `send`, which takes a message all the way to the other end and gives its size on the wire.

function framed(options) {
  const [encoder, decoder] = [new MessageEncoder(options), new MessageDecoder(options)];
  function send(message) {
    const frame = encoder.encode(message);
    if (decoder.decode(frame).length !== message.length) throw new Error('a message did not arrive whole');
    return frame.length;
  }
  return { send, close: () => [encoder.close(), decoder.close()] };
}

const wire = new Uint8Array(1 << 17);
const received = new Uint8Array(1 << 17);

/** A message stream, for messages that fit its buffers. */
function onByteStream(options) {
  const [encoder, decoder] = [new MessageStreamEncoder(options), new MessageStreamDecoder()];
  function send(message) {
    encoder.write(message);
    encoder.endMessage();
    const size = encoder.read(wire);
    decoder.write(wire, 0, size);
    if (decoder.read(received) !== message.length || !decoder.messageFinished())
      throw new Error('a message did not arrive whole');
    return size;
  }
  return { send, close: () => [encoder.close(), decoder.close()] };
}

function polled(Sender, Receiver, level) {
  const [encoder, decoder] = [new Sender(level === 0 ? { level } : { level, dictionarySize: 1 << 16 }), new Receiver()];
  return { send: (message) => exchange(encoder, decoder, message), close: () => [encoder.close(), decoder.close()] };
}

/** Node's codecs keep a context only as streams, so their time includes the trips to its thread pool. */
function streamed(encoder, decoder, flushKind, dropped) {
  const pass = (stream, bytes) =>
    new Promise((resolve) => {
      stream.write(bytes);
      stream.flush(flushKind, () => resolve(stream.read()));
    });
  async function send(message) {
    const frame = await pass(encoder, message);
    if ((await pass(decoder, frame)).length !== message.length) throw new Error('a message did not arrive whole');
    return frame.length - dropped;
  }
  return { send, close: () => [encoder.close(), decoder.close()] };
}

const { BROTLI_OPERATION_FLUSH, BROTLI_PARAM_LGWIN, BROTLI_PARAM_QUALITY, Z_SYNC_FLUSH } = zlib.constants;
const brotli = (quality) => () => {
  const params = { [BROTLI_PARAM_QUALITY]: quality, [BROTLI_PARAM_LGWIN]: 16 };
  return streamed(zlib.createBrotliCompress({ params }), zlib.createBrotliDecompress(), BROTLI_OPERATION_FLUSH, 0);
};

/** WebSocket drops the last 4 bytes of each deflate flush. */
const CONNECTIONS = {
  deflate: () => streamed(zlib.createDeflateRaw(), zlib.createInflateRaw(), Z_SYNC_FLUSH, 4),
  'brotli 5': brotli(5),
  'brotli 11': brotli(11),
  compact: () => framed({}),
  'compact, level 0': () => framed({ level: 0 }),
  'lzlib frames': () => framed({ frames: 'lzlib' }),
};

async function messageSizes({ inputs, probe, table }) {
  const names = Object.keys(CONNECTIONS);
  const row = table('bytes a message', 'raw', ...names, 'compact, deflate = 1');
  const [ratios, micros] = [names.map(() => []), names.map(() => [])];
  for (const [kind, messages] of messageKinds(inputs)) {
    const sizes = [];
    for (const [column, name] of names.entries()) {
      const connection = CONNECTIONS[name]();
      let size = 0;
      const seconds = await timeOnce(async () => {
        for (const message of messages) size += await connection.send(message);
      });
      micros[column].push((1e6 * seconds) / messages.length);
      connection.close();
      sizes.push(size / messages.length);
      ratios[column].push(sizes[column] / sizes[0]);
    }
    const raw = totalLength(messages) / messages.length;
    const share = (sizes[names.indexOf('compact')] / sizes[0]).toFixed(2);
    row(kind, raw.toFixed(0), ...sizes.map((size) => size.toFixed(1)), share);
  }
  row('mean, deflate = 1', '', ...ratios.map((values) => (sum(values) / values.length).toFixed(2)), '');
  row('µs a message, median of the kinds', '', ...micros.map((values) => median(values).toFixed(0)), '');
  row(
    'KiB a connection, after 100 kB',
    '',
    ...names.map((name) => (probe('connections', inputs[0], { name }) / 1024).toFixed(0)),
    '',
  );
}

/** The seconds for the connections to take turns with the messages. Opening them, and a first message, are not timed. */
async function converse(open, count, messages, level) {
  const connections = Array.from({ length: count }, open);
  const meanSize = totalLength(messages) / messages.length;
  const turns = Math.max(Math.round(BYTES_PER_RUN[level] / meanSize / count), MIN_MESSAGES_EACH);
  const takeTurn = (turn) => {
    for (let index = 0; index < count; index++) connections[index].send(messages[(7 * index + turn) % messages.length]);
  };
  takeTurn(0);
  const seconds = await timeOnce(() => {
    for (let turn = 1; turn <= turns; turn++) takeTurn(turn);
  });
  for (const connection of connections) connection.close();
  return seconds;
}

async function messageSpeeds({ inputs, rounds, table }) {
  // A kind is sent round and round, so it must be too long to meet itself in the dictionary.
  const kinds = messageKinds(inputs).flatMap(([, messages]) => (totalLength(messages) > 1 << 17 ? [messages] : []));
  const ways = {
    'compact frames': (level) => framed({ level }),
    'lzlib frames': (level) => framed({ level, frames: 'lzlib' }),
    'polling API': (level) => polled(Encoder, Decoder, level),
  };
  const row = table('level', 'connections', ...Object.keys(ways).flatMap((way) => [`${way}: mean`, 'worst kind']));
  for (const level of [0, 6]) {
    for (const count of [1, 500]) {
      const opens = [() => polled(CEncoder, CDecoder, level), ...Object.values(ways).map((way) => () => way(level))];
      // The JIT's warm-up is not the first kind's fault.
      if (count === 1) for (const open of opens) for (const messages of kinds) await converse(open, 1, messages, level);
      const speeds = [];
      for (const messages of kinds) {
        const runs = Array.from({ length: rounds }, () => []);
        for (const seconds of runs)
          for (const open of opens) seconds.push(await converse(open, count, messages, level));
        speeds.push(opens.map((_, column) => median(runs.map((seconds) => seconds[0] / seconds[column]))));
      }
      const cells = (_, way) => {
        const values = speeds.map((speed) => speed[way + 1]);
        return [sum(values) / values.length, Math.min(...values)].map((value) => value.toFixed(2));
      };
      row(level, count, ...Object.keys(ways).flatMap(cells));
    }
  }
}

module.exports = { CONNECTIONS, converse, framed, messageSizes, messageSpeeds, onByteStream };
