const { globalSetup, projects } = require('../../jest.config');

module.exports = {
  ...projects[0],
  // Gigabytes would take hours in the source, which is not built for speed. So these run the built package.
  resolver: undefined,
  // Their helpers still import a few files of lib/, whose imports name the compiled files.
  moduleNameMapper: { '^(\\.\\.?/.*)\\.js$': ['$1', '$1.js'] },
  globalSetup,
  rootDir: '../..',
  testMatch: ['**/*.slow.ts'],
  testTimeout: 3_600_000,
  reporters: ['<rootDir>/spec/slow/reporter.js', 'summary'],
};
