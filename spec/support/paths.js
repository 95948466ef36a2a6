// A coder takes WebAssembly only for enough input, and only a few do at once. These put every one on a chosen path.
const { Decoder } = require('lzlib-ts');
const { useWasm, useWasmEncoder } = require('lzlib-ts/wasm');

/** The library's internal switch: see lib/codec/wasm/use-wasm.ts. */
const ALWAYS = Symbol.for('lzlib-ts.wasm.always');

const prototypeWith = (object, name) =>
  Object.hasOwn(object, name) ? object : prototypeWith(Object.getPrototypeOf(object), name);

/** From now on, all encoders and decoders use WebAssembly, or none does. */
function choosePath(isWasm) {
  useWasm(isWasm && ALWAYS);
  useWasmEncoder(isWasm && ALWAYS);
}

/**
 * Runs `work` on each path, and with the switch flipped at reads that `next` picks. Gives its first result, and whether
 * every read of every coder gave the same bytes, counts and errors each time.
 */
function onEachPath(work, next) {
  const coder = prototypeWith(new Decoder(), 'read');
  const { read } = coder;
  const runs = [() => false, () => true, () => next(2) === 0].map((pick, run) => {
    // An encoder chooses its path before its first read. In the last run it starts in WebAssembly, and so can switch.
    choosePath(run > 0);
    const trace = require('node:crypto').createHash('md5');
    coder.read = function (buffer, offset = 0, size) {
      choosePath(pick());
      const count = read.call(this, buffer, offset, size);
      if (buffer && count > 0) trace.update(buffer.subarray(offset, offset + count));
      const counters = [this.totalInSize(), this.totalOutSize(), this.writeSize()];
      trace.update([count, ...counters, this.hasWork(), this.errorMessage()].join());
      choosePath(run > 0);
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

module.exports = { choosePath, onEachPath };
