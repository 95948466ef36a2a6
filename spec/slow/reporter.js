const { writeSync } = require('node:fs');

/** Prints each case as it ends. The next may hold the thread for minutes, so nothing is left to a buffer. */
module.exports = class {
  onTestCaseResult(_file, { status, fullName, duration, failureMessages }) {
    writeSync(2, [`${status}: ${fullName} (${Math.round(duration / 1000)} s)`, ...failureMessages, ''].join('\n'));
  }

  onTestResult(_file, { testExecError, failureMessage }) {
    if (testExecError) writeSync(2, `${failureMessage}\n`);
  }
};
