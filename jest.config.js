const { TIMEOUT } = require('./spec/support/effort');

const common = {
  roots: ['<rootDir>/spec', '<rootDir>/lib'],
  resolver: '<rootDir>/spec/support/resolver.js',
  dependencyExtractor: '<rootDir>/spec/support/dependencies.js',
  setupFilesAfterEnv: ['<rootDir>/spec/support/set-up.js'],
  testEnvironment: '<rootDir>/spec/support/environment.js',
  testEnvironmentOptions: { stallSeconds: 5 },
  // In Jest's sandbox, each look at a global is a slow call. These are looked up once a module, so a spec
  // cannot replace them.
  sandboxInjectedGlobals: [
    ...['Math', 'Number', 'Infinity', 'BigInt', 'String', 'Symbol', 'Object', 'Array', 'Promise'],
    ...['ArrayBuffer', 'Buffer', 'DataView'],
  ],
  transform: {
    [`^${__dirname.replace(/\W/g, '\\$&')}/(lib/|build/lib\\.js$)`]: '<rootDir>/spec/support/bundle.js',
    // Each spec is compiled alone, with no check of its types, since specs need no annotations.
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
  'states/lzip',
].map((name) => `**/spec/${name}.spec.ts`);

const onPath = (displayName, IS_WASM) => ({
  ...common,
  displayName,
  testMatch: CODER_SPECS,
  globals: { IS_WASM },
  setupFiles: ['<rootDir>/spec/support/path-of-project.js'],
});

const quick = [
  { ...common, testMatch: ['**/*.spec.ts', ...CODER_SPECS.map((pattern) => `!${pattern}`)] },
  onPath('wasm', true),
  onPath('plain', false),
];
// These wait while other processes work, which would look like a stall.
const system = [{ ...common, displayName: 'system', testMatch: ['**/*.system.ts'], testEnvironmentOptions: {} }];

module.exports = {
  globalSetup: '<rootDir>/spec/support/build.js',
  testTimeout: TIMEOUT,
  maxWorkers: '100%',
  projects: { quick, system, all: [...quick, ...system] }[process.env.SUITE ?? 'quick'],
};
