// Measurements that need a process of their own. Usage: node --expose-gc probe.js FILE PROBE ARGUMENTS-AS-JSON
const { readFileSync } = require('node:fs');
const { Readable } = require('node:stream');
const { setTimeout: sleep } = require('node:timers/promises');
const library = require('lzlib-ts');
const { CDecoder, CEncoder } = require('../support/c-lzlib');
const { exchange, poll, switchWasm } = require('./measure');

const MESSAGE_SIZE = 1000;
const [file, probe, args] = process.argv.slice(2);
const input = readFileSync(file);
const SIDES = { ours: library, JavaScript: library, C: { Encoder: CEncoder, Decoder: CDecoder } };

/** Resident memory, once garbage has been collected. Buffers are freed on another thread, a little later. */
async function resident() {
  for (let pass = 0; pass < 2; pass++) await sleep(5, globalThis.gc());
  return process.memoryUsage.rss();
}

/** What the heap and its buffers hold. Unlike resident memory, this shrinks when something is freed. */
const held = async () => (await resident(), process.memoryUsage().arrayBuffers + process.memoryUsage().heapUsed);

const readMessages = (name) => JSON.parse(readFileSync(name, 'utf8')).map((each) => Buffer.from(each, 'latin1'));

/** Linux's maxRSS can be the parent's from before the exec, so its own high-water mark goes first. */
function peak() {
  const status = process.platform === 'linux' ? /VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8')) : null;
  return 1024 * (status?.[1] ?? process.resourceUsage().maxRSS);
}

/** The space for short-lived objects would otherwise grow, and count as the memory of the coders that are measured. */
const keepYoungSpaceSmall = () => require('node:v8').setFlagsFromString('--semi-space-growth-factor=1');

/** The message at a place in the input, which is read round and round. */
const messageAt = (place) => input.subarray(place % (input.length - MESSAGE_SIZE)).subarray(0, MESSAGE_SIZE);

function feed(encoder, place) {
  encoder.write(input, place % (input.length - (1 << 14)), 1 << 14);
  if (encoder.read(null) < 0) throw new Error(encoder.errorMessage());
}

