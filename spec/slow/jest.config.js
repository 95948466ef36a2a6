const { globalSetup, projects } = require('../../jest.config');

module.exports = {
  ...projects[0],
  globalSetup,
  rootDir: '../..',
  testMatch: ['**/*.slow.ts'],
  testTimeout: 3_600_000,
  // These wait while other processes work, which would look like a stall.
  testEnvironmentOptions: {},
  reporters: ['<rootDir>/spec/slow/reporter.js', 'summary'],
};
