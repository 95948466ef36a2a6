const { execFileSync } = require('node:child_process');

module.exports = ({ rootDir }) =>
  void execFileSync(process.execPath, ['scripts/build.mjs'], { cwd: rootDir, stdio: 'inherit' });
