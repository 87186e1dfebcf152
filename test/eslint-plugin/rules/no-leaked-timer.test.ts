import { describe, expect, test } from 'vitest';
import { scratch } from '../../cli/scratch.js';
import { findingsOf, flags, messagesOf } from '../flagged.js';

const rule = 'no-leaked-timer';
const get = 'await fetch(url, { signal: c.signal })';
const timed = (body, start = '«setTimeout') =>
  `export async function f(url) {\nconst c = new AbortController();\nconst t = ${start}(() => c.abort(), 9000);\n${body}\n}`;
const sound = (body) => timed(body, 'setTimeout');

const idle = (mark, end) =>
  `export async function f(url) { const c = new AbortController(); let t; const reset = () => { clearTimeout(t); t = ${mark}setTimeout(() => c.abort(), 9000); }; reset(); try { await read(c.signal, reset); } finally { ${end} } }`;

describe('by default', () =>
  flags(rule, {
    'a rejection': timed(`${get}; clearTimeout(t);`),
    'a catch that does not clear': timed(`try { ${get}; clearTimeout(t); } catch { report(); }`),
    'a return before the try': timed(`if (!url) return; try { ${get}; } finally { clearTimeout(t); }`),
    'a then with no other arm': timed(
      `return fetch(url, { signal: c.signal }).then((r) => { clearTimeout(t); return r; });`,
    ),
    'a retry': `export async function f(url) { for (;;) { const c = new AbortController(); const t = «setTimeout(() => c.abort(), 9000); try { const r = ${get}; clearTimeout(t); return r; } catch { continue; } } }`,
    'declared before': `export async function f(url, ms) { const c = new AbortController(); let t; if (ms) t = «window.setTimeout(() => c.abort(), ms); ${get}; if (t) clearTimeout(t); }`,
    'a finally': sound(`try { ${get}; } finally { clearTimeout(t); }`),
    'a finally with a test': `export async function f(url, ms) { const c = new AbortController(); const t = ms ? setTimeout(() => c.abort(), ms) : undefined; try { ${get}; } finally { if (t) clearTimeout(t); } }`,
    'both arms': sound(`try { ${get}; clearTimeout(t); } catch (e) { clearTimeout(t); throw e; }`),
    'a finally call': sound(`return fetch(url, { signal: c.signal }).finally(() => clearTimeout(t));`),
    'only its own abort skips it': sound(
      `try { ${get}; } catch (e) { if (e.name === 'AbortError') return; } clearTimeout(t);`,
    ),
    unreferenced: sound(`t.unref(); ${get}; clearTimeout(t);`),
    'handed to the caller': sound(`return { signal: c.signal, clear: () => clearTimeout(t) };`),
    'never cleared': timed(`return ${get};`),
    'cleared only on failure': timed(`try { return ${get}; } catch (e) { clearTimeout(t); throw e; }`),
    'a signal that is returned': `export function limit(ms) { const c = new AbortController(); «setTimeout(() => c.abort(), ms); return c.signal; }`,
    'a request that is returned': `export function f(url, ms) { const c = new AbortController(); «setTimeout(() => c.abort(), ms); return fetch(url, { signal: c.signal }); }`,
    'work that only the timer ends': `export function f(ms) { const c = new AbortController(); setTimeout(() => c.abort(), ms); addEventListener('click', count, { signal: c.signal }); }`,
    'kept where it can be cleared': `const all = new WeakMap(); export function limit(ms) { const c = new AbortController(); all.set(c.signal, setTimeout(() => c.abort(), ms)); return c.signal; } export const clear = (signal) => clearTimeout(all.get(signal));`,
    'a limit on idleness': idle('«', ''),
    'one that is cleared in the end': idle('', 'clearTimeout(t);'),
    short: `export async function f(url) { const c = new AbortController(); const t = setTimeout(() => c.abort(), 200); ${get}; clearTimeout(t); }`,
    'a timer that aborts nothing': `export async function f(url) { const t = setTimeout(warn, 9000); await fetch(url); clearTimeout(t); }`,
  }));

describe('with neverCleared switched off', () =>
  flags(
    rule,
    {
      'never cleared': sound(`return ${get};`),
      'cleared only on failure': sound(`try { return ${get}; } catch (e) { clearTimeout(t); throw e; }`),
      'a rejection': timed(`${get}; clearTimeout(t);`),
    },
    { neverCleared: false },
  ));

test('the message names the catch that a failure goes through', () => {
  expect(messagesOf(rule, sound(`try {\n${get};\nclearTimeout(t);\n} catch {}`))).toEqual([
    'This timer keeps running when the work fails or is cut short (line 7), which skips its `clearTimeout`. It still fires, and keeps Node from exiting until then. Clear it in a `finally`.',
  ]);
});

describe('in an application that keeps running', () => {
  const server = { dependencies: { express: '5' } };
  const failing = sound(`${get}; clearTimeout(t);`);
  const long = failing.replace('9000', '600_000');
  const count = (manifest, code, options = {}) =>
    findingsOf({ [rule]: [2, options] }, code, scratch({ 'package.json': manifest }).at('src/a.ts')).length;

  test.each([
    ['a short timer after a failure', server, failing, 0],
    ['in an extension', { engines: { vscode: '1' }, dependencies: {} }, failing, 0],
    ['a long one in a browser', { dependencies: { next: '15' } }, `'use client';\n${long}`, 0],
    ['one that is never cleared', server, sound(`return ${get};`), 0],
    ['one of a second in a command', {}, failing.replace('9000', '1000'), 0],
    [
      'a fallback',
      {},
      sound('return c.signal;').replace('{\n', '{ if (AbortSignal.timeout) return AbortSignal.timeout(9000);'),
      0,
    ],
    ['a long one', server, long, 1],
    ['a timer that does more than abort', server, failing.replace('c.abort()', '{ c.abort(); warn(); }'), 1],
    ['work that goes on', server, sound(`if (url.live) return ${get}; await 0; clearTimeout(t);`), 1],
    ['a command', { ...server, bin: 'cli.js' }, failing, 1],
    ['a library', { ...server, exports: './a.js' }, failing, 1],
    ['a package that only tests with a server', { devDependencies: { express: '5' } }, failing, 1],
  ])('%s', (_, manifest, code, findings) => {
    expect(count(manifest, code)).toBe(findings);
    expect(count(manifest, code, { harmless: true })).toBe(1);
  });
});

const limited = (body) =>
  `function limit(ms) { const c = new AbortController(); const t = setTimeout(() => c.abort(), ms); return { signal: c.signal, clear: () => clearTimeout(t) }; }
export async function f(url) { ${body} }`;

describe('a helper that returns the means to clear its timer', () =>
  flags(rule, {
    'a rejection': limited('const { signal, clear } = «limit(9000); await fetch(url, { signal }); clear();'),
    'a finally': limited(
      'const c = limit(9000); try { await fetch(url, { signal: c.signal }); } finally { c.clear(); }',
    ),
    'kept whole': limited('const c = «limit(9000); await fetch(url, { signal: c.signal }); c.clear();'),
    'never cleared': limited('return fetch(url, { signal: «limit(9000).signal });'),
    'handed on': limited('const c = limit(9000); return { reply: fetch(url, { signal: c.signal }), done: c.clear };'),
  }));
