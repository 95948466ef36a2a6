const { root, run } = require('./tools');

/** Runs a script in a new Node, after the shell command `limit`. Expects it to succeed, and returns what it printed. */
function runScript(script, { flags = [], limit = '' } = {}) {
  const args = ['-c', `${limit} exec "$@"`, '-', process.execPath, ...flags, '-e', script];
  const { status, stdout, stderr } = run('bash', args, { cwd: root });
  expect([status, status === 0 ? '' : stderr]).toEqual([0, '']);
  return String(stdout).trim();
}

module.exports = { runScript };
