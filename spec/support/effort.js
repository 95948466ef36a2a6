/** How many random cases or repeats a spec gets: all of `count` with THOROUGH set, as in `.ci/run`, and otherwise an eighth. */
const runs = (count) => (process.env.THOROUGH ? count : Math.ceil(count / 8));

module.exports = { runs };
