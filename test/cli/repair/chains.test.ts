import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import { pathToFileURL } from 'node:url';
import ts from 'typescript';
import { describe, expect, onTestFinished, test } from 'vitest';
import { repaired } from './repaired.js';

const edit = /⟦(?:([^→⟧]*)→)?([^⟧]*)⟧/g;
const mapped = (files, change) => Object.fromEntries(Object.entries(files).map(([name, text]) => [name, change(text)]));

/** Repairs files in which `⟦text⟧` is what must be inserted, and `⟦from→to⟧` what must change. */
async function expectRepair(marked: Record<string, string>, options = {}) {
  const result = await repaired(
    mapped(marked, (text) => text.replace(edit, '$1')),
    options,
  );
  const names = Object.keys(marked);
  expect(result.notes).toEqual([]);
  expect(Object.fromEntries(names.map((name) => [name, result.read(name)]))).toEqual(
    mapped(marked, (text) => text.replace(edit, '$2')),
  );
  expect(names.flatMap((name) => [...result.errors(name), ...result.findings(name)])).toEqual([]);
  return result;
}

const exact = { options: { exactOptionalPropertyTypes: false } };
const main = (call: string) =>
  `import { load } from './load';\nexport const run = async (signal: AbortSignal) => await ${call};\n`;

