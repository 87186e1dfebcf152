import { expect, test } from 'vitest';
import { functionsIn } from '../../../../eslint-plugin/engine.js';
import type { Files } from '../../scratch.js';
import { compilerOptions, open } from './open-project.js';

/** Of the first function in `main`. */
function callersOf(files: Files, main = 'main.ts') {
  const { source, placeOf } = open(files, main);
  const { calls, complete, doubts } = source.services.abortlint!.callersOf(functionsIn(source)[0]!);
  expect(complete).toBe(doubts.length === 0);
  return {
    calls: calls.map((each) => placeOf(each.source, each.call)).sort(),
    doubts: [...new Set(doubts.map(({ kind }) => kind))],
  };
}

const exported = 'export function wait() {}';
const caller = "import { wait } from './main';\nwait();";

test('calls are found through renamed imports, re-exports, namespaces, tests and components', () => {
  expect(
    callersOf({
      'main.ts': `${exported}\nwait();\ntype T = typeof wait; // wait()`,
      'barrel.ts': "export { wait as pause } from './main';",
      'a.ts': "import { pause as rest } from './barrel';\nrest();",
      'b.ts': "import * as all from './main';\nall.wait();",
      'c.ts': "const { wait: hold } = await import('./main');\nhold();\nexport {};",
      'd.test.ts': caller,
      'e.vue': `<script>${caller}</script>`,
      'unrelated.ts': 'export function wait() {}\nwait();',
    }),
  ).toEqual({ calls: ['a.ts:2', 'b.ts:2', 'c.ts:2', 'd.test.ts:2', 'e.vue:2', 'main.ts:2'], doubts: [] });
});

test.each([
  ['a default export', 'export default async function () {}', "import anything from './main';\nanything();"],
  ['a constant that is the default export', 'const f = () => {};\nexport default f;', "import g from './main';\ng();"],
  ['a constant that is exported later', 'const f = () => {};\nexport { f };', "import { f } from './main';\nf();"],
  ['a constructor', 'export class A { constructor() {} }', "import { A } from './main';\nconst a: A = new A();"],
  ['a method of an object', 'export const api = { get() {} };', "import { api } from './main';\napi.get();"],
  [
    'a method, through its interface',
    'export interface I { go(): void }\nexport class A implements I { go() {} }',
    "import type { I } from './main';\nexport const f = (i: I) => i.go();",
  ],
])('%s', (_, main, other) => {
  expect(callersOf({ 'main.ts': main, 'a.ts': other })).toEqual({ calls: ['a.ts:2'], doubts: [] });
});

test('callers in other packages of the workspace are found', () => {
  const files = {
    'package.json': { workspaces: ['*'] },
    'lib/package.json': { name: 'lib', private: true, main: 'dist/index.js' },
    'lib/tsconfig.json': { compilerOptions },
    'lib/src/index.ts': exported,
    'app/tsconfig.json': { compilerOptions },
    'app/a.ts': "import { wait } from 'lib';\nwait();",
  };
  expect(callersOf(files, 'lib/src/index.ts')).toEqual({ calls: ['app/a.ts:2'], doubts: [] });
});

test.each([
  ['value', { 'b.ts': "import { wait } from './main';\nsetTimeout(wait);" }],
  ['value', { 'b.ts': "import { wait } from './main';\nexport const table = { wait };" }],
  ['value', { 'b.ts': "import * as all from './main';\nObject.values(all);" }],
  ['unseen', { 'b.ts': "import { wait } from '@app/main';\nwait();" }],
  ['unseen', { 'b.ts': `${caller}\nlet = = 1;` }],
  ['unseen', { 'b.vue': '<script>import { wait } from "./main";</script><template><a @click="wait" /></template>' }],
  ['outside', { 'package.json': { name: 'p', exports: './dist/index.js' }, 'index.ts': "export * from './main';" }],
  ['outside', { 'package.json': { name: 'p', exports: { './*': './dist/*.js' } } }],
])('the list is not complete (%s): %j', (kind, files) => {
  expect(callersOf({ 'main.ts': exported, 'a.ts': caller, ...files }).doubts).toEqual([kind]);
});

test("a published package's function that no entry point exports has only the callers that are seen", () => {
  const files = { 'package.json': { name: 'p', main: 'dist/index.js' }, 'index.ts': `${caller}\nexport const n = 1;` };
  expect(callersOf({ 'main.ts': exported, ...files })).toEqual({ calls: ['index.ts:2'], doubts: [] });
});

test.each([
  ['outside', 'export function GET() {}'],
  ['value', '[1].map(() => {});'],
  ['outside', "import { Base } from 'absent';\nclass A extends Base { go() {} }\nnew A().go();"],
  ['unseen', 'export class A { go() {} }\nnew A().go();\nexport const f = (a: any) => a.go();'],
  ['unseen', 'export class A { go() {} }\nnew A().go();\nexport const f = (a: { go(): void }) => a.go();'],
  ['value', 'export class A { go() {} }\nconst a = new A();\na.go();\na.go.bind(a);'],
])('nor is it for (%s) %s', (kind, main) => {
  expect(callersOf({ 'main.ts': main }).doubts).toEqual([kind]);
});
