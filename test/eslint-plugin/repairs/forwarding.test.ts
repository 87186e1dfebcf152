import { expect, test } from 'vitest';
import { findingsOf, suggests } from './marked.js';

const rule = 'forward-signal';

/** Puts code in a function that has a signal at hand. */
const inside = (body, imports = '') =>
  `${imports}\nasync function run(url: string, signal: AbortSignal) {\n  ${body}\n}`;
const withImport = ([imports, body]) => inside(body, imports);

suggests(rule, 'how the signal is written', [
  'const f = (url, signal) => fetch(url⟦, { signal }⟧);',
  'const f = (url, { abortSignal }) => fetch(url⟦, { signal: abortSignal }⟧);',
  'const f = (url, { signal: stop }) => fetch(url⟦, { signal: stop }⟧);',
  'const f = (url, stop: AbortSignal | undefined) => fetch(url⟦, { signal: stop ?? null }⟧);',
  'function f(url, stop) { stop.throwIfAborted(); return fetch(url⟦, { signal: stop }⟧); }',
  '/** @param {AbortSignal} stop */ function f(url, stop) { return fetch(url⟦, { signal: stop }⟧); }',
  '/** @param {AbortSignal} [o.stop] */ function f(url, o = {}) { return fetch(url⟦, { signal: o.stop }⟧); }',
  'function f(url, o) { const { signal } = o ?? {}; return fetch(url⟦, { signal: o?.signal }⟧); }',
  'const f = (url, o?: { signal?: AbortSignal }) => fetch(url⟦, { signal: o?.signal ?? null }⟧);',
  'interface O { stop: AbortSignal } const f = (url, o: O) => fetch(url⟦, { signal: o.stop }⟧);',
  'const f = ({ url⟦, signal⟧ }: { url: string; signal: AbortSignal }) => fetch(url⟦, { signal }⟧);',
  'const f = ({ url, ...o }: { url: string; signal: AbortSignal }) => fetch(url⟦, { signal: o.signal }⟧);',
  "async function f(url, onProgress, signal: AbortSignal) { onProgress('Loading'); return fetch(url⟦, { signal }⟧); }",
  'const f = (urls, signal) => Promise.all(urls.map((url) => fetch(url⟦, { signal }⟧)));',
  'const f = (signal) => queue.add(({ abortSignal }) => fetch(url⟦, { signal: abortSignal }⟧), { signal });',
  'async function f(url, signal: AbortSignal) { { const signal = 9; await fetch(url); } }',
]);

suggests(
  rule,
  'known APIs that reject',
  [
    ['', 'await globalThis.fetch(url⟦, { signal }⟧);'],
    ['', 'const made = new Request(url⟦, { signal }⟧); await fetch(made);'],
    ['', 'await body.pipeTo(sink⟦, { signal }⟧);'],
    ["import { setTimeout as wait } from 'timers/promises';", 'await wait(5⟦, undefined, { signal }⟧);'],
    ["import timers from 'node:timers/promises';", 'await timers.scheduler.wait(5⟦, { signal }⟧);'],
    ["const wait = require('util').promisify(setTimeout);", 'await wait(5⟦, undefined, { signal }⟧);'],
    ["const { readFile } = require('fs').promises;", "await readFile(url, ⟦{ encoding: ⟧'utf8'⟦, signal }⟧);"],
    ["import { open } from 'node:fs/promises';", 'const file = await open(url); await file.readFile(⟦{ signal }⟧);'],
    ['', "const { on } = await import('node:events'); for await (const [x] of on(bus, 'x'⟦, { signal }⟧)) use(x);"],
    ["import * as stream from 'node:stream';", 'await stream.promises.pipeline(a, b, c⟦, { signal }⟧);'],
    ["import { pipeline } from 'node:stream/promises';", 'await pipeline(a, b, { end: false⟦, signal⟧ });'],
    [
      "import { exec } from 'child_process'; import util from 'util'; const sh = util.promisify(exec);",
      "await sh('ls'⟦, { signal }⟧);",
    ],
    [
      "import { createReadStream } from 'fs';",
      'for await (const chunk of createReadStream(url⟦, { signal }⟧)) use(chunk);',
    ],
    [
      "import { createInterface } from 'readline/promises'; const rl = createInterface(io);",
      "await rl.question('?'⟦, { signal }⟧);",
    ],
    ["import axios from 'axios';", 'await axios({ url⟦, signal⟧ });'],
    ["import axios from 'axios'; const api = axios.create();", 'await api.post(url, { a: 1 }⟦, { signal }⟧);'],
    ["import ky from 'ky';", 'await ky.get(url⟦, { signal }⟧).json();'],
    ["import { got } from 'got';", 'await got(url⟦, { signal }⟧);'],
    ["import { request } from 'undici';", 'await request(url⟦, { signal }⟧);'],
    ["import { request } from 'undici';", "await request({ origin: url, method: 'POST'⟦, signal⟧ });"],
    // What is called an address may be the options, which a second argument would replace.
    ["import { request } from 'undici';", 'await request(endpoint);'],
    ["import { ofetch } from 'ofetch';", 'await ofetch(url, { timeout: 5 });'],
    // With no package.json that asks for it, either key may be the one that throws.
    ["import { execa } from 'execa';", "await execa('ls');"],
  ].map(withImport),
);

