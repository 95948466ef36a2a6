import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

const forbidImports = (files, regex, message, ignores = []) => ({
  files,
  ignores,
  rules: { 'no-restricted-imports': ['error', { patterns: [{ regex, message }] }] },
});

export default defineConfig(
  { ignores: ['dist', 'coverage'] },
  js.configs.recommended,
  { languageOptions: { globals: { ...globals.node, ...globals.jest } } },
  { files: ['**/*.js'], languageOptions: { sourceType: 'commonjs' } },
  { files: ['examples/browser/*.js'], languageOptions: { sourceType: 'module', globals: globals.browser } },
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
  forbidImports(['lib/**/*.ts'], '^node:|/node/', 'Only lib/node may depend on Node.', ['lib/node/**']),
  forbidImports(['lib/lzma/decode/*.ts', 'lib/decoder*.ts'], '^node:|encode', 'The decoding side must bundle alone.'),
);
