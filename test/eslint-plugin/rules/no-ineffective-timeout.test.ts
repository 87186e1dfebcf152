import { describe, expect, test } from 'vitest';
import { findingsOf, flags, messagesOf } from '../flagged.js';

const rule = 'no-ineffective-timeout';
const late = "new Promise((_, reject) => setTimeout(() => reject(new Error('late')), 5000))";
const inFunction = (body, head = '') => `${head}\nexport async function f(url, init) { ${body} }`;
const raced = (work, head = '') => inFunction(`return Promise.race([${work}, ${late}]);`, head);
const helper = `const within = (work, ms) => Promise.race([work, ${late}]);`;
const child = "import { exec, spawn } from 'node:child_process';";

describe('ways to race', () =>
  flags(rule, {
    'a list': raced('«fetch(url)'),
    variables: inFunction(
      `const work = «fetch(url); const limit = ${late}; work.catch(() => {}); return Promise.race([work, limit]);`,
    ),
    'a list that is filled': inFunction(
      `const all = [«fetch(url)]; if (init) all.push(${late}); return Promise.race(all);`,
    ),
    'a sleep that throws': inFunction(
      `await Promise.race([«fetch(url), sleep(9000).then(() => { throw new Error(); })]);`,
    ),
    'a sleep that gives a fallback': inFunction(`return (await Promise.race([«fetch(url), sleep(9000)])) ?? null;`),
    'a deferred': inFunction(
      `const { promise, reject } = Promise.withResolvers(); setTimeout(reject, 9000); return Promise.race([«fetch(url), promise]);`,
    ),
    'a helper': inFunction('return within(«fetch(url), 5000);', helper),
    'a helper that takes a function': inFunction(
      'return limit(() => «fetch(url));',
      `const limit = (start) => Promise.race([start(), ${late}]);`,
    ),
    'a helper made by hand': inFunction(
      'return limit(«fetch(url));',
      'const limit = (work) => new Promise((yes, no) => { setTimeout(no, 9000); work.then(yes, no); });',
    ),
    'p-timeout': inFunction('return pTimeout(«fetch(url), { milliseconds: 9 });', "import pTimeout from 'p-timeout';"),
    'a helper that cannot be read': inFunction(
      'return withTimeout(«fetch(url), 9000);',
      "import { withTimeout } from 'tools';",
    ),
    'a promise made by hand': inFunction(
      `return new Promise((yes, no) => { setTimeout(no, 9000); «spawn(url).on('close', yes); });`,
      child,
    ),
    'a helper that is no race': inFunction(
      'return withTimeout(fetch(url), 9000);',
      'const withTimeout = (work, ms) => ({ work, ms });',
    ),
    'a race with no timer': inFunction('return Promise.race([fetch(url), fetch(init)]);'),
    'a wait for a server to start': inFunction(
      `return new Promise((yes) => { spawn(url); setTimeout(yes, 9000); });`,
      child,
    ),
    'a poll': inFunction(
      `return new Promise((yes, no) => { const ask = () => fetch(url).then(yes, () => (init-- ? setTimeout(ask, 9) : no())); ask(); });`,
    ),
  }));