const spawn = "import { exec, spawn } from 'node:child_process'; import { once } from 'node:events';";
const lines = "import { createInterface } from 'node:readline';";
const http = "import http from 'node:http';";

suggests(
  rule,
  'known APIs that show an abort in another way',
  [
    [
      spawn,
      "return new Promise(⟦(⟧resolve⟦, reject)⟧ => spawn('ls'⟦, { signal }⟧)⟦.on('error', reject)⟧.on('close', resolve));",
    ],
    [
      spawn,
      "return new Promise((yes, no) => { const child = spawn('ls', args⟦, { signal }⟧); child.on('error', no).on('exit', yes); });",
    ],
    [
      spawn,
      "const child = spawn('ls', unknown, { cwd⟦, signal⟧ })⟦.on('error', () => {})⟧; await once(child, 'close');",
    ],
    [
      spawn,
      "return new Promise((yes, no) => exec('ls', ⟦{ signal }, ⟧(error, out) => (error ? no(error) : yes(out))));",
    ],
    [spawn, "return new Promise((resolve) => exec('ls', (error, out) => resolve(out)));"],
    [spawn, "return new Promise((resolve) => spawn('ls').on('error', () => resolve(1)).on('close', resolve));"],
    [spawn, "const child = spawn('ls'); await other(); await once(child, 'close');"],
    [
      spawn,
      "const child = spawn('ls'⟦, { signal }⟧); await new Promise((resolve⟦, reject⟧) => { child⟦.on('error', reject)⟧.on('close', resolve); });",
    ],
    [
      spawn,
      "return new Promise((resolve) => { const child = spawn('cat'); child.stdin.end(url); child.on('close', resolve); });",
    ],
    [
      http,
      'return new Promise((resolve) => { http.get(url, async (answer) => { await drain(answer); resolve(1); }); });',
    ],
    [spawn, "spawn('ls');"],
    [
      http,
      "return new Promise((yes, no) => http.get(url, ⟦{ signal }, ⟧(answer) => answer.on('end', () => yes(1))).on('error', no));",
    ],
    [http, "return new Promise((yes, no) => http.get(url, (answer) => yes(answer)).on('error', no));"],
    ["import fs from 'node:fs';", 'fs.createReadStream(url).pipe(out);'],
    [
      "import net from 'node:net';",
      "return new Promise((yes, no) => net.connect({ port }).on('error', no).on('close', yes));",
    ],
    [lines, 'for await (const line of createInterface({ input⟦, signal⟧ })) use(line);⟦\n  signal.throwIfAborted();⟧'],
    [lines, 'for await (const line of createInterface({ input })) if (line) break;'],
    ['', "await Bun.spawn(['ls']).exited;"],
    [
      "import A from '@anthropic-ai/sdk'; const ai = new A();",
      'const parts = await ai.messages.create({ stream: true }⟦, { signal }⟧);\n  for await (const part of parts) use(part);⟦\n  signal.throwIfAborted();⟧',
    ],
    ["import A from '@anthropic-ai/sdk'; const ai = new A();", 'return ai.messages.create({ stream: true });'],
  ].map(withImport),
);

