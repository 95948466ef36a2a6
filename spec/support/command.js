const fs = require('node:fs');
const path = require('node:path');
const { root, run } = require('./tools');

const commandPath = path.join(root, require('../../package.json').bin['lzip-ts']);

/** Runs a bash line in `cwd`, where `$Z` is the command under test. */
function shell(cwd, line, command = commandPath) {
  return run('bash', ['-c', line], { cwd, env: { ...process.env, Z: command }, input: '' });
}

const namesIn = (folder) => fs.readdirSync(folder).sort();

module.exports = { commandPath, namesIn, shell };
