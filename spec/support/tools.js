// The outside tools that some specs need. With REQUIRE_TOOLS set, a missing one is a failure.
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { hasCLzlib } = require('./c-lzlib');
const { TIMEOUT } = require('./effort');
const { launch } = require('./launcher');

const root = path.join(__dirname, '../..');

function findOnPath(name) {
  const candidates = process.env.PATH.split(path.delimiter).map((directory) => path.join(directory, name));
  return candidates.find((file) => fs.existsSync(file));
}

/** `describe`, or `describe.skip` with a notice. A tool is 'liblz' or a command's name. */
function describeWith(...tools) {
  const missing = tools.filter((tool) => !(tool === 'liblz' ? hasCLzlib : findOnPath(tool)));
  if (missing.length === 0) return describe;
  if (process.env.REQUIRE_TOOLS) throw new Error(`missing: ${missing.join(', ')}`);
  process.stderr.write(`Skipping specs that need ${missing.join(', ')}: not installed.\n`);
  return describe.skip;
}

/** The same, for an xz of 5.6 or later, which `NEW_XZ` names. No Debian package has one, so it is never required. */
function describeWithNewXz() {
  if (process.env.NEW_XZ) return describe;
  process.stderr.write('Skipping specs that need an xz of 5.6 or later: NEW_XZ is not set.\n');
  return describe.skip;
}

/** Runs a command to its end. `stdout` is bytes, and `stderr` is text. */
function run(command, args, options = {}) {
  const result = launch(command, args, { maxBuffer: 1 << 28, timeout: TIMEOUT, ...options });
  if (result.error && result.error.code !== 'EPIPE') throw result.error;
  return { ...result, stderr: String(result.stderr ?? '') };
}

/** Gives a function that makes a folder holding `files`. All are removed after the spec file. */
function useScratchFolders() {
  const folders = [];
  afterAll(() => folders.forEach((folder) => fs.rmSync(folder, { recursive: true, force: true })));
  return (files = {}) => {
    const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'lzlib-ts-'));
    folders.push(folder);
    for (const [name, bytes] of Object.entries(files)) fs.writeFileSync(path.join(folder, name), bytes);
    return folder;
  };
}

module.exports = { describeWith, describeWithNewXz, findOnPath, root, run, useScratchFolders };
