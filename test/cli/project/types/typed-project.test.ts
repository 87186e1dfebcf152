import fs from 'node:fs';
import { parser } from 'typescript-eslint';
import { describe, expect, test } from 'vitest';
import { childrenOf } from '../../../../eslint-plugin/analysis/syntax/node-index.js';
import { Kind } from '../../../../eslint-plugin/analysis/syntax/tree.js';
import { compilerOptions, open } from './open-project.js';

describe('definitionOf', () => {
  test('follows imports, re-exports, paths and constants', () => {
    const { places } = open({
      'tsconfig.json': { compilerOptions: { ...compilerOptions, paths: { '@/*': ['./lib/*'] } } },
      'lib/store.ts': [
        'export function load(id: string): void;',
        'export function load(id: number): void;',
        'export function load(id: unknown) {}',
        'export const save = (async () => {}) satisfies object;',
        'export const curried = () =>',
        '  () => {};',
        'export default function () {}',
        'export const api = { load, list() {} };',
      ].join('\n'),
      'lib/index.ts': "export * from './store'; export { save as put, default as open } from './store';",
      'legacy.cjs': 'exports.old = function () {};\nexports.older = () => {};',
      'main.ts': `import { load, put, open, api, curried } from '@/index';
        import * as store from './lib/store';
        import { older } from './legacy.cjs';
        const again = load;
        const { save } = store;
        load(1); put(); open(); api.load(1); api['list'](); curried(); store.save?.(); again(1); save(); older();`,
    });
    expect(places).toEqual({
      load: 'lib/store.ts:3',
      put: 'lib/store.ts:4',
      open: 'lib/store.ts:7',
      'api.load': 'lib/store.ts:3',
      "api['list']": 'lib/store.ts:8',
      curried: 'lib/store.ts:5',
      'store.save': 'lib/store.ts:4',
      again: 'lib/store.ts:3',
      save: 'lib/store.ts:4',
      older: 'legacy.cjs:2',
    });
  });

  test('finds methods, fields and constructors, but not a method that a subclass replaces', () => {
    const { places } = open({
      'base.ts': [
        'export class Base<T> {',
        '  constructor() {}',
        '  async find(id: T) {}',
        '  field = () => {};',
        '  static make() {}',
        '  replaced() {}',
        '}',
      ].join('\n'),
      'main.ts': `import { Base } from './base';
        class Sub extends Base<string> { replaced() { super.replaced(); this.#own(); }
          #own() {} }
        const base = new Base<number>();
        base.find(1); base.field(); Base.make(); base.replaced();`,
    });
    expect(places).toEqual({
      Base: 'base.ts:2',
      'base.find': 'base.ts:3',
      'base.field': 'base.ts:4',
      'Base.make': 'base.ts:5',
      'base.replaced': undefined,
      'super.replaced': 'base.ts:6',
      'this.#own': 'main.ts:3',
    });
  });

  test('gives nothing for a dependency, a declaration, or a callee that may be one of several', () => {
    const { places } = open({
      'node_modules/dep/index.ts': 'export function fromDependency() {}',
      'main.ts': `import { fromDependency } from 'dep';
        declare function declared(): void;
        let changing = () => {};
        const circular: any = other, other: any = circular;
        class A { run() {} get made() { return () => {}; } }
        class B { run() {} b = 1 }
        export function f(given: typeof f, either: A | B, a: A, face: { run(): void }) {
          fromDependency(); declared(); changing(); circular(); given(); either.run(); a.made(); face.run(); missing();
        }`,
    });
    expect(Object.keys(places)).toHaveLength(9);
    expect(Object.values(places).filter(Boolean)).toEqual([]);
  });

  test('gives the very source that is linted, whatever its encoding', () => {
    const { definitions, sourceOf } = open({
      'store.ts': Buffer.from('\ufeff// 🛑 é\r\nexport function load() {}', 'utf16le'),
      'main.ts': Buffer.from("// é\nimport { load } from './store'; load();", 'latin1'),
    });
    const { source, fn } = definitions.get('load')!;
    expect(source).toBe(sourceOf('store.ts'));
    expect(fn.parent.type).toBe(Kind.ExportNamedDeclaration);
  });

  test('reads a referenced workspace from its source, though it was never built', () => {
    const { places } = open(
      {
        'tsconfig.json': { files: [], references: [{ path: 'app' }] },
        'app/tsconfig.json': { compilerOptions, references: [{ path: '../store' }] },
        'app/main.ts': "import { load } from 'store'; load();",
        'store/package.json': { name: 'store', exports: './dist/index.js' },
        'store/tsconfig.json': { compilerOptions: { composite: true, rootDir: 'src', outDir: 'dist' } },
        'store/src/index.ts': 'export function load() {}',
        'node_modules/.keep': '',
      },
      'app/main.ts',
      ({ at }) => fs.symlinkSync(at('store'), at('node_modules/store'), 'junction'),
    );
    expect(places).toEqual({ load: 'store/src/index.ts:1' });
  });
});

test('maps expressions, names, patterns and functions to the nodes that typescript-eslint does', () => {
  const code = `/** Text. */
    export default async function run<T>(this: Window, a?: T, { signal, b: [c = 1] }: Options = {}, ...rest: T[]) {
      const made = new Thing<T>({ signal, ...a, key: (c), method() {}, arrow: x => y => x });
      for await (const each of made?.items!.all?.(\`\${c}\`) ?? []) (each as any)[0]++
      signal
      let unset, typed: AbortSignal;
    }
    class Thing extends Base { @mark field = this; #own; constructor(private stop: AbortSignal) { super(); this.#own; } }`;
  const { source } = open({ 'main.ts': code });
  const theirs = parser.parseForESLint(code, { range: true });
  const compared =
    /(Expression|Identifier|Literal|Declarator)$|^(Object|Array)Pattern$|^(FunctionDeclaration|Property|SpreadElement)$/;
  const mapped = (node, services) => {
    const { kind, pos, end } = services.esTreeNodeToTSNodeMap.get(node) ?? {};
    // TypeScript has no node for a constructor's name.
    const own = compared.test(node.type) && node.name !== 'constructor' ? [`${node.type} ${kind} ${pos}-${end}`] : [];
    return [...own, ...childrenOf(node).flatMap((child) => mapped(child, services))];
  };
  const expected = mapped(theirs.ast, theirs.services);
  expect(expected.length).toBeGreaterThan(70);
  expect(mapped(source.ast, source.services)).toEqual(expected);
});

test('edited texts stand in for files, which stay as they are', () => {
  const { project, at, read } = open({
    'main.ts': "import { n } from './n';\nexport const m: number = n;",
    'n.ts': 'export const n = 1;',
  });
  const edited = project.withTexts(new Map([[at('n.ts'), "export const n = '1';"]]));
  const errors = ({ program }) => program.getSemanticDiagnostics(program.getSourceFile(at('main.ts'))).length;
  expect([errors(project), errors(edited), read('n.ts')]).toEqual([0, 1, 'export const n = 1;']);
});

test('an edited project still knows the imports of the files that did not change', () => {
  const { project, at } = open({
    'main.ts': "import { n } from './n';\nimport { gone } from 'missing';",
    'n.ts': "import { lost } from 'absent';\nexport const n = 1;",
    'other.ts': 'export {};',
  });
  const edited = project.withTexts(new Map([[at('other.ts'), "import './n';"]]));
  expect(edited.blindSpotsFrom([at('main.ts')]).map(({ name }) => name)).toEqual(['missing', 'absent']);
});