const keepAlive = ".addEventListener('abort', () => {} /* Node 20 can collect a timeout that has no listener. */);";

suggests(rule, 'the arguments', [
  ...[
    'await fetch(url, {⟦ signal ⟧});',
    'await fetch(url, ⟦undefined→{ signal }⟧);',
    'await fetch((url)⟦, { signal }⟧);',
    'await fetch(url, { method, ...(body ? { body } : {})⟦, signal⟧ } as RequestInit);',
    'await fetch(url, {\n    method⟦,\n    signal⟧, // kept\n  });',
    'await fetch(\n    url⟦,\n    { signal }⟧,\n  );',
    'const init = { method }; init.body = body; await fetch(url, ⟦{ ...⟧init⟦, signal }⟧);',
    `⟦const timeout = AbortSignal.timeout(5);\n  timeout${keepAlive}\n  ⟧await fetch(url, { signal: ⟦AbortSignal.timeout(5)→AbortSignal.any([signal, timeout])⟧ });`,
    `const limit = AbortSignal.timeout(5);⟦\n  limit${keepAlive}⟧\n  await fetch(url, { signal: ⟦AbortSignal.any([signal, ⟧limit⟦])⟧ });`,
    // The timeout would start before the first wait.
    'await fetch(await address(), { signal: AbortSignal.timeout(5) });',
  ].map((body) => inside(body)),
  "import { on } from 'events'; const f = (signal: AbortSignal | null) => on(bus, 'x'⟦, { signal: signal ?? undefined }⟧);",
  "import axios from 'axios'; const f = (signal?: AbortSignal) => axios.get('/'⟦, { ...(signal && { signal }) }⟧);",
  'const f = (url, { signal, ...init }) => fetch(url, ⟦{ ...⟧init⟦, signal }⟧);',
]);

suggests(
  rule,
  'helpers of the same file',
  [
    ['async function load(id, signal) {}', 'await load(1⟦, signal⟧);'],
    [
      'const load = (id, { abortSignal } = {}) => fetch(id, { signal: abortSignal });',
      'return load(1⟦, { abortSignal: signal }⟧);',
    ],
    ['function load(id, options) { return new Promise(() => use(options?.signal)); }', 'return load(1, {⟦ signal ⟧});'],
    ['const load = (id, init) => fetch(id, { ...init, method });', 'await load(1⟦, { signal }⟧);'],
    ['async function load(this: Window, id, retries?: number, stop?: AbortSignal) {}', 'await load(1, 2⟦, signal⟧);'],
    ['async function load(id, retries?: number, stop?: AbortSignal) {}', 'await load(1);'],
    [
      'declare function load(id: number, options?: { signal?: AbortSignal }): Promise<void>;',
      'await load(1⟦, { signal }⟧);',
    ],
    ['async function load(signal) { while (!signal.aborted) await step(); }', 'await load();'],
    [
      "async function load(job, signal) { signal.addEventListener('abort', job.stop); await job.done; }",
      'await load(job);',
    ],
  ].map(withImport),
);

