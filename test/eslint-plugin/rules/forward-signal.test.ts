import { Linter } from 'eslint';
import { expect, test } from 'vitest';
import plugin from '../../../eslint-plugin/index.js';
import { forwardSignal as rule } from '../../../eslint-plugin/rules/forward-signal.js';
import { marked, typed } from '../marked.js';
import { tester } from '../tester.js';

const dropped = (code) => marked(code, 'dropped');
const replaced = (code) => marked(code, 'replaced');
/** For work that is so brief that only `harmless` lists it. */
const listed = (test) => ({ ...test, options: [{ ...test.options?.[0], harmless: true }] });
const takenOut = (code) => marked(code, 'takenOut');

/** Puts code in a function that has a signal at hand. */
const inside = (body, imports = '') => `${imports}\nasync function run(url, signal: AbortSignal) {\n  ${body}\n}`;
const withImport = ([imports, body]) => inside(body, imports);

tester.run('forward-signal: what is at hand', rule, {
  valid: [
    'async function f(url) { await fetch(url); } // no signal',
    'const { signal } = new AbortController(); async function f(url) { await fetch(url); }',
    'class A { signal = AbortSignal.timeout(1); async f(url) { await fetch(url); } }',
    'async function f(url, controller) { controller.signal.throwIfAborted(); await fetch(url); }',
    'async function f(url, signals) { await fetch(url); }',
    'async function f(url, signal: string) { await fetch(url); }',
    'async function f(url, signal: Offer) { await fetch(url); }',
    'async function f(url, options: { signal: number }) { use(options.signal); await fetch(url); }',
    'async function f(url, options) { options.signal = other; await fetch(url); }',
    "async function f(url, signal = 'SIGTERM') { await fetch(url); }",
    'async function f(url, signal) { log(`got ${signal}`); await fetch(url); }',
    "async function f(url, signal) { if (signal === 'SIGINT') await fetch(url); }",
    'async function f(url, signal) { child.kill(signal); await fetch(url); }',
    'async function f(url, signal) { signal.value = await fetch(url); }',
    'async function f(url, signal) { await fetch(url, { body: JSON.stringify({ signal }) }); }',
    'async function f(url, message) { if (message.signal.sdp) await fetch(url); }',
    "async function f(signal) { await fetch('/bye'); } process.on('SIGTERM', f);",
    "async function f(signal) { await fetch('/bye'); } f('SIGTERM');",
    "child.on('exit', async (code, signal) => { await fetch('/bye'); });",
    'async function f(url, context) { context.throwIfAborted(); context.log(); await fetch(url); }',
  ],
  invalid: [
    'const f = (url, signal) => «fetch»(url);',
    'const f = (url, { abortSignal }) => «fetch»(url);',
    'const f = (url, { signal: stop }) => «fetch»(url);',
    'const f = (url, stop: AbortSignal | undefined) => «fetch»(url);',
    'function f(url, stop) { stop.throwIfAborted(); return «fetch»(url); }',
    '/** @param {AbortSignal} stop */ function f(url, stop) { return «fetch»(url); }',
    '/** @param {AbortSignal} [o.stop] */ function f(url, o = {}) { return «fetch»(url); }',
    'function f(url, o) { if (o.signal.aborted) return; return «fetch»(url); }',
    'function f(url, o) { const { signal } = o ?? {}; return «fetch»(url); }',
    'const f = (url, o?: { signal?: AbortSignal }) => «fetch»(url);',
    'interface O { stop: AbortSignal } const f = (url, o: O) => «fetch»(url);',
    'interface O { stop: AbortSignal } interface Turn { o: O } const f = (url, { o }: Turn) => «fetch»(url);',
    'interface O { own: AbortController } const f = (url, o: O) => «fetch»(url);',
    'const f = ({ url }: { url: string; signal: AbortSignal }) => «fetch»(url);',
    'const f = ({ url, ...o }: { url: string; signal: AbortSignal }) => «fetch»(url);',
    'const f = (urls, signal) => Promise.all(urls.map((url) => «fetch»(url)));',
    'const f = (signal) => queue.add(({ abortSignal }) => «fetch»(url), { signal });',
    'async function f(url, signal: AbortSignal) { { const signal = 9; await «fetch»(url); } }',
  ].map(dropped),
});

