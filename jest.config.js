module.exports = {
  roots: ['<rootDir>/spec'],
  testMatch: ['**/*.spec.ts'],
  globalSetup: '<rootDir>/spec/support/build.js',
  setupFilesAfterEnv: ['<rootDir>/spec/support/matchers.js'],
  testTimeout: 120_000,
  // Specs of the inside import lib/, whose imports name the compiled files.
  moduleNameMapper: { '^(\\.\\.?/.*)\\.js$': ['$1', '$1.js'] },
  // All others run the built package, as users do. Specs need no annotations: `tsc` checks the source.
  transform: { '\\.ts$': ['ts-jest', { tsconfig: { isolatedModules: true, module: 'commonjs', target: 'es2022' } }] },
};
