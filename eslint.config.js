import js from '@eslint/js';
import abortlint from 'abortlint/eslint-plugin';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

const forbidImports = (folder, ...patterns) => ({
  files: [`${folder}/**`],
  rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns }] },
});
const otherParts = (...parts) => ({
  regex: `(^|/)(${parts.join('|')})(/|$)`,
  message: 'Only cli may use another part.',
});
const typesOnly = {
  regex: '^(typescript|@typescript-eslint/utils)(/|$)',
  allowTypeImports: true,
  message: "Import types only: this loads TypeScript, and a user's project may have none, or one with no API.",
};

export default defineConfig(
  globalIgnores(['**/dist']),
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['test/**/*.ts'], extends: [ts.configs.recommended] },
  {
    files: ['{bench,cli,eslint-plugin,runtime-tracker}/**/*.{ts,cts,mts}'],
    extends: [ts.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/consistent-type-imports': ['error', { fixStyle: 'inline-type-imports' }],
      '@typescript-eslint/no-import-type-side-effects': 'error',
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
    },
  },
  forbidImports('cli', typesOnly),
  forbidImports('eslint-plugin', otherParts('cli', 'runtime-tracker'), typesOnly),
  forbidImports('runtime-tracker', otherParts('cli', 'eslint-plugin'), {
    regex: '^(?!node:|\\.)',
    allowTypeImports: true,
    message: 'The tracker has no dependency.',
  }),
  // The example and the tracker's tests misuse signals on purpose.
  { ...abortlint.configs.recommended, ignores: ['examples/server.js', 'test/runtime-tracker/**'] },
);
