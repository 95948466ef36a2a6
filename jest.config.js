const common = {
  roots: ['<rootDir>/spec', '<rootDir>/lib'],
  resolver: '<rootDir>/spec/support/resolver.js',
  dependencyExtractor: '<rootDir>/spec/support/dependencies.js',
  setupFilesAfterEnv: ['<rootDir>/spec/support/set-up.js'],
  // In Jest's sandbox, each look at a global is a slow call. These are looked up once a module.
  sandboxInjectedGlobals: ['Math', 'Number', 'Object', 'Array', 'Buffer', 'Infinity'],
  // Each file is compiled alone, with no check of its types: `tsc` checks the source, and specs need no annotations.
  transform: {
    '\\.ts$': [
      'ts-jest',
      { tsconfig: { isolatedModules: true, module: 'commonjs', target: 'es2022', useDefineForClassFields: false } },
    ],
  },
};

/** These run twice: with every encoder and decoder in WebAssembly, and with none. */
const CODER_SPECS = [
  'lzip/decoder',
  'lzip/encoder',
  'lzip/bulk',
  'lzip/whole-input',
  'xz/encoder',
  'xz/decoder',
  'xz/rules',
  'lzma/coders',
  'polling/formats',
  'polling/chunking',
  'releases/releases',
  'recover/repair',
  'recover/regions',
].map((name) => `**/spec/${name}.spec.ts`);

const onPath = (displayName, IS_WASM) => ({
  ...common,
  displayName,
  testMatch: CODER_SPECS,
  globals: { IS_WASM },
  setupFiles: ['<rootDir>/spec/support/path-of-project.js'],
});

module.exports = {
  globalSetup: '<rootDir>/spec/support/build.js',
  testTimeout: 120_000,
  maxWorkers: '100%',
  projects: [
    { ...common, testMatch: ['**/*.spec.ts', ...CODER_SPECS.map((pattern) => `!${pattern}`)] },
    onPath('wasm', true),
    onPath('plain', false),
  ],
};