tester.run('forward-signal: known APIs', rule, {
  valid: [
    ['', 'await fetch(url, { signal }); await other.fetch(url); setTimeout(done, 5);'],
    ["import fetch from './cached.js';", 'await fetch(url);'],
    ["import { stat, readFileSync } from 'node:fs';", 'await stat(url); readFileSync(url);'],
    ["import { spawn } from 'node:child_process';", "spawn('ls', unknown);"],
    ["import { spawn } from 'node:child_process';", "const child = spawn('daemon'); child.unref();"],
    ["import { execa } from 'execa';", "await execa('ls', { signal: other });"],
    ["import axios from 'axios';", 'const client = axios.create({ signal }); await client.get(url);'],
    ["import { setTimeout } from 'node:timers/promises';", 'await setTimeout(5, { signal });'],
    ["import { once } from 'node:events';", "await once(signal, 'abort');"],
    ["import { once } from 'node:events';", "const child = start({ signal }); await once(child, 'exit');"],
    [
      "import { pipeline } from 'node:stream/promises';",
      'const r = await fetch(url, { signal }); await pipeline(r.body, to);',
    ],
    ["import { pipeline } from 'node:stream/promises';", 'await pipeline(...streams);'],
    [
      "import fs from 'node:fs'; import { pipeline } from 'stream/promises';",
      'await pipeline(fs.createReadStream(url), to, { signal });',
    ],
    ['', "await fetch(request); await fetch('data:,');"],
    ['', 'const request = new Request(url); await fetch(request, { signal });'],
    ['', 'await cache.match(new Request(url));'],
    ['', 'const all = urls.map((each) => new Request(each, { signal })); for (const one of all) await fetch(one);'],
    [
      "import { createInterface } from 'readline/promises';",
      "const rl = createInterface({ input }); await rl.question('?', { signal });",
    ],
    [
      "import { createReadStream } from 'fs';",
      'for await (const chunk of createReadStream(url)) signal.throwIfAborted();',
    ],
  ].map(withImport),
  invalid: [
    ['', 'await «globalThis.fetch»(url);'],
    ['', 'const made = «new Request»(url); await fetch(made);'],
    ['', 'await «body.pipeTo»(sink);'],
    ["import { setTimeout as wait } from 'timers/promises';", 'await «wait»(5000);'],
    ["import timers from 'node:timers/promises';", 'await «timers.scheduler.wait»(5000);'],
    ["const wait = require('util').promisify(setTimeout);", 'await «wait»(5000);'],
    ['', "const { on } = await import('node:events'); for await (const [x] of «on»(bus, 'x')) use(x);"],
    ["import * as stream from 'node:stream';", 'await «stream.promises.pipeline»(a, b, c);'],
    ["import { pipeline } from 'node:stream/promises';", 'await «pipeline»(a, b, { end: false });'],
    ["import { spawn } from 'node:child_process';", "«spawn»('ls');"],
    ["import { spawn } from 'node:child_process';", "«spawn»('ls', args);"],
    ["import { spawn } from 'node:child_process';", "«spawn»('ls', unknown, { cwd });"],
    ["import cp from 'node:child_process';", "«cp.execFile»('ls', ['-l'], () => {});"],
    [
      "import { exec } from 'child_process'; import util from 'util'; const sh = util.promisify(exec);",
      "await «sh»('ls');",
    ],
    ["import http from 'node:http';", "«http.request»({ host: 'a' }, onResponse).end();"],
    [
      "import { createInterface } from 'readline';",
      'for await (const line of «createInterface»({ input })) use(line);',
    ],
    ["import https = require('https');", '«https.get»(url, onResponse);'],
    [
      "import { createInterface } from 'readline/promises'; const rl = createInterface(io);",
      "await «rl.question»('?');",
    ],
    ['', "await «Bun.spawn»(['ls']).exited;"],
    ["import { spawn } from 'bun';", "«spawn»({ cmd: ['ls'] });"],
    ["import axios from 'axios';", 'await «axios»({ url });'],
    ["import axios from 'axios'; const api = axios.create();", 'await «api.post»(url, { a: 1 });'],
    ["import ky from 'ky';", 'await «ky.get»(url).json();'],
    ["import { got } from 'got';", 'await «got»(url);'],
    ["import { request } from 'undici';", 'await «request»(url);'],
    ["import { execa } from 'execa';", "await «execa»('ls', []);"],
  ].map((each) => dropped(withImport(each))),
});

