import { EventEmitter } from 'node:events';
import { createRequire } from 'node:module';
import { Linter } from 'eslint';
import { expect, test } from 'vitest';
import plugin from '../../../eslint-plugin/index.js';
import { forwardSignal as rule } from '../../../eslint-plugin/rules/forward-signal.js';
import { typed } from '../marked.js';
import { marked } from './marked.js';
import { tester } from './tester.js';

const dropped = (code) => marked(code, 'dropped', 'pass');
const replaced = (code) => marked(code, 'replaced', 'combine');
const takenOut = (code) => marked(code, 'takenOut', 'pass');

/** Puts code in a function that has a signal at hand. */
const inside = (body, imports = '') => `${imports}\nasync function run(url, signal: AbortSignal) {\n  ${body}\n}`;
const withImport = ([imports, body]) => inside(body, imports);

tester.run('forward-signal: what is at hand', rule, {
  valid: [],
  invalid: [
    'const f = (url, signal) => «fetch»(url⟦, { signal }⟧);',
    'const f = (url, { abortSignal }) => «fetch»(url⟦, { signal: abortSignal }⟧);',
    'const f = (url, { signal: stop }) => «fetch»(url⟦, { signal: stop }⟧);',
    'const f = (url, stop: AbortSignal | undefined) => «fetch»(url⟦, { signal: stop }⟧);',
    'function f(url, stop) { stop.throwIfAborted(); return «fetch»(url⟦, { signal: stop }⟧); }',
    '/** @param {AbortSignal} stop */ function f(url, stop) { return «fetch»(url⟦, { signal: stop }⟧); }',
    '/** @param {AbortSignal} [o.stop] */ function f(url, o = {}) { return «fetch»(url⟦, { signal: o.stop }⟧); }',
    'function f(url, o) { if (o.signal.aborted) return; return «fetch»(url⟦, { signal: o.signal }⟧); }',
    'function f(url, o) { const { signal } = o ?? {}; return «fetch»(url⟦, { signal: o?.signal }⟧); }',
    'const f = (url, o?: { signal?: AbortSignal }) => «fetch»(url⟦, { signal: o?.signal }⟧);',
    'interface O { stop: AbortSignal } const f = (url, o: O) => «fetch»(url⟦, { signal: o.stop }⟧);',
    'const f = ({ url⟦, signal⟧ }: { url: string; signal: AbortSignal }) => «fetch»(url⟦, { signal }⟧);',
    'const f = ({ url, ...o }: { url: string; signal: AbortSignal }) => «fetch»(url⟦, { signal: o.signal }⟧);',
    'const f = (urls, signal) => Promise.all(urls.map((url) => «fetch»(url⟦, { signal }⟧)));',
    'const f = (signal) => queue.add(({ abortSignal }) => «fetch»(url⟦, { signal: abortSignal }⟧), { signal });',
    'async function f(url, signal: AbortSignal) { { const signal = 9; await «fetch»(url); } }',
  ].map(dropped),
});

