import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

const FORMATS = ['lzip', 'messages', 'xz', 'lzma-alone'];
const room = (names, message) => ({ regex: `(^|/)(${names.join('|')})/`, message });
const NO_NODE = { regex: '^node:|/node/', message: 'Only lib/node may depend on Node.' };
const NO_ADAPTERS = room(['adapters'], 'Imports point from the adapters to the formats.');
const NO_FORMATS = room(FORMATS, 'The shared rooms know no format.');
const NO_ENCODING = { regex: 'encode', message: 'The decoding side must bundle alone.' };
const SEALED = { regex: 'lzma/(en|de)code/(?!index)', message: 'A side of the codec is entered through its index.' };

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
    files: ['lib/**/*.ts'],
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
  forbidImports(['lib/**/*.ts'], SEALED, NO_NODE),
  forbidImports(['lib/node.ts', 'lib/node/**/*.ts'], SEALED),
  forbidImports([`lib/{${FORMATS}}/**/*.ts`], SEALED, NO_NODE, NO_ADAPTERS),
  forbidImports([`lib/{${FORMATS}}/**/*decoder*.ts`], SEALED, NO_NODE, NO_ADAPTERS, NO_ENCODING),
  forbidImports(['lib/{polling,lzma}/**/*.ts'], SEALED, NO_NODE, NO_ADAPTERS, NO_FORMATS),
  forbidImports(['lib/lzma/decode/*.ts'], NO_NODE, NO_ADAPTERS, NO_FORMATS, NO_ENCODING),
);
