/** How many random cases or repeats a spec gets: all of `count` with THOROUGH set, as in `.ci/run`, and otherwise an eighth. */
const runs = (count) => (process.env.THOROUGH ? count : Math.ceil(count / 8));

/** All of a list of cases of one kind with THOROUGH set, and otherwise every third. */
const sample = (cases) => (process.env.THOROUGH ? cases : cases.filter((_, index) => index % 3 === 0));

/** All ten levels with THOROUGH set, and otherwise one for each parser and match finder. */
const LEVELS = process.env.THOROUGH ? [0, 1, 2, 3, 4, 5, 6, 7, 8, 9] : [0, 1, 4, 6, 9];

/** After this many milliseconds, a spec or a program that it runs is taken to hang. It is ten times what any needs. */
const TIMEOUT = process.env.THOROUGH || process.env.COVERAGE ? 90_000 : 30_000;

module.exports = { LEVELS, runs, sample, TIMEOUT };