tester.run('forward-signal: the arguments', rule, {
  valid: [
    'await fetch(url, init);',
    'await fetch(url, { ...init, method });',
    'await fetch(url, { [key]: value });',
    'await fetch(...args);',
    'await fetch(url, { signal: null }); await fetch(url, { signal: undefined });',
    'await fetch(url, { signal: other.signal });',
    'await fetch(url, { signal: AbortSignal.any([signal, AbortSignal.timeout(5)]) });',
    'await fetch(url, { signal: AbortSignal.timeout(5), ...init });',
    'await fetch(url, { ...(signal && { signal }) });',
    'const init = {}; init.signal = signal; await fetch(url, init);',
    'const init = {}; prepare(init); await fetch(url, init);',
    'async function sleep(ms, stop?: AbortSignal) {} await sleep(0);',
    "const client = require('axios').create(); client.defaults.signal = signal; await client.get(url);",
    'let init = {}; if (signal) init = { signal }; await fetch(url, init);',
    'const { body, ...init } = given; await fetch(url, init);',
  ].map((body) => inside(body)),
  invalid: [
    ...[
      'await «fetch»(url, {});',
      'await «fetch»(url, undefined);',
      'await «fetch»((url));',
      'await «fetch»(url, { method, ...(body ? { body } : {}) } as RequestInit);',
      'await «fetch»(url, { headers: headersFor(signal) });',
      'await «fetch»(url, {\n    method, // kept\n  });',
      'await «fetch»(\n    url,\n  );',
      'const init = { method }; init.body = body; await «fetch»(url, init);',
    ].map((body) => dropped(inside(body))),
    dropped("import { on } from 'events'; const f = (signal: AbortSignal | null) => «on»(bus, 'x');"),
    takenOut('const f = (url, { signal, ...init }) => «fetch»(url, init);'),
    takenOut('function f(url, o) { const { signal, ...init } = o; return «fetch»(url, init); }'),
    replaced(inside('const init = { signal: AbortSignal.timeout(5) }; await «fetch»(url, init);')),
    replaced(inside('await «fetch»(url, { signal: AbortSignal.timeout(5) });')),
    replaced('const f = (url, signal?: AbortSignal) => «fetch»(url, { signal: AbortSignal.timeout(5) });'),
    replaced(
      'function f(url, stop: AbortSignal) { const signal = AbortSignal.timeout(5); return «fetch»(url, { signal }); }',
    ),
  ],
});