const PROBES = {
  /** The memory of each of `count` pairs that take turns, when each has exchanged each of `marks` bytes. */
  async pairs({ side, options, count, marks }) {
    const open = (settings) => [new SIDES[side].Encoder(settings), new SIDES[side].Decoder()];
    // The JIT takes its own memory first. This pair stays, so that the others cannot reuse what it held.
    const warm = open({ ...options, ...(options.level > 0 && { dictionarySize: 4096 }) });
    for (let place = 0; place < 500_000; place += MESSAGE_SIZE) exchange(...warm, messageAt(place));
    const baseline = await resident();
    const pairs = Array.from({ length: count }, () => open(options));
    const stride = Math.floor(input.length / count);
    const sizes = [];
    for (let exchanged = 0; sizes.length < marks.length;) {
      pairs.forEach((pair, index) => exchange(...pair, messageAt(index * stride + exchanged)));
      exchanged += MESSAGE_SIZE;
      if (exchanged >= marks[sizes.length]) sizes.push(((await resident()) - baseline) / count);
    }
    for (const coder of [warm, ...pairs].flat()) coder.close();
    return sizes;
  },

  /**
   * The memory of each of `count` encoders that take turns at 16 KiB writes, when each has had each of `marks` bytes.
   */
  async encoders({ level, count, marks }) {
    keepYoungSpaceSmall();
    const warm = new library.Encoder({ level });
    for (let place = 0; place < 300_000; place += 1 << 14) feed(warm, place);
    const baseline = await resident();
    const encoders = Array.from({ length: count }, () => new library.Encoder({ level }));
    const sizes = [];
    for (let written = 0; sizes.length < marks.length;) {
      encoders.forEach((encoder, index) => feed(encoder, index * Math.floor(input.length / count) + written));
      written += 1 << 14;
      if (written >= marks[sizes.length]) sizes.push(((await resident()) - baseline) / count);
    }
    for (const encoder of [warm, ...encoders]) encoder.close();
    return sizes;
  },

  /** The memory of one of the message benchmark's connections, when hundreds have taken turns to carry 100 kB each. */
  async connections({ name }) {
    keepYoungSpaceSmall();
    const { CODECS } = require('./message-codecs');
    function aged(count) {
      const connections = Array.from({ length: count }, CODECS[name]);
      for (let place = 0; place < 100_000; place += MESSAGE_SIZE)
        for (const { encode, decode } of connections) decode(encode(messageAt(place)));
      return connections;
    }
    // The JIT takes its own memory first.
    const first = aged(100);
    const baseline = await resident();
    const counted = aged(400);
    const size = (await resident()) - baseline;
    for (const { close } of [...first, ...counted]) close();
    return size / counted.length;
  },

  /** The memory of a `MessageEncoder` that has had the input as its messages. */
  async messageEncoder({ independent, presetFile }) {
    const preset = presetFile && require('node:fs').readFileSync(presetFile);
    function aged() {
      const encoder = new library.MessageEncoder({ independent, preset });
      for (let place = 0; place < input.length; place += MESSAGE_SIZE) encoder.encode(messageAt(place));
      return encoder;
    }
    const encoders = Array.from({ length: 50 }, aged);
    const baseline = await resident();
    while (encoders.length < 550) encoders.push(aged());
    return ((await resident()) - baseline) / (encoders.length - 50);
  },

  /** What a hibernating pair holds after some messages, with its objects. */
  async hibernating({ messageFile }) {
    const messages = readMessages(messageFile);
    function aged() {
      const pair = [new library.MessageEncoder(), new library.MessageDecoder()];
      for (const message of messages) pair[1].decode(pair[0].encode(message));
      return pair.filter(library.hibernate);
    }
    const pairs = Array.from({ length: 100 }, aged);
    const baseline = await held();
    while (pairs.length < 400) pairs.push(aged());
    return ((await held()) - baseline) / (pairs.length - 100);
  },

  idleConnections: (settings) => require('./idle-server').serve(settings, readMessages(settings.messageFile)),

  /** What a connection holds when it is new, after 1 kB, after 100 kB, and after a reset. */
  async withPreset({ presetFile }) {
    const options = { preset: presetFile && readFileSync(presetFile) };
    const baseline = await held();
    const pairs = Array.from({ length: 300 }, () => [
      new library.MessageEncoder(options),
      new library.MessageDecoder(options),
    ]);
    const carry = (start, end) => {
      for (let place = start; place < end; place += MESSAGE_SIZE)
        for (const [encoder, decoder] of pairs) decoder.decode(encoder.encode(messageAt(place)));
    };
    const sizes = [];
    for (const step of [
      () => {},
      () => carry(0, 1000),
      () => carry(1000, 100_000),
      () => pairs.flat().forEach((coder) => coder.reset()),
    ]) {
      step();
      sizes.push(((await held()) - baseline) / pairs.length);
    }
    return sizes;
  },

  /** The peak memory for compressing the input in one piece. */
  async whole({ side }) {
    poll(new SIDES[side].Encoder(), input.subarray(0, 300_000), Infinity);
    const baseline = await resident();
    poll(new SIDES[side].Encoder(), input, Infinity);
    return peak() - baseline;
  },

  /** The peak memory for compressing the input, `copies` times over, with `bulk`. */
  async long({ side, copies }) {
    poll(new SIDES[side].Encoder({ dictionarySize: 1 << 18, bulk: true }), input.subarray(0, 1e6));
    const baseline = await resident();
    const encoder = new SIDES[side].Encoder({ bulk: true });
    const buffer = new Uint8Array(1 << 16);
    for (let written = 0; written < copies * input.length;) {
      const start = written % input.length;
      written += encoder.write(input, start, Math.min(buffer.length, input.length - start));
      if (encoder.read(buffer) < 0) throw new Error(encoder.errorMessage());
    }
    return peak() - baseline;
  },

  /** The peak memory after decoding the input as often as each of `marks` says, with the JIT's own. */
  async decode({ side, marks }) {
    const baseline = await resident();
    const decoder = new SIDES[side].Decoder();
    const buffer = new Uint8Array(1 << 16);
    const sizes = [];
    for (let pass = 1; sizes.length < marks.length; pass++) {
      for (let written = 0; written < input.length;) {
        written += decoder.write(input, written, Math.min(buffer.length, input.length - written));
        if (decoder.read(buffer) < 0) throw new Error(decoder.errorMessage());
      }
      if (marks.includes(pass)) sizes.push(peak() - baseline);
    }
    return sizes;
  },

  /** The whole process's peak memory, while a stream decodes the input for a reader that lags. */
  async slowReader() {
    let count = 0;
    for await (const chunk of Readable.from([input]).pipe(require('lzlib-ts/node').createDecompress())) {
      if (++count % 8 === 0) await sleep(1, chunk);
    }
    return peak();
  },
};

const settings = JSON.parse(args);
if (settings.side === 'JavaScript') switchWasm(false);
PROBES[probe](settings).then((result) => console.log(JSON.stringify(result)));
