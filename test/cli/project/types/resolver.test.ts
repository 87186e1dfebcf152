import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { compilerOptions, open } from './open-project.js';

const load = 'export function load() {}';
const calling = (specifier: string) => `import { load } from '${specifier}';\nload();`;

describe('a package of the repository resolves to its source', () => {
  const store = {
    'libs/store/package.json': { name: '@shop/store', main: 'dist/index.js' },
    'libs/store/src/index.ts': load,
  };
  const built = {
    'libs/store/dist/index.d.ts': 'export declare function load(): void;',
    'libs/store/dist/index.js': load,
  };
  const app = {
    'app/package.json': { name: 'app' },
    'app/tsconfig.json': { compilerOptions },
    'app/main.ts': calling('@shop/store'),
  };

  test.each([
    ['npm', { 'package.json': { workspaces: ['app', './libs/*'] } }],
    ['Yarn', { 'package.json': { workspaces: { packages: ['libs/**'] } } }],
    [
      'Rush',
      {
        'rush.json':
          '/** Ours. */ { "$schema": "https://a/b", "projects": [ // All.\n{ "projectFolder": "libs/store" }, ] }',
      },
    ],
    ['pnpm', { 'pnpm-workspace.yaml': "packages:\n  - 'libs/*' # Ours.\n  - '!libs/old'\n" }],
    ['a path', { 'app/package.json': { name: 'app', dependencies: { '@shop/store': 'file:../libs/store' } } }],
  ])('by %s, built or not', (_, declared) => {
    for (const output of [{}, built])
      expect(open({ ...store, ...output, ...app, ...declared }, 'app/main.ts').places).toEqual({
        load: 'libs/store/src/index.ts:1',
      });
  });

  test('by a link alone, built or not', () => {
    for (const output of [{}, built]) {
      const { places } = open(
        { ...store, ...output, ...app, 'node_modules/@shop/.keep': '' },
        'app/main.ts',
        ({ at }) => fs.symlinkSync(at('libs/store'), at('node_modules/@shop/store'), 'junction'),
      );
      expect(places).toEqual({ load: 'libs/store/src/index.ts:1' });
    }
  });

  test('through its exports, its outDir and its own aliases', () => {
    const files = {
      ...app,
      'package.json': { workspaces: ['libs/*'] },
      'app/main.ts': calling('@shop/store/rows'),
      'libs/store/package.json': { name: '@shop/store', exports: { './*': { import: './.gen/*.mjs' } } },
      'libs/store/tsconfig.json': { compilerOptions: { paths: { '~/*': ['./code/*'] } } },
      'libs/store/tsconfig.build.json': { compilerOptions: { rootDir: 'code', outDir: '.gen' } },
      'libs/store/code/rows.ts': "export * from '~/sql';",
      'libs/store/code/sql.ts': load,
    };
    expect(open(files, 'app/main.ts').places).toEqual({ load: 'libs/store/code/sql.ts:1' });
  });

  test('unless a release of it is installed', () => {
    const installed = { 'app/node_modules/@shop/store/index.d.ts': built['libs/store/dist/index.d.ts'] };
    const files = { ...store, ...app, ...installed, 'package.json': { workspaces: ['libs/*'] } };
    expect(open(files, 'app/main.ts').places).toEqual({ load: undefined });
  });
});

const aliases = { compilerOptions: { paths: { '@/*': ['./lib/*'] } } };

test.each([
  ['a tsconfig.json whose base is missing', { 'tsconfig.json': { ...aliases, extends: '@shop/absent' } }],
  ['a jsconfig.json', { 'web/jsconfig.json': { compilerOptions: { paths: { '@/*': ['../lib/*'] } } } }],
  [
    'a base in a package that is not linked',
    {
      'package.json': { workspaces: ['settings'] },
      'settings/package.json': { name: '@shop/settings' },
      'settings/base.json': { compilerOptions: { paths: { '@/*': ['../lib/*'] } } },
      'tsconfig.json': { extends: '@shop/settings/base.json' },
    },
  ],
])('aliases are read from %s', (_, files) => {
  const { places } = open({ 'web/main.js': calling('@/db'), 'lib/db.js': load, ...files }, 'web/main.js');
  expect(places).toEqual({ load: 'lib/db.js:1' });
});

test.each(['@/lib/db', '$lib/db'])('with no aliases of its own, a project has the customary %s', (specifier) => {
  const files = {
    'tsconfig.json': { extends: './.generated/tsconfig.json' },
    'main.ts': calling(specifier),
    'src/lib/db.ts': load,
  };
  expect(open(files).places).toEqual({ load: 'src/lib/db.ts:1' });
});

test('an import with no extension is followed, though the options ask for one', () => {
  const strict = { 'package.json': { type: 'module' }, 'tsconfig.json': { compilerOptions: { module: 'nodenext' } } };
  expect(open({ ...strict, 'main.ts': calling('./db'), 'db.ts': load }).places).toEqual({ load: 'db.ts:1' });
});

test('a component sees what it imports, and can be imported', () => {
  const { places } = open(
    {
      'tsconfig.json': { files: [], references: [{ path: 'tsconfig.tools.json' }, { path: 'tsconfig.app.json' }] },
      'tsconfig.tools.json': { include: ['build.ts'] },
      'tsconfig.app.json': { ...aliases, include: ['lib'] },
      'build.ts': '',
      'lib/db.ts': load,
      'lib/Cart.svelte': '<b>\n</b><script module>export function empty() {}</script>',
      'lib/Page.vue': `<template/>\n<script setup lang="ts">import { empty } from '@/Cart.svelte';${calling('@/db')} empty()</script>`,
    },
    'lib/Page.vue',
  );
  expect(places).toEqual({ load: 'lib/db.ts:1', empty: 'lib/Cart.svelte:2' });
});
