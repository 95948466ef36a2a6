// Each file in targets/ is a format to fuzz. It exports:
//   missing               the name of its judge, if that is not installed
//   createSamples()       what its cases start from, the same on every run
//   runCase(samples, next)  { errno, problem }: how one case ended, and in words what is wrong, if anything
// A case takes every choice from `next`, so a seed fixes it. It is run in JavaScript and in WebAssembly.
const { readdirSync } = require('node:fs');
const path = require('node:path');
const { Errno } = require('lzlib-ts');
const { seeded } = require('../support/data');
const { onEachPath } = require('../support/paths');

const FORMATS = readdirSync(path.join(__dirname, 'targets')).map((name) => path.basename(name, '.js'));
const loadTarget = (format) => require(`./targets/${format}`);

/** Runs cases from `firstSeed` on. Gives their count, how many ended with each code, and the finds. */
function fuzz({ format = 'lzip', firstSeed, isDone }) {
  const { createSamples, runCase } = loadTarget(format);
  const samples = createSamples();
  const summary = { count: 0, endings: {}, finds: [] };
  do {
    const seed = firstSeed + summary.count++;
    const { result, agree } = onEachPath(() => runCase(samples, seeded(Math.imul(seed, 0x2545f491))), seeded(seed));
    const { errno, problem = agree ? undefined : 'JavaScript and WebAssembly differ' } = result;
    summary.endings[Errno[errno]] = (summary.endings[Errno[errno]] ?? 0) + 1;
    if (problem) summary.finds.push(`seed ${seed}: ${problem}`);
  } while (!isDone(summary.count));
  return summary;
}

module.exports = { FORMATS, fuzz, loadTarget };
