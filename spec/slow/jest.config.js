module.exports = {
  ...require('../../jest.config'),
  rootDir: '../..',
  testMatch: ['**/*.slow.ts'],
  testTimeout: 3_600_000,
  verbose: true,
};
