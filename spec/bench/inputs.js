const fs = require('node:fs');
const path = require('node:path');

/** Source code, declarations, JSON and machine code that any checkout has: at most `size` bytes of each. */
function builtInInputs(size) {
  const files = ['typescript', 'typescript/lib/lib.dom.d.ts', '../../package-lock.json'];
  return [...files.map((name) => require.resolve(name)), process.execPath].map((file) => {
    const bytes = fs.readFileSync(file);
    return Buffer.from(bytes.subarray(Math.max((bytes.length - size) >> 2, 0)).subarray(0, size));
  });
}

/** A file's bytes, or those of every file in a folder. Each has its `name`. */
function readInputs(name) {
  if (!fs.statSync(name).isDirectory()) return [Object.assign(fs.readFileSync(name), { name: path.basename(name) })];
  return fs.readdirSync(name).flatMap((entry) => readInputs(path.join(name, entry)));
}

module.exports = { builtInInputs, readInputs };