suggests(
  rule,
  'where the rejection goes',
  [
    'try { await fetch(url⟦, { signal }⟧); } catch (error) { log(error); throw error; }',
    "try { await fetch(url⟦, { signal }⟧); } catch (error) { if (error.name === 'AbortError') return; report(error); }",
    'try {\n    await fetch(url⟦, { signal }⟧);\n  } catch {\n    ⟦signal.throwIfAborted();\n    ⟧// Offline.\n    return [];\n  }',
    'try { await fetch(url⟦, { signal }⟧); } catch {⟦ signal.throwIfAborted(); ⟧}',
    'await Promise.all(urls.map(async (each) => { await fetch(each⟦, { signal }⟧); }));',
    'const file = await open(url); try { await fetch(url⟦, { signal }⟧); } finally { await file.close(); }',
    'const answer = await fetch(url⟦, { signal }⟧); console.log(url); await answer.body.cancel();',
    'const file = await open(url); await fetch(url); await file.close();',
    // A response that goes unused was not what the request was for.
    'await fetch(`${url}/lock`); await fetch(`${url}/unlock`);',
    'setBusy(true); try { use(await fetch(url⟦, { signal }⟧)); } finally { setBusy(false); }',
    // The `finally` is not what ends these.
    "await debit(); try { return await fetch(url, { method: 'POST' }); } finally { hideSpinner(); }",
    'try { await debit(); await credit(await fetch(url)); } finally { hideSpinner(); }',
    'this.busy = true; await fetch(url); this.busy = false;',
    'setLoading(true); await fetch(url); setLoading(false);',
    'const answer = await fetch(url); Readable.fromWeb(answer.body).pipe(out);',
    'await retry(() => { signal.throwIfAborted(); return fetch(url); });',
    'if (signal.aborted) return; await fetch(url);',
    'const { body } = await fetch(url⟦, { signal }⟧); try { for await (const part of body) use(part); } catch { ⟦signal.throwIfAborted(); ⟧log(); }',
    'const reader = (await fetch(url⟦, { signal }⟧)).body.getReader(); try { use(await reader.read()); } catch { ⟦signal.throwIfAborted(); ⟧log(); }',
    'await work(signal); await fetch(url); }\nfunction start(signal) { void run(url, signal);',
    'if (signal.aborted) return; await work(signal); return fetch(url⟦, { signal }⟧);',
    "await work(signal); const log = await fetch(url); if (signal.aborted) return 'stopped'; return log;",
  ].map((body) => inside(body)),
);

suggests(rule, "a signal of the object's own", [
  'class A { #stop = new AbortController(); stop() { this.#stop.abort(); } async load() { await fetch(a, { signal: this.#stop.signal }); return fetch(b⟦, { signal: this.#stop.signal }⟧); } }',
  // No abort makes this method reject today, so its callers are not ready for one.
  'class A { #stop = new AbortController(); stop() { this.#stop.abort(); } async load() { log(this.#stop.signal.aborted); await fetch(b); } }',
]);

suggests(rule, 'a signal that was replaced', [
  'async function run(url, signal?: AbortSignal) { const own = new AbortController(); setTimeout(() => own.abort(), 9); await fetch(url, { signal: ⟦signal ? AbortSignal.any([signal, ⟧own.signal⟦]) : own.signal⟧ }); }',
  inside(
    'const own = new AbortController(); setTimeout(() => own.abort(), 9); await fetch(url, { signal: ⟦AbortSignal.any([signal, ⟧own.signal⟦])⟧ });',
  ),
]);

const library = `import { Shelf, limitsOf, type Cancellation, type Options } from './library';
declare const shelf: Shelf;
`;
const given = (parameters, body) => `${library}export async function run(${parameters}) {\n  ${body}\n}`;

suggests(
  rule,
  'with types',
  [
    ...[
      "await shelf.find('a'⟦, { signal: until }⟧);",
      "await shelf.lease('a'⟦, until⟧);",
      "await shelf.send({ text: 'a'⟦, cancelledBy: until⟧ });",
      'for await (const key of shelf.list(⟦undefined, { signal: until }⟧)) void key;',
      "return new Shelf('a');",
    ].map((body) => given('until: Cancellation', body)),
    given('options?: Options', "await shelf.read('a'⟦, { signal: options?.signal }⟧);"),
    given('signal?: AbortSignal', "await fetch('/a'⟦, { signal }⟧);"),
    given('options: Options', "await shelf.read('a', { ...limitsOf(options)⟦, signal: options.signal⟧ });"),
    given('{ retries⟦, signal⟧ }: Options', "await shelf.read('a', { retries⟦, signal⟧ });"),
  ],
  { hasTypes: true },
);

test.each([
  ['await fetch(url);', 'Pass it as `signal` in the second argument.'],
  [
    'await lock(); await fetch(url); unlock();',
    'An abort would then skip `unlock` (line 3), which may finish or undo what `lock` (line 3) has begun. If it must always run',
  ],
  [
    'await Promise.allSettled([fetch(url)]);',
    'An abort would then reach `Promise.allSettled` (line 3), which may drop it or take it for a failure.',
  ],
  [
    "await require('ofetch').ofetch(url, { timeout });",
    'It ignores `timeout` once it has a signal. Combine the two in that signal.',
  ],
])('the message on %s says what to do', (body, advice) => {
  expect(findingsOf(rule, inside(body))[0].message).toContain(advice);
});
