// Usage: npm run fuzz -- [--seconds 60] [--seed 1]. To repeat a find, give its seed and 0 seconds.
const { parseArgs } = require('node:util');
const { hasCLzlib } = require('../support/c-lzlib');
const { fuzz } = require('./fuzzer');

const { values } = parseArgs({
  options: { seconds: { type: 'string', default: '60' }, seed: { type: 'string', default: '1' } },
});
const [seconds, firstSeed] = [Number(values.seconds), Number(values.seed)];
if (!hasCLzlib || !(seconds >= 0) || !Number.isInteger(firstSeed)) {
  console.error(
    hasCLzlib ? '--seconds and --seed take numbers.' : 'The fuzzer needs C lzlib (liblz.so.1) as its judge.',
  );
  process.exit(1);
}
const end = Date.now() + 1000 * seconds;
const { count, endings, finds } = fuzz({ firstSeed, isDone: () => Date.now() >= end });
console.log(`${count} cases from seed ${firstSeed}, ${finds.length} finds. Endings:`, endings);
for (const find of finds.slice(0, 50)) console.log(find);
process.exitCode = finds.length > 0 ? 1 : 0;
