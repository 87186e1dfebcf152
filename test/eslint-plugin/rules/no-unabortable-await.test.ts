import { Linter } from 'eslint';
import { expect, test } from 'vitest';
import plugin from '../../../eslint-plugin/index.js';
import { noUnabortableAwait as rule } from '../../../eslint-plugin/rules/no-unabortable-await.js';
import { marked, typed } from '../marked.js';
import { tester } from '../tester.js';

/** Puts code in a function that has a signal at hand. */
const inside = (body, before = '') => `${before}\nasync function run(url, signal: AbortSignal) {\n  ${body};\n}`;
const all = (bodies) => bodies.map((body) => inside(body));

const wait = (code) => marked(code, 'await');
const loop = (code) => marked(code, 'loop');
const sleep = (code) => marked(code, 'sleep');

tester.run('no-unabortable-await: waits that an abort ends', rule, {
  valid: [
    'async function run() { await work(); } // no signal',
    ...all([
      'await work(signal); await work({ nested: { signal } }); await ports.map(80, { signal })',
      'const options = await withDefaultOptions({ signal }); await work(options)',
      'const { options } = prepare(url, signal); await work(options)',
      'const [address, init] = prepare(url, { signal }); await work(address, init)',
      'const made = prepare(url, { signal }); const message = made.value; await work(message)',
      'const client = new Client({ signal }); await client.send()',
      'await raceSignal(work(), signal); await limit(() => work(), { signal })',
      'await Promise.race([work(), aborted(signal, url)])',
      'const pending = work(signal); await pending; await Promise.all([pending, work(signal).then(use)])',
      'await Promise.all(urls.map((each) => work(each, signal)))',
      "await new Promise((resolve) => { signal.addEventListener('abort', resolve); start(resolve); })",
      "let wake; signal.addEventListener('abort', () => wake()); await new Promise((resolve) => { wake = resolve; })",
      'const { promise, reject } = Promise.withResolvers(); signal.onabort = reject; await promise',
      "signal.addEventListener('abort', () => socket.destroy()); await socket.read()",
      'const response = await fetch(url, { signal }); use(await response.json()); await parse({ response })',
      'const reader = (await fetch(url, { signal })).body.getReader(); for (;;) use(await reader.read())',
      'for await (const chunk of (await fetch(url, { signal })).body) use(chunk)',
      'await pipeline(from, async (source) => { for await (const chunk of source) use(chunk); }, { signal })',
    ]),
    'async function read(response, signal) { return await response.text(); }',
  ],
  invalid: all([
    '«await work»();\n  use()',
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

tester.run('no-unabortable-await: what is left to others, or is no wait', rule, {
  valid: all([
    'const response = await fetch(url); await response.json()',
    'await Promise.all(urls.map((each) => fetch(each)))',
    'await fetch(url, { signal: null })',
    "await null; await Promise.resolve(); await import('./more.js')",
    'await new Promise((resolve) => setTimeout(resolve, 0)); await new Promise(setImmediate)',
    'try { await work(signal); } catch { await report(); } finally { await report(); }',
    'if (signal.aborted) await report()',
    'await file.close(); await lock.release(); await finalCleanup()',
    'return signal ? await raceSignal(work(), signal) : await work()',
    'await new Promise(() => {})',
    'throw await errorFor(url)',
    'setTimeout(async () => { await work(); })',
  ]),
  invalid: [],
});

tester.run('no-unabortable-await: a check after the wait', rule, {
  valid: all([
    'await work(); signal.throwIfAborted(); use()',
    'const text = await work(); const data = JSON.parse(text.trim()); if (signal.aborted) return; use(data)',
    'await work(); throwIfAborted(signal); use()',
    'await work(); await fetch(urlOf(url), { signal })',
    'while (!signal.aborted) if (await work()) return',
    'try { await work(); signal.throwIfAborted(); } catch (error) { log(error); } use()',
    'try { await work(); } finally { unlock(); } signal.throwIfAborted()',
    'for await (const item of items()) { if (signal.aborted) break; use(item); } use()',
  ]),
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
      '«for await (const item of items»()) { use(item); } signal.throwIfAborted()',
      '«for await (const item of items»()) { total += 1; }',
    ]).map(loop),
    loop('async function run(items, signal: AbortSignal) { «for await (const item of items») use(item); }'),
  ],
});

tester.run('no-unabortable-await: signals that may be missing, and locks', rule, {
  valid: [],
  invalid: [
    'async function run(signal) {\n  const a = «await work»() // why\n  use(a)\n}',
    'async function run(o?: { signal?: AbortSignal }) { «await work»(); }',
    inside('const lock = «await acquire»();\n  try {\n    use();\n  } finally {\n    lock.release();\n  }'),
  ].map(wait),
});

const nap = 'const nap = (ms) => new Promise((resolve) => setTimeout(resolve, ms));';

tester.run('no-unabortable-await: sleeps', rule, {
  valid: [
    inside('await nap(0)', nap),
    inside('await raceSignal(nap(5), signal)', nap),
    inside('await sleep(5, signal)'),
  ],
  invalid: [
    inside('«await new Promise»((resolve) => setTimeout(resolve, 5)); signal.throwIfAborted()'),
    inside('«await nap»(5); signal.throwIfAborted()', nap),
    inside('«await Bun.sleep»(5); signal.throwIfAborted()'),
    inside('for (;;) try { return await work(signal); } catch { «await nap»(5); }', nap),
    inside(
      '«await new Promise»((done) => setTimeout(done, Math.min(a, b)))',
      "import { setTimeout as wait } from 'node:timers/promises';",
    ),
    inside('«await new Promise»((done) => { setTimeout(done, 5); })', "import fs from 'node:fs';"),
  ].map(sleep),
});

const given = (body) => `import type { Options, Shelf } from './library';
export async function run(shelf: Shelf, options: Options) { ${body} }`;

tester.run('no-unabortable-await: with types', rule, {
  valid: [given("await shelf.read('a'); await shelf.read('a', options);"), given('await shelf.constructor.name;')].map(
    typed,
  ),
  invalid: [typed(wait(given('«await shelf.count»();')))],
});

test('no-unabortable-await says what an abort leaves running, and what to do', () => {
  const code = `async function run(signal) {
    await work();
    for await (const item of items()) use(item);
    await new Promise((resolve) => setTimeout(resolve, 5));
  }`;
  expect(new Linter().verify(code, plugin.configs.strict).map(({ message }) => message)).toEqual([
    'An abort of `signal` does not end this wait, and the function goes on after it unaware. Race it against the signal, or check the signal right after it.',
    'An abort of `signal` does not end this loop. Check the signal at the start of each round.',
    'An abort of `signal` does not end this sleep. Use a sleep that takes the signal.',
  ]);
});
