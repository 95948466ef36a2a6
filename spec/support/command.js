const fs = require('node:fs');
const path = require('node:path');
const { root, run } = require('./tools');

/** The built command, or for `npm run test:coverage` the copy whose lines can be counted. */
const pathOf = (name) =>
  path.join(
    root,
    process.env.COVERAGE ? `build/commands/${name}/main.js` : require('../../package.json').bin[`${name}-ts`],
  );

const commandPath = pathOf('lzip');
const recoverPath = pathOf('lziprecover');

/** Runs a bash line in `cwd`, where `$Z` is the command under test. */
function shell(cwd, line, command = commandPath) {
  return run('bash', ['-c', line], { cwd, env: { ...process.env, Z: command }, input: '' });
}

const namesIn = (folder) => fs.readdirSync(folder).sort();

module.exports = { commandPath, namesIn, recoverPath, shell };