tester.run('forward-signal: helpers of the same file', rule, {
  valid: [
    ['async function load(id) {}', 'await load(1);'],
    ['async function load(id, signal) {}', 'await load(1, signal); await load(1, undefined); await load(1, other);'],
    ['function label(id, signal) { return `${id}${signal?.aborted}`; }', 'return label(1);'],
    ['async function limit(task, signal) {}', 'await limit(() => fetch(url, { signal }));'],
    ['', 'const load = async (stop = signal) => stop.throwIfAborted(); await load();'],
  ].map(withImport),
  invalid: [
    ['async function load(id, signal) {}', 'await «load»(1);'],
    ['const load = (id, { abortSignal } = {}) => fetch(id, { signal: abortSignal });', 'return «load»(1);'],
    ['function load(id, options) { return new Promise(() => use(options?.signal)); }', 'return «load»(1, {});'],
    ['const load = (id, init) => fetch(id, { ...init, method });', 'await «load»(1);'],
    ['async function load(this: Window, id, retries?: number, stop?: AbortSignal) {}', 'await «load»(1);'],
    ['declare function load(id: number, options?: { signal?: AbortSignal }): Promise<void>;', 'await «load»(1);'],
  ]
    .map(withImport)
    .concat('class A { async #load(signal) {} run(signal) { return «this.#load»(); } }')
    .map(dropped),
});

tester.run('forward-signal: races and cancelling by hand', rule, {
  valid: [
    'await raceSignal(fetch(url), signal);',
    'await pTimeout(fetch(url).then(parse), { milliseconds: 5, signal });',
    'await abortable(signal, () => fetch(url));',
    'await abortable({ signal, task: fetch(url) });',
    'const pending = fetch(url); await Promise.race([pending, aborted(signal, pending)]);',
    "const stopped = new Promise((_, no) => signal.addEventListener('abort', no)); await Promise.race([fetch(url), stopped]);",
    'const { promise, reject } = Promise.withResolvers(); signal.onabort = () => reject(); await Promise.race([fetch(url), promise]);',
    "await new Promise((yes, no) => { signal.addEventListener('abort', no); fetch(url).then(yes, no); });",
    "const child = spawn('ls'); signal.addEventListener('abort', () => child.kill());",
    "const child = spawn('ls'); const stop = () => child.kill(); onAbort(signal, () => stop());",
    "const agent = new Agent(); signal.addEventListener('abort', () => agent.destroy()); await fetch(url, { dispatcher: agent });",
    "signal.addEventListener('abort', () => source.cancel()); await fetch(url, { cancelToken: source.token });",
    "async function drain(feed, stop?: AbortSignal) {} signal.addEventListener('abort', () => url.cancel()); await drain(url);",
    "let child; signal.addEventListener('abort', () => child?.kill()); child = spawn('ls');",
  ].map((body) => inside(body, "import { spawn } from 'node:child_process';")),
  invalid: [
    'await Promise.all([fetch(url, { signal }), «fetch»(url)]);',
    'await Promise.race([«fetch»(url), timeout(5)]);',
    'await «fetch»(url).then((response) => parse(response, signal));',
    'await parse(await «fetch»(url), signal);',
    'await abortable(signal, async () => { await «fetch»(url); more(); });',
    'await retry(() => { signal.throwIfAborted(); return «fetch»(url); });',
    "signal.addEventListener('abort', () => other.kill()); await «fetch»(url);",
    "signal.addEventListener('abort', () => job.cancel()); await «fetch»(job.url, { body: job.data });",
    'await new Promise((resolve, reject) => { «fetch»(url).then(resolve, reject); });',
  ].map((body) => dropped(inside(body))),
});

const sleep = "import { setTimeout as sleep } from 'node:timers/promises';";

