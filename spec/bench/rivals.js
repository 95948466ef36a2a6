// Other LZMA packages, where installed: npm install --no-save lzma1 lzma @napi-rs/lzma lzma-native
const { CDecoder, CEncoder } = require('../support/c-lzlib');
const { drive } = require('../support/drive');
const { paired, poll, sum, table } = require('./measure');

const RIVALS = {
  lzma1: {
    levels: [1, 6],
    pack: (lzma, data, level) => lzma.compress(data, level),
    unpack: (lzma, data) => lzma.decompress(data),
  },
  lzma: {
    levels: [1, 6],
    pack: (lzma, data, level) => lzma.compress(data, level),
    unpack: (lzma, data) => lzma.decompress(data),
  },
  // It has no levels, and is set beside level 6.
  '@napi-rs/lzma': {
    levels: [6],
    pack: ({ lzma }, data) => lzma.compress(data),
    unpack: ({ lzma }, data) => lzma.decompress(data),
  },
  'lzma-native': {
    levels: [1, 6],
    pack: (lzma, data, preset) => lzma.compress(data, { preset }),
    unpack: (lzma, data) => lzma.decompress(data),
  },
};

async function load(name) {
  try {
    const { default: main, ...named } = await import(require.resolve(name));
    return main ?? named;
  } catch {
    return null;
  }
}

async function rivals({ inputs, points }) {
  const row = table(
    'Other packages, one round: C lzlib at the same level = 1',
    'package',
    'level',
    'encode speed',
    'decode speed',
    'bytes',
    'size',
  );
  for (const [name, { levels, pack, unpack }] of Object.entries(RIVALS)) {
    const library = await load(name);
    if (!library) row(name, 'not installed', '', '', '', '');
    for (const level of library ? levels : []) {
      const [packed, reference] = [[], []];
      const encoding = await paired(
        1,
        inputs,
        async (input, index) => (packed[index] = Buffer.from(await pack(library, input, level))),
        (input, index) => (reference[index] = drive(new CEncoder({ level }), input).output),
      );
      const decoding = await paired(
        1,
        packed,
        (stream) => unpack(library, stream),
        (_, index) => poll(new CDecoder(), reference[index]),
      );
      const [size, referenceSize] = [packed, reference].map((streams) => sum(streams.map((stream) => stream.length)));
      row(name, level, encoding.speed.toFixed(2), decoding.speed.toFixed(2), size, (size / referenceSize).toFixed(3));
      // Placed by its ratio to C, since the machine's pace may have changed since the other points.
      const anchor = points.find((point) => point.name === 'C lzlib' && point.level === level);
      points.push({ name, level, size, seconds: (anchor?.seconds ?? encoding.theirSeconds) / encoding.speed });
    }
  }
}

module.exports = { rivals };
