import js from '@eslint/js';
import abortlint from 'abortlint/eslint-plugin';
import { defineConfig, globalIgnores } from 'eslint/config';
import importX, { createNodeResolver } from 'eslint-plugin-import-x';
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

/** The plugin's layers, lowest first. Each may import only from those below it. The families do not import each other. */
const families = ['leaks', 'forwarding', 'checks', 'misuses', 'reasons', 'timeouts', 'unhandled'].map(
  (name) => `analysis/${name}`,
);
const layers = [
  ['known-apis'],
  ['analysis/syntax'],
  ['analysis/flow'],
  ['analysis/model'],
  families,
  ['repairs'],
  ['rules'],
];
const pluginLayers = layers.flatMap((folders, level) =>
  folders.map((folder) => {
    const forbidden = layers
      .slice(level)
      .flat()
      .filter((other) => other !== folder);
    const names = [...forbidden.map((other) => `${other.split('/').at(-1)}/`), 'engine.js', 'index.js'];
    return forbidImports(`eslint-plugin/${folder}`, otherParts('cli', 'runtime-tracker'), typesOnly, {
      regex: `^(\\.\\./)+(analysis/)?(${names.join('|')})`,
      message: 'A layer uses only those below it: see docs/architecture.md.',
    });
  }),
);

export default defineConfig(
  globalIgnores(['**/dist']),
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['test/**/*.ts'], extends: [ts.configs.recommended] },
  {
    files: ['{bench,cli,eslint-plugin,runtime-tracker}/**/*.{ts,cts,mts}'],
    extends: [ts.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts', '.mts', '.cts'],
      'import-x/resolver-next': [
        createNodeResolver({ extensionAlias: { '.js': ['.ts', '.js'], '.mjs': ['.mts', '.mjs'] } }),
      ],
    },
    rules: {
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      '@typescript-eslint/consistent-type-imports': ['error', { fixStyle: 'inline-type-imports' }],
      '@typescript-eslint/no-import-type-side-effects': 'error',
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
    },
  },
  forbidImports('cli', typesOnly, {
    regex: '(^|/)(eslint-plugin|runtime-tracker)/(?!engine\\.js$)',
    message: 'The command line uses each other part through its engine.ts.',
  }),
  forbidImports('eslint-plugin', otherParts('cli', 'runtime-tracker'), typesOnly),
  pluginLayers,
  {
    files: ['eslint-plugin/analysis/**'],
    // These read syntax, the text of types, and cues.
    ignores: ['eslint-plugin/analysis/syntax/**', '**/{written-types,cues}.ts'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector: 'Literal[regex]',
          message: 'A pattern over names belongs in known-apis/conventions.ts or platform.ts.',
        },
      ],
    },
  },
  forbidImports('runtime-tracker', otherParts('cli', 'eslint-plugin'), {
    regex: '^(?!node:|\\.)',
    allowTypeImports: true,
    message: 'The tracker has no dependency.',
  }),
  // The examples and the tracker's tests misuse signals on purpose.
  { ...abortlint.configs.recommended, ignores: ['examples/{server,client}.js', 'test/runtime-tracker/**'] },
);
