const { Worker } = require('node:worker_threads');
const { decoderJobs } = require('../../lib/threads/decoder-jobs');
const { encoderJobs } = require('../../lib/threads/encoder-jobs');
const { createJobHost } = require('../../lib/threads/job-host');

/** Until the mocks are restored, the workers' jobs run on this thread, where a spec can spy on them and set their clock. */
function runJobsHere() {
  const hosts = new Map();
  jest.spyOn(Worker.prototype, 'postMessage').mockImplementation(function (request) {
    const post = (report) => process.nextTick((copy) => this.emit('message', copy), structuredClone(report));
    if (!hosts.has(this)) hosts.set(this, createJobHost({ decoder: decoderJobs, encoder: encoderJobs }, post, true));
    if ('id' in request) hosts.get(this)(structuredClone(request));
  });
}

module.exports = { runJobsHere };
