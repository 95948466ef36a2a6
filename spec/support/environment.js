// Jest's Node environment, in which a spec that hangs fails soon, and a spec that is only slow does not.
const { AsyncLocalStorage } = require('node:async_hooks');
const { Worker } = require('node:worker_threads');
const { TestEnvironment } = require('jest-environment-node');

/** A process that has used less CPU time than this in a second has nothing to do. Its worker threads count too. */
const IDLE_MICROSECONDS = 10_000;

/** Rejects if `promise` is still pending after the process has had nothing to do for `seconds` on end. */
function unlessStalled(promise, seconds) {
  let timer;
  const stall = new Promise((_, reject) => {
    let [usage, idleSeconds] = [process.cpuUsage(), 0];
    timer = setInterval(() => {
      const { user, system } = process.cpuUsage(usage);
      usage = process.cpuUsage();
      idleSeconds = user + system < IDLE_MICROSECONDS ? idleSeconds + 1 : 0;
      if (idleSeconds === seconds) reject(new Error(`The spec hangs: it has waited ${seconds} s, and nothing ran.`));
    }, 1000);
  });
  return Promise.race([promise, stall]).finally(() => clearInterval(timer));
}

const watchdog = new Worker(require.resolve('./watchdog.js'));
watchdog.unref();
// Some specs spy on this method of every worker.
const tellWatchdog = watchdog.postMessage.bind(watchdog);

// Jest enables an AsyncLocalStorage for each spec file, and never disables it. In Node 20, each makes every later
// promise in the process slower.
const storages = new Set();
const { run } = AsyncLocalStorage.prototype;
AsyncLocalStorage.prototype.run = function (...args) {
  storages.add(this);
  return run.apply(this, args);
};

module.exports = class extends TestEnvironment {
  constructor(config, context) {
    super(config, context);
    this.file = context.testPath;
    this.timeout = config.globalConfig.testTimeout;
    this.stallSeconds = config.projectConfig.testEnvironmentOptions.stallSeconds;
  }

  handleTestEvent({ name, test, hook }) {
    if (/^(hook|test_fn)_(success|failure)$/.test(name)) tellWatchdog(undefined);
    if (name === 'hook_start') this.watch(hook.type, hook.timeout);
    if (name !== 'test_fn_start') return;
    this.watch(test.name, test.timeout);
    if (!this.stallSeconds) return;
    // A proxy keeps the function's length, by which Jest tells whether to pass it `done`.
    test.fn = new Proxy(test.fn, {
      apply: (fn, self, args) => {
        const result = fn.apply(self, args);
        return result?.then ? unlessStalled(result, this.stallSeconds) : result;
      },
    });
  }

  watch(name, timeout = this.timeout) {
    tellWatchdog({ name: `"${name}" in ${this.file}`, timeout });
  }

  async teardown() {
    for (const storage of storages) storage.disable();
    storages.clear();
    await super.teardown();
  }
};
