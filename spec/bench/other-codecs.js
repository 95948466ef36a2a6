// Beside the codecs that a user would otherwise choose: Node's gzip, and libzstd through an FFI.
const { gunzipSync, gzipSync } = require('node:zlib');
const { compress, decompress } = require('lzlib-ts');
const { megabytesPerSecond, race, totalLength } = require('./measure');

/** Returns zstd's one-call functions and its version, or null if the library is not installed. */
function loadZstd() {
  let library;
  try {
    library = require('koffi').load('libzstd.so.1');
  } catch {
    return null;
  }
  const bound = library.func('size_t ZSTD_compressBound(size_t)');
  const isError = library.func('unsigned int ZSTD_isError(size_t)');
  const pack = library.func('size_t ZSTD_compress(void *, size_t, void *, size_t, int)');
  const unpack = library.func('size_t ZSTD_decompress(void *, size_t, void *, size_t)');
  function call(func, capacity, input, ...rest) {
    const output = Buffer.allocUnsafe(capacity);
    const size = func(output, capacity, input, input.length, ...rest);
    if (isError(size)) throw new Error('zstd failed');
    return output.subarray(0, size);
  }
  return {
    version: library.func('const char *ZSTD_versionString()')(),
    pack: (input, { level }) => call(pack, bound(input.length), input, level),
    unpack: (input, size) => call(unpack, size, input),
  };
}

/** Every codec gets each file in one call, and all take turns in each round. */
async function otherCodecs({ inputs, rounds, totalSize, table }) {
  const row = table('codec', 'level', 'size, gzip 6 = 1', 'compressing, MB/s', 'decompressing, MB/s');
  const zstd = loadZstd();
  const atLevels = (name, levels, pack, unpack) =>
    levels.map((level) => ({ name, level, pack: (input) => pack(input, { level }), unpack }));
  const codecs = [
    ...atLevels('gzip', [1, 6, 9], gzipSync, (input) => gunzipSync(input)),
    ...(zstd ? atLevels(`zstd ${zstd.version}`, [3, 9, 19], zstd.pack, zstd.unpack) : []),
    ...atLevels('lzlib-ts', [0, 2, 6, 9], compress, (input) => decompress(input)),
  ];
  const packed = codecs.map(({ pack }) => inputs.map(pack));
  async function speedsOf([first, ...others]) {
    const results = await race(rounds, inputs, others, first);
    const times = [results[0].theirSeconds, ...results.map(({ ourSeconds }) => ourSeconds)];
    return times.map((seconds) => megabytesPerSecond(totalSize, seconds));
  }
  const packing = await speedsOf(codecs.map(({ pack }) => pack));
  const unpacking = await speedsOf(
    codecs.map((codec, at) => (input, index) => codec.unpack(packed[at][index], input.length)),
  );
  const gzipSize = totalLength(inputs.map((input) => gzipSync(input)));
  for (const [at, { name, level }] of codecs.entries())
    row(name, level, (totalLength(packed[at]) / gzipSize).toFixed(2), packing[at], unpacking[at]);
}

module.exports = { otherCodecs };
