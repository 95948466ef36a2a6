// A decoder takes WebAssembly only for enough input, and only a few do at once. These put every one on a chosen path.
const { compress, Decoder } = require('lzlib-ts');
const { useWasm } = require('lzlib-ts/wasm');
const { randomBytes } = require('./data');

const prototypeWith = (object, name) =>
  Object.hasOwn(object, name) ? object : prototypeWith(Object.getPrototypeOf(object), name);

/** The kernel that a decoder holds, or null. */
const kernelOf = (decoder) => decoder.engine.lzma.window.kernel;

let isEager = false;

function makeDecodersEager() {
  if (isEager) return;
  isEager = true;
  useWasm(true);
  const decoder = new Decoder();
  decoder.write(compress(randomBytes(20_000), { level: 0 }));
  decoder.read(null);
  // Specs leave many decoders open.
  kernelOf(decoder).lender.quota.limit = 1000;
  const engine = prototypeWith(decoder.engine, 'speedUpIfWorthIt');
  const { speedUpIfWorthIt } = engine;
  engine.speedUpIfWorthIt = function () {
    this.caughtUpAt = -Infinity;
    speedUpIfWorthIt.call(this);
  };
  decoder.close();
}

/** From now on, all decoders use WebAssembly, or none does. */
function choosePath(isWasm) {
  makeDecodersEager();
  useWasm(isWasm);
}

/**
 * Runs `work` on each path, and with the switch flipped at reads that `next` picks. Gives its first result, and whether
 * every read of every decoder gave the same bytes, counts and errors each time.
 */
function onEachPath(work, next) {
  makeDecodersEager();
  const coder = prototypeWith(new Decoder(), 'read');
  const { read } = coder;
  const runs = [() => false, () => true, () => next(2) === 0].map((pick) => {
    const trace = require('node:crypto').createHash('md5');
    coder.read = function (buffer, offset = 0, size) {
      choosePath(pick());
      const count = read.call(this, buffer, offset, size);
      if (buffer && count > 0) trace.update(buffer.subarray(offset, offset + count));
      trace.update([count, this.totalInSize(), this.totalOutSize(), this.hasWork(), this.errorMessage()].join());
      return count;
    };
    try {
      return { result: work(), trace: trace.digest('hex') };
    } finally {
      coder.read = read;
    }
  });
  return { result: runs[0].result, agree: runs.every(({ trace }) => trace === runs[0].trace) };
}

module.exports = { choosePath, kernelOf, onEachPath };
