const { globalSetup, projects } = require('../../jest.config');

module.exports = {
  ...projects[0],
  globalSetup,
  rootDir: '../..',
  testMatch: ['**/*.slow.ts'],
  testTimeout: 3_600_000,
  reporters: ['<rootDir>/spec/slow/reporter.js', 'summary'],
};
