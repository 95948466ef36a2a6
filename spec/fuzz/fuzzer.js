// Each file in targets/ is a format to fuzz. It exports:
//   missing                 the name of its judge, if that is not installed
//   createSamples()         what its cases start from, the same on every run
//   runCase(samples, next)  { errno, problem }: how one case ended, and in words what is wrong, if anything
// A case takes every choice from `next`, so a seed fixes it. It is run in JavaScript and in WebAssembly, and both must
// give the same reads and the same result. A target that polls no coder adds to its result all that it got.
const { readdirSync } = require('node:fs');
const path = require('node:path');
const { isDeepStrictEqual } = require('node:util');
const { createContext, Script } = require('node:vm');
const { Errno } = require('lzlib-ts');
const { seeded } = require('../support/data');
const { choosePath, onEachPath } = require('../support/paths');

const FORMATS = readdirSync(path.join(__dirname, 'targets')).map((name) => path.basename(name, '.js'));
const loadTarget = (format) => require(`./targets/${format}`);

/** The slowest cases take a few seconds. */
const HANG_MILLISECONDS = 120_000;
const [callWork, context] = [new Script('work()'), createContext()];

/** Throws if `work` hangs. It is then stopped where it is, so the library cannot be used any further. */
function unlessHung(work) {
  context.work = work;
  return callWork.runInContext(context, { timeout: HANG_MILLISECONDS });
}

/** Runs a case on each path, and returns its `errno` and `problem`. */
function tryCase({ runCase }, samples, seed, kernels) {
  const results = [];
  const work = () => {
    // The last run switches between the paths. For every other seed it does so with the released build.
    kernels.isChecking = results.length < 2 || seed % 2 === 0;
    results.push(runCase(samples, seeded(Math.imul(seed, 0x2545f491))));
  };
  const { agree } = unlessHung(() => onEachPath(work, seeded(seed)));
  const [trap] = kernels.traps.splice(0);
  const isSame = agree && results.every((result) => isDeepStrictEqual(result, results[0]));
  const { errno, problem = isSame ? undefined : 'JavaScript and WebAssembly differ' } = results[0];
  return { errno, problem: trap ? `trap: ${trap}` : problem };
}

/**
 * Runs cases from `firstSeed` on, until `isDone(count, milliseconds)`. Gives their count, how many ended with each code,
 * and the finds. `kernels` is from `installCheckingKernels`, and without it only the released build runs.
 */
function fuzz({ format, firstSeed, isDone, kernels = { traps: [] } }) {
  const target = loadTarget(format);
  // A fault in a kernel is then found in a case, which has a seed.
  choosePath(false);
  const samples = target.createSamples();
  const summary = { count: 0, endings: {}, finds: [] };
  const start = Date.now();
  do {
    const seed = firstSeed + summary.count++;
    try {
      const { errno, problem } = tryCase(target, samples, seed, kernels);
      summary.endings[Errno[errno]] = (summary.endings[Errno[errno]] ?? 0) + 1;
      if (problem) summary.finds.push(`seed ${seed}: ${problem}`);
    } catch (cause) {
      throw new Error([...summary.finds, `${format}, seed ${seed}: ${kernels.traps[0] ?? cause}`].join('\n'), {
        cause,
      });
    }
  } while (!isDone(summary.count, Date.now() - start));
  return summary;
}

module.exports = { FORMATS, fuzz, loadTarget };