tester.run('forward-signal: known APIs', rule, {
  valid: [],
  invalid: [
    ['', 'await «globalThis.fetch»(url⟦, { signal }⟧);'],
    ['', 'const made = «new Request»(url⟦, { signal }⟧); await fetch(made);'],
    ['', 'await «body.pipeTo»(sink⟦, { signal }⟧);'],
    ["import { setTimeout as wait } from 'timers/promises';", 'await «wait»(5⟦, undefined, { signal }⟧);'],
    ["import timers from 'node:timers/promises';", 'await «timers.scheduler.wait»(5⟦, { signal }⟧);'],
    ["const wait = require('util').promisify(setTimeout);", 'await «wait»(5⟦, undefined, { signal }⟧);'],
    ["const { readFile } = require('fs').promises;", "await «readFile»(url, ⟦{ encoding: ⟧'utf8'⟦, signal }⟧);"],
    ["import fs from 'node:fs';", '«fs.readFile»(url, ⟦{ signal }, ⟧(error, data) => use(data));'],
    ["import { open } from 'node:fs/promises';", 'const file = await open(url); await «file.readFile»(⟦{ signal }⟧);'],
    ['', "const { on } = await import('node:events'); for await (const [x] of «on»(bus, 'x'⟦, { signal }⟧)) use(x);"],
    ["import * as stream from 'node:stream';", 'await «stream.promises.pipeline»(a, b, c⟦, { signal }⟧);'],
    ["import { pipeline } from 'node:stream/promises';", 'await «pipeline»(a, b, { end: false⟦, signal⟧ });'],
    ["import { spawn } from 'node:child_process';", "«spawn»('ls'⟦, { signal }⟧);"],
    ["import { spawn } from 'node:child_process';", "«spawn»('ls', args⟦, { signal }⟧);"],
    ["import { spawn } from 'node:child_process';", "«spawn»('ls', unknown, { cwd⟦, signal⟧ });"],
    ["import cp from 'node:child_process';", "«cp.execFile»('ls', ['-l'], ⟦{ signal }, ⟧() => {});"],
    [
      "import { exec } from 'child_process'; import util from 'util'; const sh = util.promisify(exec);",
      "await «sh»('ls'⟦, { signal }⟧);",
    ],
    ["import http from 'node:http';", "«http.request»({ host: 'a'⟦, signal⟧ }, onResponse).end();"],
    [
      "import { createReadStream } from 'fs';",
      'for await (const chunk of «createReadStream»(url⟦, { signal }⟧)) use(chunk);',
    ],
    [
      "import { createInterface } from 'readline';",
      'for await (const line of «createInterface»({ input⟦, signal⟧ })) use(line);',
    ],
    ["import https = require('https');", '«https.get»(url, ⟦{ signal }, ⟧onResponse);'],
    [
      "import { createInterface } from 'readline/promises'; const rl = createInterface(io);",
      "await «rl.question»('?'⟦, { signal }⟧);",
    ],
    ['', "await «Bun.spawn»(['ls']⟦, { signal }⟧).exited;"],
    ["import { spawn } from 'bun';", "«spawn»({ cmd: ['ls']⟦, signal⟧ });"],
    ["import axios from 'axios';", 'await «axios»({ url⟦, signal⟧ });'],
    ["import axios from 'axios'; const api = axios.create();", 'await «api.post»(url, { a: 1 }⟦, { signal }⟧);'],
    ["import ky from 'ky';", 'await «ky.get»(url⟦, { signal }⟧).json();'],
    ["import { got } from 'got';", 'await «got»(url⟦, { signal }⟧);'],
    ["import { request } from 'undici';", 'await «request»(url⟦, { signal }⟧);'],
    ["import { execa } from 'execa';", "await «execa»('ls', []⟦, { cancelSignal: signal }⟧);"],
  ].map((each) => dropped(withImport(each))),
});

tester.run('forward-signal: the arguments', rule, {
  valid: [],
  invalid: [
    ...[
      'await «fetch»(url, {⟦ signal ⟧});',
      'await «fetch»(url, ⟦undefined→{ signal }⟧);',
      'await «fetch»((url)⟦, { signal }⟧);',
      'await «fetch»(url, { method, ...(body ? { body } : {})⟦, signal⟧ } as RequestInit);',
      'await «fetch»(url, { headers: headersFor(signal)⟦, signal⟧ });',
      'await «fetch»(url, {\n    method⟦,\n    signal⟧, // kept\n  });',
      'await «fetch»(\n    url⟦,\n    { signal }⟧,\n  );',
      'const init = { method }; init.body = body; await «fetch»(url, ⟦{ ...⟧init⟦, signal }⟧);',
    ].map((body) => dropped(inside(body))),
    dropped(
      "import { on } from 'events'; const f = (signal: AbortSignal | null) => «on»(bus, 'x'⟦, { signal: signal ?? undefined }⟧);",
    ),
    takenOut('const f = (url, { signal, ...init }) => «fetch»(url, ⟦{ ...⟧init⟦, signal }⟧);'),
    takenOut(
      'function f(url, o) { const { signal, ...init } = o; return «fetch»(url, ⟦{ ...⟧init⟦, signal: o?.signal }⟧); }',
    ),
    replaced(
      inside(
        'const init = { signal: ⟦AbortSignal.any([signal, ⟧AbortSignal.timeout(5)⟦])⟧ }; await «fetch»(url, init);',
      ),
    ),
    replaced(inside('await «fetch»(url, { signal: ⟦AbortSignal.any([signal, ⟧AbortSignal.timeout(5)⟦])⟧ });')),
    replaced(
      'const f = (url, signal?: AbortSignal) => «fetch»(url, { signal: ⟦AbortSignal.any([...(signal ? [signal] : []), ⟧AbortSignal.timeout(5)⟦])⟧ });',
    ),
    replaced(
      'function f(url, stop: AbortSignal) { const signal = AbortSignal.timeout(5); return «fetch»(url, { ⟦signal: AbortSignal.any([stop, ⟧signal⟦])⟧ }); }',
    ),
  ],
});

