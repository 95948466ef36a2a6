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

/** Runs a command after `script`, which changes how the module `fs` behaves. */
function runWith(cwd, script, args, command = commandPath) {
  const preload = `import fs from 'node:fs'; ${script}`;
  return run(process.execPath, ['--import', `data:text/javascript,${encodeURIComponent(preload)}`, command, ...args], {
    cwd,
  });
}

/** A script for `runWith` that does `action` just before the command's first write. */
const atFirstWrite = (action) => `const { writeSync } = fs;
  fs.writeSync = (...args) => { fs.writeSync = writeSync; ${action}; return writeSync(...args); };`;

const namesIn = (folder) => fs.readdirSync(folder).sort();

module.exports = { atFirstWrite, commandPath, namesIn, recoverPath, runWith, shell };
