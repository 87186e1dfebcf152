import { noUnabortableAwait as rule } from '../../../eslint-plugin/rules/no-unabortable-await.js';
import { typed } from '../marked.js';
import { marked } from './marked.js';
import { tester } from './tester.js';

/** Puts code in a function that has a signal at hand. */
const inside = (body, before = '') => `${before}\nasync function run(url, signal: AbortSignal) {\n  ${body};\n}`;
const all = (bodies) => bodies.map((body) => inside(body));

const wait = (code) => marked(code, 'await', 'check');
const loop = (code) => marked(code, 'loop', 'check');
const sleep = (code) => marked(code, 'sleep', 'replace');

tester.run('no-unabortable-await: waits that an abort ends', rule, {
  valid: [],
  invalid: all([
    '«await work»();⟦\n  signal.throwIfAborted();⟧\n  use()',
    'return «await work»()',
    'return «await this.ready»',
    'return «await Promise.all»([work(signal), work()])',
    'return «await Promise.all»(urls.map((each) => work(each)))',
    'const all = []; all.push(work()); return «await Promise.all»(all)',
    'return «await Promise.race»([work(), timeout(5)])',
    'return «await work(url).then»(use)',
    'const connection = await connect(signal); return «await connection.query»()',
    'return «await work»(AbortSignal.timeout(5))',
    'for await (const event of events({ signal })) return «await work»(event.address)',
    "return «await new Promise»((resolve) => bus.once('x', resolve))",
    'await raceSignal((async () => { use(«await work»()); })(), signal)',
    'await Promise.all(urls.map(async (each) => { use(«await work»(each)); }))',
  ]).map(wait),
});

tester.run('no-unabortable-await: a check after the wait', rule, {
  valid: [],
  invalid: [
    ...all([
      'use(«await work»()); signal.throwIfAborted()',
      'this.result = «await work»(); signal.throwIfAborted()',
      'if («await work»()) use(); signal.throwIfAborted()',
      'for (;;) if («await work»()) return',
      'if («await work»()) await more(); signal.throwIfAborted()',
    ]).map(wait),
    wait('async function* run(signal) { yield «await work»(); signal.throwIfAborted(); }'),
    ...all([
      '«for await (const item of items»()) { ⟦signal.throwIfAborted(); ⟧use(item); } signal.throwIfAborted()',
      '«for await (const item of items»()) { ⟦signal.throwIfAborted(); ⟧total += 1; }',
    ]).map(loop),
    loop(
      'async function run(items, signal: AbortSignal) { «for await (const item of items») ⟦{ signal.throwIfAborted(); ⟧use(item);⟦ }⟧ }',
    ),
  ],
});

tester.run('no-unabortable-await: where the suggested check goes', rule, {
  valid: [],
  invalid: [
    'async function run(signal) {\n  const a = «await work»() // why⟦\n  signal?.throwIfAborted()⟧\n  use(a)\n}',
    'async function run(o?: { signal?: AbortSignal }) { «await work»();⟦ o?.signal?.throwIfAborted();⟧ }',
    inside(
      'const lock = «await acquire»();\n  try {\n    ⟦signal.throwIfAborted();\n    ⟧use();\n  } finally {\n    lock.release();\n  }',
    ),
  ].map(wait),
});

const nap = 'const nap = (ms) => new Promise((resolve) => setTimeout(resolve, ms));';

tester.run('no-unabortable-await: sleeps', rule, {
  valid: [],
  invalid: [
    inside('«await new Promise»((resolve) => setTimeout(resolve, 5)); signal.throwIfAborted()'),
    inside('«await nap»(5); signal.throwIfAborted()', nap),
    inside('«await Bun.sleep»(5); signal.throwIfAborted()'),
    inside('for (;;) try { return await work(signal); } catch { «await nap»(5); }', nap),
    inside(
      '«await ⟦new Promise»((done) => setTimeout(done, Math.min(a, b)))→wait(Math.min(a, b), undefined, { signal })⟧',
      "import { setTimeout as wait } from 'node:timers/promises';",
    ),
    inside(
      '«await ⟦new Promise»((done) => { setTimeout(done, 5); })→sleep(5, undefined, { signal })⟧',
      "import fs from 'node:fs';⟦\nimport { setTimeout as sleep } from 'node:timers/promises';⟧",
    ),
  ].map(sleep),
});

const given = (body) => `import type { Options, Shelf } from './library';
export async function run(shelf: Shelf, options: Options) { ${body} }`;

tester.run('no-unabortable-await: with types', rule, {
  valid: [],
  invalid: [typed(wait(given('«await shelf.count»();⟦ options.signal?.throwIfAborted();⟧')))],
});
