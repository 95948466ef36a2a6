// To start a program, Node forks, which takes time in proportion to its memory: 50 ms in a Jest worker, and 3 in a
// fresh process. The specs start thousands. So a small process, which runs this file, does it for them.
const { spawn, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const v8 = require('node:v8');

/** The ends of two named pipes, on which this thread can wait. Null until the first call. */
let pipes = null;

function send(fd, value) {
  const bytes = v8.serialize(value);
  fs.writeFileSync(fd, Buffer.concat([Buffer.from(Uint32Array.of(bytes.length).buffer), bytes]));
}

/** Gives null once the other side has gone. */
function readExactly(fd, size) {
  const bytes = Buffer.alloc(size);
  for (let filled = 0, count; filled < size; filled += count) {
    if ((count = fs.readSync(fd, bytes, filled, size - filled)) === 0) return null;
  }
  return bytes;
}

function receive(fd) {
  const size = readExactly(fd, 4);
  return size && v8.deserialize(readExactly(fd, new Uint32Array(size.buffer, size.byteOffset, 1)[0]));
}

function start() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'lzlib-ts-launcher-'));
  const names = ['requests', 'results'].map((name) => path.join(folder, name));
  if (spawnSync('mkfifo', names).status !== 0) throw new Error('mkfifo failed');
  spawn(process.execPath, [__filename, ...names], { stdio: 'ignore' }).unref();
  const ends = { requests: fs.openSync(names[0], 'w'), results: fs.openSync(names[1], 'r') };
  fs.rmSync(folder, { recursive: true });
  return ends;
}

/** As `spawnSync`. */
function launch(command, args, options) {
  pipes ??= start();
  send(pipes.requests, [command, args, options]);
  const { error, ...result } = receive(pipes.results);
  return { ...result, error: error && Object.assign(new Error(error.message), error) };
}

function stopLauncher() {
  for (const fd of Object.values(pipes ?? {})) fs.closeSync(fd);
  pipes = null;
}

if (require.main === module) {
  const [requests, results] = [fs.openSync(process.argv[2], 'r'), fs.openSync(process.argv[3], 'w')];
  for (let request; (request = receive(requests));) {
    const { status, signal, stdout, stderr, error } = spawnSync(...request);
    send(results, { status, signal, stdout, stderr, error: error && { code: error.code, message: error.message } });
  }
}

module.exports = { launch, stopLauncher };
