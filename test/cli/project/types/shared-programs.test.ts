import path from 'node:path';
import { expect, test } from 'vitest';
import { readSourceFile } from '../../../../cli/files/source-file.js';
import { selectRules } from '../../../../cli/invocation/rule-selection.js';
import { Disk } from '../../../../cli/project/disk.js';
import { lint } from '../../../../cli/project/lint.js';
import { Repository } from '../../../../cli/project/types/repository.js';
import { TypedProject } from '../../../../cli/project/types/typed-project.js';
import { Kind, nodesOf, parseSettings } from '../../../../eslint-plugin/engine.js';
import { scratch, type Files } from '../../scratch.js';
import { compilerOptions } from './open-project.js';

const configWith = (options: object) => ({ compilerOptions: { ...compilerOptions, ...options } });

/** Opens the projects `a` and `b` together. Each has a `main.ts`. */
function openBoth(files: Files) {
  const { root, at } = scratch({
    'a/tsconfig.json': configWith({}),
    'b/tsconfig.json': configWith({}),
    'a/main.ts': 'export {};',
    'b/main.ts': 'export {};',
    ...files,
  });
  const repository = new Repository(new Disk(), root, root);
  const mains = [at('a/main.ts'), at('b/main.ts')];
  const checked = new Map(mains.map((main) => [repository.tsconfigs.ownerOf(main), [main]]));
  const [a, b] = [...TypedProject.openAll(repository, checked)].map(([, project]) => project);
  const calleeIn = (project: TypedProject, name: string) => {
    const source = project.sourceOf(readSourceFile(at(name)))!;
    const callee = source.services.abortlint!.definitionOf(nodesOf(source, Kind.CallExpression)[0]);
    return callee && path.relative(root, callee.source.filename).replaceAll(path.sep, '/');
  };
  return { a, b, at, calleeIn, isShared: a.program === b.program };
}

test('projects that share a program keep their own aliases, files and blind spots', () => {
  const main = "import { load } from '#store';\nload();";
  const { a, b, at, calleeIn, isShared } = openBoth({
    'a/tsconfig.json': configWith({ paths: { '#store': ['./store.ts'] }, outDir: 'dist' }),
    'b/tsconfig.json': configWith({ paths: { '#store': ['./db.ts'] }, noUnusedLocals: true }),
    'a/main.ts': main,
    'b/main.ts': main,
    'a/store.ts': 'export function load() {}',
    'b/db.ts': "import { run } from 'missing';\nexport function load() { run(); }",
  });
  expect(isShared).toBe(true);
  expect([calleeIn(a, 'a/main.ts'), calleeIn(b, 'b/main.ts')]).toEqual(['a/store.ts', 'b/db.ts']);
  expect(a.textOf(at('b/db.ts'))).toBeUndefined();
  expect([a, b].map((project) => project.blindSpotsFrom().map(({ name }) => name))).toEqual([[], ['missing']]);
});

test('an implementation that only the other project has is not followed, as it would not be alone', () => {
  const { a, b, calleeIn, isShared } = openBoth({
    'a/main.ts': 'export interface Store { load(): void }\nexport const show = (store: Store) => store.load();',
    'b/main.ts': "import type { Store } from '../a/main';\nexport class Remote implements Store { load() {} }",
  });
  expect([isShared, calleeIn(a, 'a/main.ts'), calleeIn(b, 'a/main.ts')]).toEqual([true, undefined, 'b/main.ts']);
});

test.each<[string, Files]>([
  ['an option that bears on types', { 'b/tsconfig.json': configWith({ strict: false }) }],
  ['a declaration file', { 'b/env.d.ts': 'declare const stop: AbortSignal;' }],
  ['a global', { 'b/main.ts': 'export {};\ndeclare global { var stop: AbortSignal }' }],
  ['an augmentation', { 'b/main.ts': "import '../a/main';\ndeclare module '../a/main' { interface Job {} }" }],
  ['a reference', { 'b/main.ts': '/// <reference lib="es2023" />\nexport {};' }],
  [
    'a package of types',
    { 'a/node_modules/.keep': '', 'b/node_modules/@types/env/index.d.ts': 'declare const stop: AbortSignal;' },
  ],
  [
    "a dependency's global",
    { 'b/main.ts': "import 'tools';", 'node_modules/tools/index.d.ts': 'export {};\ndeclare global { var stop: 1 }' },
  ],
])('projects do not share if only one has %s', (_, files) => {
  expect(openBoth(files).isShared).toBe(false);
});

test('they do share if both have it', () => {
  const main = "import '../globals';";
  const globals = 'export {};\ndeclare global { var stop: AbortSignal }';
  expect(openBoth({ 'a/main.ts': main, 'b/main.ts': main, 'globals.ts': globals }).isShared).toBe(true);
});

test('projects read one tree of a file, and each has its own answers about it', () => {
  const { a, b, at } = openBoth({
    'a/main.ts': `export interface Store { load(): Promise<unknown> }
      export async function show(store: Store, signal: AbortSignal) { await store.load(); }`,
    'b/main.ts': `import type { Store } from '../a/main';
      export class Remote implements Store { load() { return fetch('/'); } }`,
  });
  const [inA, inB] = [a, b].map((project) => project.sourceOf(readSourceFile(at('a/main.ts')))!);
  const setup = { rules: selectRules({ onlyRules: [] }, {}), settings: parseSettings({}, ''), inlineConfig: true };
  expect(inB.ast).toBe(inA.ast);
  expect([inA, inB, inA].map((source) => lint(source, setup).map(({ ruleId }) => ruleId))).toEqual([
    [],
    ['abortlint/no-signal-gap'],
    [],
  ]);
});

test('a file that a repair has changed gets a new tree', () => {
  const { a, at } = openBoth({});
  const path = at('a/main.ts');
  const before = a.sourceOf(readSourceFile(path))!;
  const text = 'export {};\nrun();';
  const after = a.withTexts(new Map([[path, text]])).sourceOf({ path, text })!;
  expect([before, after].map((source) => nodesOf(source, Kind.CallExpression).length)).toEqual([0, 1]);
});

test('within a dependency, each project resolves imports by its own options', () => {
  const main = "import { load } from 'tools';\nload();";
  const { a, b, at } = openBoth({
    'b/tsconfig.json': configWith({ moduleSuffixes: ['.native', ''] }),
    'a/main.ts': main,
    'b/main.ts': main,
    'node_modules/tools/index.d.ts': "export * from './load';",
    'node_modules/tools/load.d.ts': 'export function load(): void;',
    'node_modules/tools/load.native.d.ts': 'export function load(signal?: AbortSignal): void;',
  });
  const hasNative = ({ program }: TypedProject) => !!program.getSourceFile(at('node_modules/tools/load.native.d.ts'));
  expect([a, b].map(hasNative)).toEqual([false, true]);
});