describe('the work', () =>
  flags(rule, {
    'a chain': raced('«fetch(url).then((reply) => reply.json())'),
    'a closure': raced('(async () => { const reply = await «fetch(url); return reply.json(); })()'),
    "the caller's options": `export const get = (url, init: RequestInit) => Promise.race([«fetch(url, { ...init, cache: 'no-store' }), ${late}]);`,
    'a fetch that may be replaced': inFunction(
      `const get = init.fetch ?? fetch; return Promise.race([«get(url), ${late}]);`,
    ),
    'a function that takes a signal': raced('«load(url)', 'const load = (url, signal) => fetch(url, { signal });'),
    'a function that takes none': raced('«load(url)', 'const load = (url) => fetch(url);'),
    'a function that keeps its result': raced(
      'load(url)',
      'let last; const load = async (url) => (last = await fetch(url));',
    ),
    'a function that gets options': raced(
      'load(url, init)',
      'const load = (url, { signal }) => fetch(url, { signal });',
    ),
    'a default that may be replaced': inFunction(
      `const { get = fetch } = init; return Promise.race([«get(url), ${late}]);`,
    ),
    'work of any kind': raced('init()'),
    'a signal': raced('fetch(url, { signal: AbortSignal.timeout(5000) })'),
    'a request with a signal': inFunction(
      `const request = new Request(url, { signal: init.signal }); return Promise.race([fetch(request), ${late}]);`,
    ),
    'a limit of its own': raced('axios.get(url, { timeout: 5000 })', "import axios from 'axios';"),
    'an option that fetch ignores': raced('«fetch(url, { timeout: 5000 })'),
    'a child that is killed': inFunction(
      `return new Promise((yes, no) => { const c = exec(url, yes); setTimeout(() => { c.kill(); no(); }, 9000); });`,
      child,
    ),
    'a client that is closed': inFunction(
      `const c = new Client(); try { await within(c.listTools(), 9); } finally { await c.close(); }`,
      `${helper} import { Client } from '@modelcontextprotocol/sdk/client';`,
    ),
  }));

describe('work that is meant to go on', () =>
  flags(rule, {
    stored: inFunction('return within((pending ??= fetch(url)), 200);', `${helper} let pending;`),
    'awaited later': inFunction(
      `const work = fetch(url); await within(work, 200).catch(showSpinner); return await work;`,
      helper,
    ),
    'filling a cache': raced('fetch(url).then((reply) => cache.put(url, reply))'),
    'waited for only so long': inFunction('await Promise.race([fetch(url), sleep(2000)]);'),
  }));

test('brief work, and a mere wait, are harmless', () => {
  const head = "import { once } from 'node:events'; import { readFile } from 'node:fs/promises';";
  for (const work of ['readFile(url)', "once(init, 'exit')"]) {
    expect(messagesOf(rule, raced(work, head))).toEqual([]);
    expect(findingsOf({ [rule]: [2, { harmless: true }] }, raced(work, head))).toHaveLength(1);
  }
});

describe('bodies', () => {
  const start = 'const c = new AbortController(); const t = setTimeout(() => c.abort(), 9000);';
  const get = 'fetch(url, { signal: c.signal })';
  const cleared = inFunction(`${start} const r = await ${get}; clearTimeout(t); return «r.json();`);
  flags(
    rule,
    {
      'a statement': cleared,
      'a finally': inFunction(
        `${start} let r; try { r = await ${get}; } finally { clearTimeout(t); } return «r.text();`,
      ),
      'a then': inFunction(`${start} return ${get}.then((r) => { clearTimeout(t); return «r.json(); });`),
      'a helper': inFunction(
        'return «(await get(url)).json();',
        `async function get(url) { ${start} try { return await ${get}; } finally { clearTimeout(t); } }`,
      ),
      'read in time': inFunction(`${start} try { return await (await ${get}).json(); } finally { clearTimeout(t); }`),
      'cleared only on another path': inFunction(
        `${start} const r = await ${get}; if (!r.ok) { clearTimeout(t); return; } await r.json(); clearTimeout(t);`,
      ),
      'a stream': inFunction(`${start} const r = await ${get}; clearTimeout(t); return r.body.getReader().read();`),
    },
    { bodies: true },
  );

  test('are left alone by default', () => expect(messagesOf(rule, cleared.replace('«', ''))).toEqual([]));
});

test("SvelteKit's `fetch` is known in the files that get it", () => {
  const code = 'export const load = ({ fetch }) => withTimeout(fetch(url), 5000);';
  expect(['+page.ts', 'page.ts'].map((file) => findingsOf({ [rule]: 2 }, code, file).length)).toEqual([1, 0]);
});
