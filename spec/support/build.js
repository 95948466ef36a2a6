// Jest's global set-up.
const { execFileSync } = require('node:child_process');
const { readdirSync, statSync } = require('node:fs');
const path = require('node:path');

/** What the build reads. A folder's own time tells of a file that was removed. */
const SOURCES = ['lib', 'scripts', 'package.json', 'package-lock.json', 'tsconfig.json'];
/** What it writes last. */
const LAST_OUTPUT = 'dist/xz.d.mts';

function latestChange(file) {
  const stats = statSync(file, { throwIfNoEntry: false });
  const children = stats?.isDirectory() ? readdirSync(file) : [];
  return Math.max(stats?.ctimeMs ?? 0, ...children.map((name) => latestChange(path.join(file, name))));
}

module.exports = ({ rootDir }) => {
  // Node would parse these certificates at each of the specs' many starts, and no spec uses TLS.
  delete process.env.NODE_EXTRA_CA_CERTS;
  const [builtAt, ...changedAt] = [LAST_OUTPUT, ...SOURCES].map((name) => latestChange(path.join(rootDir, name)));
  if (builtAt > Math.max(...changedAt)) return;
  execFileSync(process.execPath, ['scripts/build.mjs'], { cwd: rootDir, stdio: 'inherit' });
};
