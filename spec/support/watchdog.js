// Jest's timeout is a timer, which never fires during an endless loop. So this thread keeps time too, and ends a
// process whose spec or hook is still running well after its timeout.
const { writeSync } = require('node:fs');
const { parentPort } = require('node:worker_threads');

/** The time that Jest's own timer gets, to fail the spec first. */
const GRACE_MILLISECONDS = 5000;

let timer;
parentPort.on('message', (running) => {
  clearTimeout(timer);
  if (!running) return;
  timer = setTimeout(() => {
    writeSync(2, `${running.name} has blocked its process past the timeout of ${running.timeout} ms.\n`);
    process.kill(process.pid, 'SIGKILL');
  }, running.timeout + GRACE_MILLISECONDS);
});
