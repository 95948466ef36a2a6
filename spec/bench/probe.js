// Measurements that need a process of their own. Usage: node probe.js PROBE ours|C FILE ARGUMENT
const { readFileSync } = require('node:fs');
const { Readable } = require('node:stream');
const { setTimeout: sleep } = require('node:timers/promises');
const { exchange, poll } = require('./measure');

const [probe, side, file, argument] = process.argv.slice(2);
const input = readFileSync(file);
const library = require('lzlib-ts');
const { CEncoder, CDecoder } = side === 'C' ? require('../support/c-lzlib') : {};
const [Encoder, Decoder] = [CEncoder ?? library.Encoder, CDecoder ?? library.Decoder];
let baseline = process.memoryUsage.rss();

/** Linux's maxRSS can be the parent's from before the exec, so its own high-water mark goes first. */
function peak() {
  const status = process.platform === 'linux' ? /VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8')) : null;
  return 1024 * (status?.[1] ?? process.resourceUsage().maxRSS);
}

/** Writes the input `times` times over as one stream, and drops the output. */
function stream(coder, times) {
  const buffer = new Uint8Array(1 << 16);
  for (let pass = 0; pass < times; pass++) {
    for (let written = 0; written < input.length;) {
      written += coder.write(input, written, Math.min(buffer.length, input.length - written));
      if (coder.read(buffer) < 0) throw new Error(coder.errorMessage());
    }
  }
  poll(coder, buffer.subarray(0, 0));
  return peak() - baseline;
}

function firstCall(coder) {
  const start = performance.now();
  poll(coder, input);
  return performance.now() - start;
}

const PROBES = {
  pairs() {
    const pairs = Array.from({ length: Number(argument) }, (_, index) => {
      const pair = [new Encoder(), new Decoder()];
      exchange(...pair, input.subarray((2000 * index) % (input.length - 2000)).subarray(0, 2000), 200);
      return pair;
    });
    return (process.memoryUsage.rss() - baseline) / pairs.length;
  },
  encode: () => stream(new Encoder(), Number(argument)),
  decode: () => stream(new Decoder(), Number(argument)),
  /** The same, once the JIT has run and taken its own memory, on a stream with a small dictionary. */
  warmDecode() {
    poll(new Decoder(), readFileSync(`${file}.small`));
    baseline = process.memoryUsage.rss();
    return stream(new Decoder(), Number(argument));
  },
  firstEncode: () => firstCall(new Encoder({ level: Number(argument) })),
  firstDecode: () => firstCall(new Decoder()),
  async slowReader() {
    const chunks =
      argument === 'web'
        ? ReadableStream.from([input]).pipeThrough(new library.LzipDecompressionStream())
        : Readable.from([input]).pipe(require('lzlib-ts/node').createDecompress());
    let [size, count] = [0, 0];
    for await (const chunk of chunks) {
      size += chunk.length;
      if (++count % 4 === 0) await sleep(1);
    }
    if (size !== 2 ** 30) throw new Error(`only ${size} bytes arrived`);
    return peak();
  },
};

Promise.resolve(PROBES[probe]()).then((result) => console.log(String(result)));
