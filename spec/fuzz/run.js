// The formats share the seconds equally, and each runs at least `--cases` cases. To repeat a find, give its format, its
// seed and 0 seconds.
const { parseArgs } = require('node:util');
const { installCheckingKernels } = require('./checking-kernels');
const { FORMATS, fuzz, loadTarget } = require('./fuzzer');

function refuse(message) {
  console.error(message);
  process.exit(1);
}

const option = (value) => ({ type: 'string', default: value });
const options = { format: option(FORMATS.join()), seconds: option('60'), cases: option('1'), seed: option('1') };
const { values } = parseArgs({ options });
const formats = values.format.split(',');
const [seconds, cases, firstSeed] = [values.seconds, values.cases, values.seed].map(Number);
const areNumbersValid = seconds >= 0 && cases >= 1 && Number.isInteger(firstSeed);
if (!formats.every((format) => FORMATS.includes(format)) || !areNumbersValid) {
  refuse(`Usage: npm run fuzz -- [--format ${FORMATS}] [--seconds 60] [--cases 1] [--seed 1]`);
}
for (const format of formats) {
  const { missing } = loadTarget(format);
  if (missing) refuse(`Fuzzing ${format} needs ${missing} as its judge.`);
}

installCheckingKernels().then((kernels) => {
  const isDone = (count, milliseconds) => count >= cases && milliseconds >= (1000 * seconds) / formats.length;
  for (const format of formats) {
    kernels.checkedCalls = 0;
    const { count, endings, finds } = fuzz({ format, firstSeed, isDone, kernels });
    const counts = `${count} cases from seed ${firstSeed}, ${kernels.checkedCalls} calls of the checking build`;
    console.log(`${format}: ${counts}, ${finds.length} finds. Endings:`, endings);
    for (const find of finds.slice(0, 50)) console.log(find);
    if (finds.length > 0) process.exitCode = 1;
  }
});