tester.run('forward-signal: clean-up', rule, {
  valid: [
    'try { await work(signal); } catch { await fetch(url); await sleep(5); } finally { await fetch(url); }',
    'for (;;) try { await work(signal); } catch { await fetch(url); }',
    'await work(signal).catch(() => fetch(url)).finally(() => fetch(url)).then(use, () => fetch(url));',
    "signal.addEventListener('abort', async () => { await fetch(url); });",
    'if (signal.aborted) await fetch(url);',
    'return signal ? fetch(url, { signal }) : fetch(url);',
    'if (signal == null) return fetch(url);',
    'if (signal) return fetch(url, { signal }); return fetch(url);',
    'if (!signal.aborted) use(); else await fetch(url);',
    'const late = signal.aborted === true; await (late && fetch(url));',
    'if (!signal.aborted) return; await fetch(url);',
    'while (!signal.aborted) await work(); await fetch(url);',
    'for (const job of jobs) { if (signal.aborted) break; } await fetch(url);',
    "await new Promise((resolve) => signal.addEventListener('abort', resolve)); await fetch(url);",
    "await once(signal, 'abort').catch(ignore); await fetch(url);",
    'try { await work(signal); } catch (error) { if (!signal.aborted) throw error; } await fetch(url);',
    "try { await work(signal); } catch (error) { if (error.name === 'AbortError') log(); else throw error; } await fetch(url);",
    'try { while (!signal.aborted) await work(); } finally { log(); } await fetch(url);',
    'const undo = async () => { await fetch(url); }; try { await work(signal); } finally { await undo(); }',
    'await using lease = { async [Symbol.asyncDispose]() { await fetch(url); } };',
    'return new ReadableStream({ cancel: () => fetch(url) });',
  ].map((body) => inside(body, sleep)),
  invalid: [
    'if (!signal.aborted) await «fetch»(url);',
    'if (signal && signal.aborted) return; await «fetch»(url);',
    'try { await work(signal); } catch (error) { if (signal.aborted) throw error; } await «fetch»(url);',
    'try { await work(signal); } catch (error) { if (!signal.aborted) return; throw error; } await «fetch»(url);',
    'while (!signal.aborted) await «sleep»(5000);',
    'for (;;) try { return await work(signal); } catch { await «sleep»(5000); }',
    'try { await work(signal); } catch { await «sleep»(5000); return run(url, signal); }',
    'const step = async () => { await «fetch»(url); }; await step();',
    'return new ReadableStream({ async pull() { await «fetch»(url); } });',
  ].map((body) => dropped(inside(body, sleep))),
});

tester.run('forward-signal: work that outlives the caller', rule, {
  valid: [
    'fetch(url); void fetch(url); fetch(url).catch(log);',
    'context.waitUntil(fetch(url));',
    'await fetch(url, { keepalive: true });',
    'void (async () => { await fetch(url); })();',
    'urls.forEach((each) => fetch(each));',
    'setTimeout(async () => { if (!signal.aborted) await fetch(url); }, 5);',
    "bus.on('tick', async () => { await fetch(url); });",
    'return (shared ??= fetch(url));',
    'this.pending = fetch(url); return this.pending;',
    'const pending = fetch(url).then(parse); cache.set(url, pending); return pending;',
    'shared = (async () => { await fetch(url); })(); await shared;',
    'return cache.getOrSet(url, () => fetch(url));',
    'await connect(signal); return { send: (body) => fetch(url, { body }) };',
  ]
    .map((body) => inside(body))
    .concat('function watch(url, signal) { return () => fetch(url); }'),
  invalid: [
    ...[
      'const pending = «fetch»(url); await work(signal); return pending;',
      'const all = []; for (const each of urls) all.push(«fetch»(each)); await Promise.all(all);',
      'this.response = await «fetch»(url);',
      'void (async () => { while (!signal.aborted) await «fetch»(url); })();',
    ].map((body) => inside(body)),
    'const loader = (signal) => (url) => «fetch»(url);',
  ].map(dropped),
});

const writes = "import { writeFile } from 'node:fs/promises';";
const requestSignals = [{ requestSignals: true }];
const knownApis = (...rows) => ({ abortlint: { knownApis: rows.map((row) => ({ kind: 'takes-signal', ...row })) } });

