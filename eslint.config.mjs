import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** The rooms of lib/, from the top down. Each may import only from its own floor and those below. */
const FLOORS = [
  ['commands'],
  ['node'],
  ['web'],
  ['calls'],
  ['threads', 'recover', 'train'],
  ['any-format', 'states'],
  ['lzip', 'messages', 'xz', 'lzma'],
  ['ranges'],
  ['pumps', 'filters'],
  ['polling'],
  ['checks', 'codec', 'detection'],
];
const NODE_FLOORS = 2;
const NO_NODE = { regex: '^node:', message: 'Only lib/node and lib/commands may depend on Node.' };
const NO_ENCODING = { regex: 'encod|/compress', message: 'The decoding side must bundle alone.' };
const SEALED = { regex: 'codec/(en|de)code/(?!index)', message: 'A side of the codec is entered through its index.' };

function rulesOfFloor(floor) {
  const above = { regex: `(^|/)(${FLOORS.slice(0, floor).flat().join('|')})/`, message: 'Imports point down.' };
  return [SEALED, ...(floor > 0 ? [above] : []), ...(floor >= NODE_FLOORS ? [NO_NODE] : [])];
}

/** For each file, the last of these that names it holds. */
const forbidImports = (files, ...patterns) => ({ files, rules: { 'no-restricted-imports': ['error', { patterns }] } });

export default defineConfig(
  { ignores: ['build', 'dist', 'coverage'] },
  js.configs.recommended,
  { languageOptions: { globals: { ...globals.node, ...globals.jest } } },
  { files: ['**/*.js'], languageOptions: { sourceType: 'commonjs' } },
  { files: ['examples/{browser,chat}/*.js'], languageOptions: { sourceType: 'module', globals: globals.browser } },
  { files: ['spec/**/*.ts'], extends: [typescript.configs.recommended] },
  {
    files: ['lib/**/*.ts', 'scripts/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      // The codec's const enums are named numbers, made to be mixed with plain ones.
      '@typescript-eslint/no-unsafe-enum-comparison': 'off',
      '@typescript-eslint/no-duplicate-enum-values': 'off',
      // `-(a < b)` is how the hot loops make a mask without a branch.
      '@typescript-eslint/no-unsafe-unary-minus': 'off',
    },
  },
  FLOORS.flatMap((rooms, floor) => {
    const within = (pattern) => rooms.map((room) => `lib/${room}/${pattern}`);
    const decoding = ['**/*decod*.ts', '**/decompress.ts', 'decode/**/*.ts'].flatMap(within);
    return [
      forbidImports(within('**/*.ts'), ...rulesOfFloor(floor)),
      forbidImports(decoding, ...rulesOfFloor(floor), NO_ENCODING),
    ];
  }),
);
