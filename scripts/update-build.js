// Builds the package, unless the last build is complete and was made from the same sources.
const { execFileSync } = require('node:child_process');
const { createHash } = require('node:crypto');
const { existsSync, readdirSync, readFileSync, statSync } = require('node:fs');
const { join } = require('node:path');

const root = join(__dirname, '..');
/** What the build reads. */
const SOURCES = ['lib', 'scripts', 'package.json', 'package-lock.json', 'tsconfig.json'];
/** The build's last step writes the hash of its sources here. */
const STAMP = join(root, 'build/complete');

function hashSources() {
  const hash = createHash('sha256').update(process.env.WASM_NAMES ?? '');
  function add(name) {
    const path = join(root, name);
    if (statSync(path).isDirectory()) for (const child of readdirSync(path).sort()) add(join(name, child));
    else hash.update(`${name}\0`).update(readFileSync(path));
  }
  SOURCES.forEach(add);
  return hash.digest('hex');
}

function updateBuild() {
  const isComplete = existsSync(STAMP) && existsSync(join(root, 'dist'));
  if (isComplete && readFileSync(STAMP, 'utf8') === hashSources()) return;
  execFileSync(process.execPath, ['scripts/build.mjs'], { cwd: root, stdio: 'inherit' });
}

if (require.main === module) updateBuild();

module.exports = { hashSources, STAMP, updateBuild };