tester.run('forward-signal: options and settings', rule, {
  valid: [
    inside('await writeFile(url, data);', writes),
    'export const GET = (request: Request) => fetch(url); // signal',
    ...[
      'const proxy = (request: Request) => fetch(request);',
      "import { Request } from 'express'; const handle = (request: Request) => fetch(url);",
      'const handle = (request) => fetch(url);',
      "addEventListener('fetch', (event) => event.waitUntil(fetch(url)));",
    ].map((code) => ({ code, options: requestSignals })),
    {
      code: inside('await query(url);', "import { query } from 'other';"),
      settings: knownApis({ module: 'db', name: 'query', argument: 1 }),
    },
  ],
  invalid: [
    { ...dropped(inside('await «writeFile»(url, data);', writes)), options: [{ fileWrites: true }] },
    ...[
      'const handle = (incoming: Request) => «fetch»(url);',
      'export const GET = ({ request }) => «fetch»(url);',
      'export default { fetch(request) { return «fetch»(url); } };',
      'Deno.serve((r) => «fetch»(url));',
      "self.addEventListener('fetch', (e) => { e.respondWith(«fetch»(url)); });",
    ].map((code) => ({ ...dropped(code), options: requestSignals })),
    {
      ...dropped(inside('await «db.query»(url);', "import * as db from 'db';")),
      settings: knownApis({ module: 'db', name: 'query', argument: 2, key: 'stop' }),
    },
    {
      ...dropped(inside('await «this.pool.acquire»();')),
      settings: knownApis({ module: '*', name: 'pool.acquire', argument: 0 }),
    },
  ],
});

const library = `import { Shelf, Mailbox, echo, limitsOf, merged, retry, type Cancellation, type Options } from './library';
declare const shelf: Shelf;
`;
const given = (parameters, body) => `${library}export async function run(${parameters}) {\n  ${body}\n}`;

tester.run('forward-signal: with types', rule, {
  valid: [
    ...[
      "await shelf.read('a', options); await shelf.read('a', { ...options, retries: 1 });",
      "await shelf.read('a', { ...merged(options) });",
      "await shelf.count(); await shelf.notify(); await shelf.find(1); return shelf.peek('a');",
      'await shelf.close();',
      'await echo({ retries: 1 }); await new Mailbox<Options>().post({ retries: 1 });',
      "await new Shelf('a', options).read('a');",
      "await retry(() => shelf.read('a', options));",
      "new EventTarget().addEventListener('a', () => {}); return new ReadableStream().pipeThrough(new TransformStream());",
      "const { PassThrough, Readable } = await import('node:stream'); return Readable.from([]).pipe(new PassThrough());",
      "await shelf.parse('a');",
      "await fetch(new Request('/a', options).clone());",
    ].map((body) => given('options: Options', body)),
    given('signal: { level: number }', "await shelf.read('a');"),
    `declare const emit: (event: { type: 'before'; signal: AbortSignal } | { type: 'after' }) => Promise<void>;\n${given('signal: AbortSignal', "await emit({ type: 'after' });")}`,
    given('request: Request', "await shelf.read('a');"),
    given("t: import('node:test').TestContext", "await shelf.read('a');"),
    `class Job { private signal?: AbortSignal }\n${given('job: Job', "await shelf.read('a');")}`,
  ].map(typed),
  invalid: [
    ...[
      "await «shelf.read»('a');",
      "await «shelf.find»('a');",
      "await «shelf.lease»('a');",
      "await «shelf.send»({ text: 'a' });",
      'for await (const key of «shelf.list»()) void key;',
      "return «new Shelf»('a');",
    ].map((body) => dropped(given('until: Cancellation', body))),
    dropped(given('options?: Options', "await «shelf.read»('a');")),
    dropped(given('options: Options', "await «shelf.read»('a', { ...limitsOf(options) });")),
    dropped(given('{ retries }: Options', "await «shelf.read»('a', { retries });")),
    dropped(given('signal: any', "await «shelf.read»('a');")),
    takenOut(given('{ signal, ...rest }: Options', "await «shelf.read»('a', rest);")),
    replaced(given('until: Cancellation', "await «shelf.lease»('a', AbortSignal.timeout(5));")),
    { ...dropped(given('r: Request', "await «shelf.read»('a');")), options: requestSignals },
  ].map(typed),
});

const messagesOf = (code, preset = 'recommended') =>
  new Linter().verify(code, plugin.configs[preset]).map(({ message }) => message);

