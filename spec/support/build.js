// Jest's global set-up. It builds the package if need be, for the specs that run it in another process, thread or page.
const { execFileSync } = require('node:child_process');
const { readdirSync, statSync } = require('node:fs');
const path = require('node:path');

/** What the build reads. A folder's own time tells of a file that was removed. */
const SOURCES = ['lib', 'scripts', 'package.json', 'package-lock.json', 'tsconfig.json'];
/** What it writes last, in each of its two folders. */
const LAST_OUTPUTS = ['dist/xz.d.mts', 'build/complete'];

function latestChange(file) {
  const stats = statSync(file, { throwIfNoEntry: false });
  const children = stats?.isDirectory() ? readdirSync(file) : [];
  return Math.max(stats?.ctimeMs ?? 0, ...children.map((name) => latestChange(path.join(file, name))));
}

module.exports = ({ rootDir }) => {
  // Node would parse these certificates at each of the specs' many starts, and no spec uses TLS.
  delete process.env.NODE_EXTRA_CA_CERTS;
  // `npm run test:coverage` has made a build of its own.
  if (process.env.COVERAGE) return;
  const timesOf = (names) => names.map((name) => latestChange(path.join(rootDir, name)));
  if (Math.min(...timesOf(LAST_OUTPUTS)) > Math.max(...timesOf(SOURCES))) return;
  execFileSync(process.execPath, ['scripts/build.mjs'], { cwd: rootDir, stdio: 'inherit' });
};