test('the abort arrives through three files and an interface, and other callers go on working', async () => {
  const marked = {
    'main.ts': `import { Client, type Source } from './client';
export async function sync(url: string, signal: AbortSignal) {
  const source: Source = new Client(url);
  return await source.user(7⟦, signal⟧);
}
export const plain = (url: string) => new Client(url).user(7);
`,
    'client.ts': `import { getText } from './http';
export interface Source {
  user(id: number⟦, signal?: AbortSignal⟧): Promise<string>;
}
export class Client implements Source {
  constructor(private url: string) {}
  async user(id: number⟦, signal?: AbortSignal⟧) {
    return getText(\`\${this.url}/\${id}\`, { method: 'POST'⟦, ...(signal && { signal })⟧ });
  }
}
`,
    'http.ts': `interface Options {
  method?: string; // GET by default⟦
  signal?: AbortSignal;⟧
}
export async function getText(url: string, { method = 'GET'⟦, signal⟧ }: Options = {}) {
  return (await fetch(url, { method⟦, signal: signal ?? null⟧ })).text();
}
`,
  };
  const { at, write, read, made } = await expectRepair(marked);
  expect(made).toEqual([{ kind: 'stops-more', files: ['main.ts', 'client.ts', 'http.ts'] }]);

  const server = http.createServer((request, response) =>
    setTimeout(() => response.end(request.method + request.url), 20),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const url = `http://127.0.0.1:${server.address().port}`;
  async function outcomes(folder: string, textOf: (name: string) => string) {
    for (const name of Object.keys(marked)) {
      const { outputText } = ts.transpileModule(textOf(name), {
        compilerOptions: { module: 'commonjs', target: 'es2022' },
      });
      write({ [`${folder}/${name.replace('.ts', '.js')}`]: outputText });
    }
    const { sync, plain } = (await import(pathToFileURL(at(`${folder}/main.js`)).href)).default;
    const controller = new AbortController();
    const whole = [await plain(url), await sync(url, controller.signal)];
    server.once('request', () => controller.abort());
    return [...whole, await sync(url, controller.signal).catch(({ name }) => name)];
  }
  expect(await outcomes('before', (name) => marked[name].replace(edit, '$1'))).toEqual(['POST/7', 'POST/7', 'POST/7']);
  expect(await outcomes('after', read)).toEqual(['POST/7', 'POST/7', 'AbortError']);
});

describe('the place for the signal', () => {
  test.each([
    [
      'a function with no parameters',
      'load(⟦signal⟧)',
      "export const load = (⟦signal?: AbortSignal⟧) => fetch('/a'⟦, { signal }⟧);",
    ],
    [
      'options that may be left out',
      'load(⟦{ signal }⟧)',
      'export const load = (options?: { id?: number⟦; signal?: AbortSignal⟧ }) => fetch(`/${options?.id}`⟦, { signal: options?.signal }⟧);',
    ],
    [
      'options whose type others have too',
      'load({ id: 1⟦, signal⟧ })',
      'export interface Options { id: number }\nexport const load = (options: Options⟦ & { signal?: AbortSignal }⟧) => fetch(`/${options.id}`⟦, { signal: options.signal }⟧);',
    ],
    [
      'options that are sent as they are',
      'load({ id: 1 }⟦, signal⟧)',
      "export const load = (options: { id: number }⟦, signal?: AbortSignal⟧) => fetch('/a', { body: JSON.stringify(options)⟦, signal⟧ });",
    ],

    [
      'a function that has its type from a variable',
      'load(1⟦, signal⟧)',
      'type Loader = (id: number⟦, signal?: AbortSignal⟧) => Promise<Response>;\nexport const load: Loader = ⟦(⟧id⟦, signal?: AbortSignal)⟧ => fetch(`/${id}`⟦, { signal }⟧);',
    ],
    [
      'a function with more work, and a catch',
      'load(⟦signal⟧)',
      `const more = (⟦signal?: AbortSignal⟧) => fetch('/c'⟦, { signal }⟧);
export async function load(⟦signal?: AbortSignal⟧) {
  await fetch('/a'⟦, { signal }⟧);
  await more(⟦signal⟧);
  try {
    return await fetch('/b'⟦, { signal }⟧);
  } catch {
    ⟦signal?.throwIfAborted();
    ⟧return null;
  }
}`,
    ],
  ])('in %s', (_, call, load) => expectRepair({ 'main.ts': main(call), 'load.ts': load }, exact));

  test('in JavaScript, with its JSDoc', () =>
    expectRepair(
      {
        'main.ts': main('load(1⟦, signal⟧)'),
        'load.js':
          '/**\n * @param {number} id⟦\n * @param {AbortSignal} [signal]⟧\n * @returns {Promise<Response>}\n */\nexport function load(id⟦, signal⟧) {\n  return fetch(`/${id}`⟦, { signal }⟧);\n}\n',
      },
      { options: { allowJs: true, checkJs: true, exactOptionalPropertyTypes: false } },
    ));

  test('in a helper that only sleeps', () =>
    expectRepair({
      'main.ts': main('load(5000⟦, signal⟧)'),
      'load.ts': `export const load = (ms: number⟦, signal?: AbortSignal⟧) => new Promise⟦<void>⟧(⟦(done) => setTimeout(done, ms)→(resolve, reject) => {
  signal?.throwIfAborted();
  const onAbort = () => {
    clearTimeout(timer);
    reject(signal?.reason);
  };
  const timer = setTimeout(() => {
    signal?.removeEventListener('abort', onAbort);
    resolve();
  }, ms);
  signal?.addEventListener('abort', onAbort, { once: true });
}⟧);`,
    }));

  test('serves a second gap through the same function too', () =>
    expectRepair(
      {
        'main.ts': main('load(⟦signal⟧)'),
        'other.ts': main('load(⟦signal⟧)'),
        'load.ts': "export const load = (⟦signal?: AbortSignal⟧) => fetch('/a'⟦, { signal }⟧);",
      },
      exact,
    ));
});

describe('a chain is declined, with the reason', () => {
  const plain = "export async function load(id = 1) { await fetch('/a'); }";
  test.each([
    ['is handed to `map` (load.ts:2)', `${plain}\nexport const all = [1, 2].map(load);`],
    ['would need `undefined`', plain],
    ['would need `undefined`', 'export const load = ({ id }: { id?: number } = { id: 1 }) => fetch(`/${id}`);'],
    ['has rest parameters', "export async function load(...ids: number[]) { await fetch('/a'); }"],
    ['reads `arguments`', "export async function load() { await fetch('/' + arguments.length); }"],
    [
      'has overloads',
      `export function load(): Promise<void>;\nexport function load(id: number): Promise<void>;\n${plain}`,
    ],
    [
      'may be given more arguments than it names (load.ts:2)',
      `${plain}\nexport const spread = (ids: [number]) => load(...ids);`,
    ],
    [
      'would then skip `release` (load.ts:2)',
      "declare function lock(): () => void;\nexport async function load() { const release = lock(); await fetch('/a'); release(); }",
    ],
    [
      'in load.ts it would cause the error',
      `${plain}\nexport const parameters: Parameters<typeof load>['length'] extends 0 | 1 ? 1 : 2 = 1;`,
    ],
    [
      'in load.ts it would bring a finding of forward-signal',
      "export async function load() { await fetch('/a'); await Promise.allSettled([fetch('/b')]); }",
    ],
  ])('%s', async (reason, load) => {
    const files = {
      'main.ts': main(reason.includes('undefined') || !load.includes('id = 1') ? 'load()' : 'load(1)'),
      'load.ts': load,
    };
    const { notes, read } = await repaired(files);
    expect(notes).toEqual([expect.stringMatching(/^main\.ts:2:\d+: /)]);
    expect(notes[0]).toContain(reason);
    expect({ 'main.ts': read('main.ts'), 'load.ts': read('load.ts') }).toEqual(files);
  });
});

test.each([
  ['Git', { '.gitignore': 'load.ts' }],
  ['the settings', { 'package.json': { abortlint: { ignore: ['load.ts'] } } }],
])('a chain does not lead into a file that is ignored by %s', async (_, list) => {
  const files = {
    'main.ts': main('load()'),
    'load.ts': "export const load = () => fetch('/a');",
    ...list,
  };
  const { notes, made: changed } = await repaired(files);
  expect([notes, changed]).toEqual([[expect.stringContaining('go through load.ts, which is ignored')], []]);
});

test('all the files of a chain are written, or none', async () => {
  // A byte order mark for UTF-8 before a byte that is none: the file could not be saved as it was.
  const load = Buffer.from("\xef\xbb\xbfexport const load = () => fetch('/a'); // \xe9", 'latin1');
  const { problems, made: changed, read, at } = await repaired({ 'main.ts': main('load()'), 'load.ts': load });
  expect(problems).toEqual([
    { file: 'load.ts', message: expect.stringContaining('the other files of its chain were left too') },
  ]);
  expect([changed, read('main.ts'), fs.readFileSync(at('load.ts'))]).toEqual([[], main('load()'), load]);
});

test('the signature that a method implements is changed too where its object is expected as one of a union', async () => {
  const { notes, read, errors } = await repaired({
    'store.ts': `export interface Store { load(): Promise<Response> }
export async function open(): Promise<Store> {
  return { load() { return fetch('/a'); } };
}`,
    'main.ts': `import { open } from './store';
const store = await open();
export async function run(signal: AbortSignal) {
  await store.load();
}`,
  });
  expect([notes, errors('store.ts'), errors('main.ts')]).toEqual([[], [], []]);
  expect(read('store.ts').match(/load\(signal\?: AbortSignal\)/g)).toHaveLength(2);
});
