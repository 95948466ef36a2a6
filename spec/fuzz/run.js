// The formats share the time equally. To repeat a find, give its format, its seed and 0 seconds.
const { parseArgs } = require('node:util');
const { FORMATS, fuzz, loadTarget } = require('./fuzzer');

function refuse(message) {
  console.error(message);
  process.exit(1);
}

const option = (value) => ({ type: 'string', default: value });
const { values } = parseArgs({ options: { format: option(FORMATS.join()), seconds: option('60'), seed: option('1') } });
const [formats, seconds, firstSeed] = [values.format.split(','), Number(values.seconds), Number(values.seed)];
if (!formats.every((format) => FORMATS.includes(format)) || !(seconds >= 0) || !Number.isInteger(firstSeed)) {
  refuse(`Usage: npm run fuzz -- [--format ${FORMATS}] [--seconds 60] [--seed 1]`);
}
for (const format of formats) {
  const { missing } = loadTarget(format);
  if (missing) refuse(`Fuzzing ${format} needs ${missing} as its judge.`);
}

for (const format of formats) {
  const end = Date.now() + (1000 * seconds) / formats.length;
  const { count, endings, finds } = fuzz({ format, firstSeed, isDone: () => Date.now() >= end });
  console.log(`${format}: ${count} cases from seed ${firstSeed}, ${finds.length} finds. Endings:`, endings);
  for (const find of finds.slice(0, 50)) console.log(find);
  if (finds.length > 0) process.exitCode = 1;
}