tester.run('forward-signal: helpers of the same file', rule, {
  valid: [],
  invalid: [
    ['async function load(id, signal) {}', 'await «load»(1⟦, signal⟧);'],
    [
      'const load = (id, { abortSignal } = {}) => fetch(id, { signal: abortSignal });',
      'return «load»(1⟦, { abortSignal: signal }⟧);',
    ],
    [
      'function load(id, options) { return new Promise(() => use(options?.signal)); }',
      'return «load»(1, {⟦ signal ⟧});',
    ],
    ['const load = (id, init) => fetch(id, { ...init, method });', 'await «load»(1⟦, { signal }⟧);'],
    [
      'async function load(this: Window, id, retries?: number, stop?: AbortSignal) {}',
      'await «load»(1⟦, undefined, signal⟧);',
    ],
    [
      'declare function load(id: number, options?: { signal?: AbortSignal }): Promise<void>;',
      'await «load»(1⟦, { signal }⟧);',
    ],
  ]
    .map(withImport)
    .concat('class A { async #load(signal) {} run(signal) { return «this.#load»(⟦signal⟧); } }')
    .map(dropped),
});

tester.run('forward-signal: races and cancelling by hand', rule, {
  valid: [],
  invalid: [
    'await Promise.all([fetch(url, { signal }), «fetch»(url⟦, { signal }⟧)]);',
    'await Promise.race([«fetch»(url⟦, { signal }⟧), timeout(5)]);',
    'await «fetch»(url⟦, { signal }⟧).then((response) => parse(response, signal));',
    'await parse(await «fetch»(url⟦, { signal }⟧), signal);',
    'await abortable(signal, async () => { await «fetch»(url⟦, { signal }⟧); more(); });',
    'await retry(() => { signal.throwIfAborted(); return «fetch»(url⟦, { signal }⟧); });',
    "signal.addEventListener('abort', () => other.kill()); await «fetch»(url⟦, { signal }⟧);",
    "signal.addEventListener('abort', () => job.cancel()); await «fetch»(job.url, { body: job.data⟦, signal⟧ });",
    'await new Promise((resolve, reject) => { «fetch»(url⟦, { signal }⟧).then(resolve, reject); });',
  ].map((body) => dropped(inside(body))),
});

const sleep = "import { setTimeout as sleep } from 'node:timers/promises';";

tester.run('forward-signal: clean-up', rule, {
  valid: [],
  invalid: [
    'if (!signal.aborted) await «fetch»(url⟦, { signal }⟧);',
    'if (signal && signal.aborted) return; await «fetch»(url⟦, { signal }⟧);',
    'try { await work(signal); } catch (error) { if (signal.aborted) throw error; } await «fetch»(url⟦, { signal }⟧);',
    'try { await work(signal); } catch (error) { if (!signal.aborted) return; throw error; } await «fetch»(url⟦, { signal }⟧);',
    'while (!signal.aborted) await «sleep»(5⟦, undefined, { signal }⟧);',
    'for (;;) try { return await work(signal); } catch { await «sleep»(5⟦, undefined, { signal }⟧); }',
    'try { await work(signal); } catch { await «sleep»(5⟦, undefined, { signal }⟧); return run(url, signal); }',
    'const step = async () => { await «fetch»(url⟦, { signal }⟧); }; await step();',
    'return new ReadableStream({ async pull() { await «fetch»(url⟦, { signal }⟧); } });',
  ].map((body) => dropped(inside(body, sleep))),
});

tester.run('forward-signal: work that outlives the caller', rule, {
  valid: [],
  invalid: [
    ...[
      'const pending = «fetch»(url⟦, { signal }⟧); await work(signal); return pending;',
      'const all = []; for (const each of urls) all.push(«fetch»(each⟦, { signal }⟧)); await Promise.all(all);',
      'this.response = await «fetch»(url⟦, { signal }⟧);',
      'void (async () => { while (!signal.aborted) await «fetch»(url⟦, { signal }⟧); })();',
    ].map((body) => inside(body)),
    'const loader = (signal) => (url) => «fetch»(url⟦, { signal }⟧);',
  ].map(dropped),
});

const writes = "import { writeFile } from 'node:fs/promises';";
const requestSignals = [{ requestSignals: true }];
const knownApis = (...rows) => ({ abortlint: { knownApis: rows.map((row) => ({ kind: 'takes-signal', ...row })) } });

