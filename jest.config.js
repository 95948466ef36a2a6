const common = {
  roots: ['<rootDir>/spec'],
  setupFilesAfterEnv: ['<rootDir>/spec/support/set-up.js'],
  // In Jest's sandbox, each look at a global is a slow call. These are looked up once a module.
  sandboxInjectedGlobals: ['Math', 'Number', 'Object', 'Array', 'Buffer', 'Infinity'],
  // Specs of the inside import lib/, whose imports name the compiled files.
  moduleNameMapper: { '^(\\.\\.?/.*)\\.js$': ['$1', '$1.js'] },
  // All others run the built package, as users do. Specs need no annotations: `tsc` checks the source.
  transform: { '\\.ts$': ['ts-jest', { tsconfig: { isolatedModules: true, module: 'commonjs', target: 'es2022' } }] },
};

/** These run twice: with every decoder in WebAssembly, and with none. */
const DECODER_SPECS = [
  'lzip/decoder',
  'xz/decoder',
  'xz/rules',
  'lzma/coders',
  'polling/formats',
  'releases/releases',
  'recover/repair',
  'recover/survey',
].map((name) => `**/spec/${name}.spec.ts`);

const onPath = (displayName, IS_WASM) => ({
  ...common,
  displayName,
  testMatch: DECODER_SPECS,
  globals: { IS_WASM },
  setupFiles: ['<rootDir>/spec/support/path-of-project.js'],
});

module.exports = {
  globalSetup: '<rootDir>/spec/support/build.js',
  testTimeout: 120_000,
  maxWorkers: '100%',
  projects: [
    { ...common, testMatch: ['**/*.spec.ts', ...DECODER_SPECS.map((pattern) => `!${pattern}`)] },
    onPath('wasm', true),
    onPath('plain', false),
  ],
};
