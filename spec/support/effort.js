// `THOROUGH=n` runs every listed case, and n times as many random or repeated ones.
const factor = Number(process.env.THOROUGH ?? 0);

/** How many random cases or repeats a spec gets. With `THOROUGH=8`, that is `count`. */
const runs = (count) => Math.ceil((count * Math.max(factor, 1)) / 8);

/** All of a list of cases of one kind with THOROUGH set, and otherwise every third. */
const sample = (cases) => (factor ? cases : cases.filter((_, index) => index % 3 === 0));

/** All ten levels with THOROUGH set, and otherwise one for each parser and match finder. */
const LEVELS = factor ? [0, 1, 2, 3, 4, 5, 6, 7, 8, 9] : [0, 1, 4, 6, 9];

/** After this many milliseconds, a spec or a program that it runs is taken to hang, even if it is still working. */
const TIMEOUT = factor || process.env.COVERAGE ? 90_000 : 45_000;

module.exports = { LEVELS, runs, sample, TIMEOUT };