test('forward-signal says what goes on, and where the signal belongs', () => {
  expect(messagesOf('const f = (url, options) => options.signal && fetch(url);')).toEqual([
    '`fetch` is not given `options.signal`, so it goes on after an abort. Pass it as `signal` in the second argument.',
  ]);
  expect(messagesOf('const f = (url, { signal, ...init }) => fetch(url, init);')[0]).toBe(
    '`signal` was taken out of `init`, so `fetch` goes on after an abort. Pass it as `signal` in the second argument.',
  );
  expect(messagesOf('const f = (url, signal) => fetch(url, { signal: AbortSignal.timeout(5) });')).toEqual([
    expect.stringContaining('`fetch` is given a timeout in place of `signal`, so it goes on after an abort.'),
  ]);
});

test('forward-signal gets through thousands of functions that each call the next', () => {
  const steps = Array.from(
    { length: 3000 },
    (_, index) => `export function step${index}(signal) { return step${index + 1}(); }`,
  );
  const code = [...steps, 'async function step3000(signal) {}'].join('\n');
  expect(messagesOf(code).at(-1)).toMatch('`step3000` is not given `signal`');
});

test('only the strict preset counts the signal of a request', () => {
  const code = "export const GET = (request) => fetch('/upstream');";
  expect(messagesOf(code)).toEqual([]);
  expect(messagesOf(code, 'strict')).toHaveLength(1);
});

const reading = (body) => inside(body, "import { readFile } from 'node:fs/promises';");

tester.run('forward-signal: a check after reading one file', rule, {
  valid: [
    'const text = await readFile(url); signal.throwIfAborted(); use(text);',
    'const text = await readFile(url); if (signal.aborted) return; use(text);',
    'for (const file of url) { throwIfAborted(signal); use(await readFile(file)); }',
  ].map(reading),
  invalid: [
    'for (const file of url) use(await «readFile»(file)); signal.throwIfAborted();',
    'const reply = await «fetch»(url); signal.throwIfAborted();',
  ].map((body) => dropped(reading(body))),
});

const withOptions = (body) => `import { readFile } from 'node:fs/promises';
import { spawn } from 'node:child_process';
interface Options { cwd: string; signal?: AbortSignal }
export async function run(name, options: Options) { ${body} }`;

tester.run('forward-signal: a signal that is only in the type of the options', rule, {
  valid: [
    'return await readFile(name);',
    'const child = spawn(name, []); return { stop(signal: string) { child.kill(signal); } };',
    'return { child: spawn(name, []) };',
  ].map(withOptions),
  invalid: [
    'return await «fetch»(name);',
    "const child = «spawn»(name, []); await new Promise((resolve) => child.on('close', resolve));",
  ].map((body) => dropped(withOptions(body))),
});

tester.run('forward-signal: middleware and tables', rule, {
  valid: [
    "it.each(['SIGINT'])('ends on %s', async (signal) => { stopWith(signal); await fetch('/'); });",
    typed(
      'export async function step(context: { signal: AbortSignal }, next: (other?: typeof context) => Promise<void>) { await next(); }',
    ),
  ],
  invalid: [
    typed(
      dropped(
        'export async function step(context: { signal: AbortSignal }, load: (other?: typeof context) => Promise<void>) { await «load»(); }',
      ),
    ),
  ],
});

const reads = [
  ["const { readFile } = require('fs').promises;", "await «readFile»(url, 'utf8');"],
  ["import fs from 'node:fs';", '«fs.readFile»(url, (error, data) => use(data));'],
  ["import { open } from 'node:fs/promises';", 'const file = await open(url); await «file.readFile»();'],
  ["import { createReadStream } from 'fs';", 'for await (const chunk of «createReadStream»(url)) use(chunk);'],
].map(withImport);

tester.run('forward-signal: the read of one file is harmless', rule, {
  valid: reads.map((code) => dropped(code).code),
  invalid: reads.map((code) => listed(dropped(code))),
});
