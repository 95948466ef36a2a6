const { compress } = require('lzlib-ts');
const { sizeName } = require('./measure');

const MARKS = [1e3, 2e3, 5e3, 1e4, 2e4, 4e4, 7e4, 15e4, 3e5, 6e5, 1e6, 3e6, 1e7, 3e7];
/** Small figures need many pairs to rise above the process's noise: [up to this many bytes, pairs]. */
const GROUPS = [
  [1e4, 200],
  [15e4, 16],
  [1e6, 4],
  [Infinity, 1],
];
const PAIRS = {
  'level 6': { side: 'ours', options: { level: 6 } },
  'C, level 6': { side: 'C', options: { level: 6 } },
  'level 6, 64 KiB dictionary': { side: 'ours', options: { level: 6, dictionarySize: 1 << 16 }, fewest: 32 },
  'C, level 6, 64 KiB dictionary': { side: 'C', options: { level: 6, dictionarySize: 1 << 16 }, fewest: 32 },
  'level 0': { side: 'ours', options: { level: 0 }, fewest: 128 },
};

/** One kind of pair's memory at each of `marks`. A flat curve stays small, so it needs its `fewest` pairs to its end. */
function curve({ probe, totalSize }, whole, marks, { side, options, fewest }) {
  const reach = fewest ? Math.min(totalSize / 10, 1e6) : Infinity;
  return GROUPS.flatMap(([last, count], group) => {
    const own = marks.filter((mark) => mark <= Math.min(last, reach) && mark > (GROUPS[group - 1]?.[0] ?? 0));
    if (own.length === 0) return [];
    // With its usual dictionary, each of C's pairs takes 8 MB from the start.
    const pairs = side === 'C' && !fewest ? Math.min(count, 8) : Math.max(count, fewest ?? 1);
    return probe('pairs', whole, { side, options, count: pairs, marks: own });
  });
}

function memory(context) {
  const whole = Buffer.concat(context.inputs);
  const marks = MARKS.filter((mark) => mark < 1.1 * whole.length);
  const row = context.table('exchanged', ...Object.keys(PAIRS).map((name) => `${name}, KiB`));
  const curves = Object.values(PAIRS).map((pair) => curve(context, whole, marks, pair));
  const cell = (size) => (size === undefined ? '' : (size / 1024).toFixed(0));
  marks.forEach((mark, index) => row(sizeName(mark), ...curves.map((sizes) => cell(sizes[index]))));
}

/** Encoders that are fed long input, and so use WebAssembly. */
function encoderMemory({ inputs, totalSize, probe, table }) {
  const marks = [16e3, 6e4, 25e4, 1e6, 3e6].filter((mark) => mark < totalSize / 4);
  const ways = [0, 2, 6].flatMap((level) => ['ours', 'JavaScript'].map((side) => ({ level, side })));
  const row = table(
    'written',
    ...ways.map(({ level, side }) => `level ${level}${side === 'ours' ? '' : `, ${side}`}, KiB`),
  );
  // Only 16 encoders get a memory. In JavaScript the first few would reuse freed arrays, and so seem to take nothing.
  const curves = ways.map((way) => {
    const measure = (count, own) => probe('encoders', Buffer.concat(inputs), { ...way, count, marks: own });
    const [short, long] = [marks.filter((mark) => mark < 1e6), marks.filter((mark) => mark >= 1e6)];
    return [
      ...measure(way.side === 'ours' ? 15 : 100, short),
      ...measure(way.level > 0 ? 4 : way.side === 'ours' ? 15 : 100, long),
    ];
  });
  marks.forEach((mark, index) => row(sizeName(mark), ...curves.map((sizes) => (sizes[index] / 1024).toFixed(0))));
}

function peaks({ inputs, totalSize, probe, table }) {
  const row = table('peak memory at level 6', 'ours, MB', 'in JavaScript, MB', 'C, MB');
  const both = (name, input, settings) =>
    ['ours', 'JavaScript', 'C'].map((side) => probe(name, input, { side, ...settings }));
  const megabytes = (size) => (size / 1e6).toFixed(1);
  const whole = Buffer.concat(inputs);
  const block = whole.subarray(0, 8e6);
  row(`compressing a whole input of ${sizeName(block.length)}`, ...both('whole', block).map(megabytes));
  row(`compressing ${sizeName(totalSize)} in bulk`, ...both('long', whole, { copies: 1 }).map(megabytes));
  row(
    `compressing ${sizeName(10 * totalSize)} in bulk`,
    megabytes(probe('long', whole, { side: 'ours', copies: 10 })),
    '',
    '',
  );
  const marks = [1, 10, 30];
  const decoding = both('decode', compress(whole), { marks });
  marks.forEach((mark, index) =>
    row(`decoding ${sizeName(mark * totalSize)}`, ...decoding.map((sizes) => megabytes(sizes[index]))),
  );
  const zeros = compress(new Uint8Array(Math.min(32 * totalSize, 1e9)), { level: 1, dictionarySize: 8 << 20 });
  const name = `the whole process, streaming ${sizeName(Math.min(32 * totalSize, 1e9))} of zeros to a slow reader`;
  row(name, megabytes(probe('slowReader', zeros, {})), '', '');
}

module.exports = { memory, encoderMemory, peaks };