tester.run('forward-signal: options and settings', rule, {
  valid: [],
  invalid: [
    { ...dropped(inside('await «writeFile»(url, data⟦, { signal }⟧);', writes)), options: [{ fileWrites: true }] },
    ...[
      'const handle = (incoming: Request) => «fetch»(url⟦, { signal: incoming.signal }⟧);',
      'export const GET = ({ request }) => «fetch»(url⟦, { signal: request.signal }⟧);',
      'export default { fetch(request) { return «fetch»(url⟦, { signal: request.signal }⟧); } };',
      'Deno.serve((r) => «fetch»(url⟦, { signal: r.signal }⟧));',
      "self.addEventListener('fetch', (e) => { e.respondWith(«fetch»(url⟦, { signal: e.request.signal }⟧)); });",
    ].map((code) => ({ ...dropped(code), options: requestSignals })),
    {
      ...dropped(inside('await «db.query»(url⟦, undefined, { stop: signal }⟧);', "import * as db from 'db';")),
      settings: knownApis({ module: 'db', name: 'query', argument: 2, key: 'stop' }),
    },
    {
      ...dropped(inside('await «this.pool.acquire»(⟦signal⟧);')),
      settings: knownApis({ module: '*', name: 'pool.acquire', argument: 0 }),
    },
  ],
});

const library = `import { Shelf, Mailbox, echo, limitsOf, merged, retry, type Cancellation, type Options } from './library';
declare const shelf: Shelf;
`;
const given = (parameters, body) => `${library}export async function run(${parameters}) {\n  ${body}\n}`;

tester.run('forward-signal: with types', rule, {
  valid: [],
  invalid: [
    ...[
      "await «shelf.read»('a'⟦, { signal: until }⟧);",
      "await «shelf.find»('a'⟦, { signal: until }⟧);",
      "await «shelf.lease»('a'⟦, until⟧);",
      "await «shelf.send»({ text: 'a'⟦, cancelledBy: until⟧ });",
      'for await (const key of «shelf.list»(⟦undefined, { signal: until }⟧)) void key;',
      "return «new Shelf»('a'⟦, { signal: until }⟧);",
    ].map((body) => dropped(given('until: Cancellation', body))),
    dropped(given('options?: Options', "await «shelf.read»('a'⟦, { signal: options?.signal }⟧);")),
    dropped(given('options: Options', "await «shelf.read»('a', { ...limitsOf(options)⟦, signal: options.signal⟧ });")),
    dropped(given('{ retries⟦, signal⟧ }: Options', "await «shelf.read»('a', { retries⟦, signal⟧ });")),
    dropped(given('signal: any', "await «shelf.read»('a'⟦, { signal }⟧);")),
    takenOut(given('{ signal, ...rest }: Options', "await «shelf.read»('a', ⟦{ ...⟧rest⟦, signal }⟧);")),
    replaced(
      given('until: Cancellation', "await «shelf.lease»('a', ⟦AbortSignal.any([until, ⟧AbortSignal.timeout(5)⟦])⟧);"),
    ),
    { ...dropped(given('r: Request', "await «shelf.read»('a'⟦, { signal: r.signal }⟧);")), options: requestSignals },
  ].map(typed),
});

const messagesOf = (code, preset = 'recommended') =>
  new Linter().verify(code, plugin.configs[preset]).map(({ message, suggestions }) => [message, suggestions?.[0].desc]);

test('forward-signal says what goes on, and where the signal belongs', () => {
  expect(messagesOf('const f = (url, options) => options.signal && fetch(url);')).toEqual([
    [
      '`fetch` is not given `options.signal`, so it goes on after an abort. Pass it as `signal` in the second argument.',
      'Pass `options.signal` to `fetch`.',
    ],
  ]);
  expect(messagesOf('const f = (url, { signal, ...init }) => fetch(url, init);')[0][0]).toBe(
    '`signal` was taken out of `init`, so `fetch` goes on after an abort. Pass it as `signal` in the second argument.',
  );
  expect(messagesOf('const f = (url, signal) => fetch(url, { signal: AbortSignal.timeout(5) });')).toEqual([
    [
      '`fetch` is given a timeout in place of `signal`, so it goes on after an abort. Combine the two with `AbortSignal.any`.',
      'Combine `signal` with the timeout.',
    ],
  ]);
});

test("forward-signal's suggestion lets an abort end the wait", async () => {
  const code = `const { once } = require('node:events');
    return async (bus, options) => { if (!options.signal.aborted) await once(bus, 'ready'); return 'ready'; };`;
  const config = { ...plugin.configs.recommended, languageOptions: { sourceType: 'commonjs' } };
  const [{ suggestions }] = new Linter().verify(code, config);
  const { range, text } = suggestions[0].fix;
  const outcomeOf = (source) => {
    const [bus, controller] = [new EventEmitter(), new AbortController()];
    const outcome = new Function('require', source)(createRequire(import.meta.url))(bus, { signal: controller.signal });
    controller.abort();
    bus.emit('ready');
    return outcome.catch(({ name }) => name);
  };
  expect(await outcomeOf(code)).toBe('ready');
  expect(await outcomeOf(code.slice(0, range[0]) + text + code.slice(range[1]))).toBe('AbortError');
});
