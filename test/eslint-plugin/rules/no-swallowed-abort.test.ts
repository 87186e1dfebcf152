import { describe, expect, test } from 'vitest';
import { flags, messagesOf } from '../flagged.js';

const rule = 'no-swallowed-abort';
const get = 'fetch(url, { signal })';
const loop = (handler, mark = '«', after = '') =>
  `export async function f(url, signal) {\nfor (let n = 0; n < 3; n++) {\ntry { return await ${get}; }\n${mark}catch (error) { ${handler} }\n${after} } }`;
const sound = (handler, after = '') => loop(handler, '', after);

describe('what the handler does', () =>
  flags(rule, {
    'it logs': loop('console.warn(error instanceof Error ? error.message : String(error));'),
    'it counts': loop('if (n === 2) throw error;'),
    'it stops at another error': loop('if (error.status === 401 || error instanceof AuthError) throw error;'),
    'it sleeps without the signal': loop('await new Promise((r) => setTimeout(r, 1000));'),
    'it checks': sound('if (signal.aborted) throw error;'),
    'it checks after the catch': sound('', 'signal.throwIfAborted();'),
    'it tests the name': sound("if (error instanceof DOMException && error.name === 'AbortError') throw error;"),
    'it tests the name in a variable': sound(
      "const stopped = error && error.name === 'AbortError'; if (stopped) break;",
    ),
    'it retries some statuses': sound('if (!(error.status >= 500)) throw error;'),
    'it retries some codes': sound("if (!['EPIPE', 'ECONNRESET'].includes(error.code)) throw error;"),
    'it switches on the error': sound('switch (error.status) { case 503: break; default: throw error; }'),
    'it asks a function': sound('if (!isRetryable(error)) throw error;'),
    'it hands the error to a function that may throw': sound('handleError(error);'),
    'it sleeps with the signal': sound('await sleep(100, signal);'),
    'it always throws': sound('throw new Failure({ cause: error });'),
  }));

describe('how the work is tried again', () =>
  flags(rule, {
    'a poll': `export async function f(url, signal) { while (true) { try { show(await ${get}); } «catch {} await tick(); } }`,
    'a stream that is opened again': `export async function f(url, signal) { for (;;) try { for await (const each of follow(url, signal)) show(each); } «catch {} }`,
    'a list of delays': `export async function f(url, signal) { for (const ms of [1, 2]) { try { return await ${get}; } «catch { await tick(ms); } } }`,
    'a catch call in a loop': `export async function f(url, signal) { for (;;) { const r = await ${get}.«catch(() => null); if (r) return r; } }`,
    recursion: `export function f(url, signal, n) { return ${get}.«catch((e) => { if (!n) throw e; return f(url, signal, n - 1); }); }`,
    'a timer': `export async function f(url, signal) { try { await ${get}; } «catch { setTimeout(() => f(url, signal), 1000); } }`,
    'a method': `export class A { async get(url, signal) { try { return await ${get}; } «catch { return this.again(url, signal); } } again(url, signal) { return this.get(url, signal); } }`,
    'a recursion that checks on entry': `export async function f(url, signal) { signal.throwIfAborted(); try { return await ${get}; } catch { return f(url, signal); } }`,
    'a helper': `async function again(step) { for (;;) try { return await step(); } «catch {} } export const f = (url, signal) => again(() => ${get});`,
    'a library': `import retry from 'async-retry'; export const f = (url, signal) => «retry(() => ${get}, { retries: 3 });`,
    'a library that is told when to stop': `import retry from 'p-retry'; export const f = (url, signal) => retry(() => ${get}, { shouldRetry });`,
    'other addresses': `export async function f(urls, signal) { for (const url of urls) try { return await ${get}; } catch {} }`,
    'other addresses by index': `export async function f(urls, signal) { for (let i = 0; i < urls.length; i++) { const url = urls[i]; try { await ${get}; } catch {} } }`,
    'a queue': `export async function f(queue, signal) { while (queue.length) { const url = queue.shift(); try { await ${get}; } catch {} } }`,
    'no second try': `export async function f(url, signal) { try { return await ${get}; } catch { return null; } }`,
  }));

describe('whose signal it is', () =>
  flags(rule, {
    "a field's": `export class A { #c = new AbortController(); stop() { this.#c.abort(); } async run(url) { for (;;) try { return await fetch(url, { signal: this.#c.signal }); } «catch {} } }`,
    'with a flag that stop sets too': `export class A { #c = new AbortController(); on = true; stop() { this.on = false; this.#c.abort(); } async run(url) { while (this.on) try { return await fetch(url, { signal: this.#c.signal }); } catch {} } }`,
    'in options': `export async function f(url, init: { signal?: AbortSignal }) { for (;;) try { return await fetch(url, init); } «catch {} }`,
    'in options that no caller fills': `async function f(url, init?: RequestInit) { for (;;) try { return await fetch(url, init); } catch {} } f('/a'); f('/b', { method: 'PUT' }); export const stop = new AbortController();`,
    'a timeout for each try': `export async function f(url, signal) { for (;;) try { return await fetch(url, { signal: AbortSignal.timeout(5) }); } catch {} }`,
  }));

test('the message names the call', () => {
  expect(messagesOf(rule, sound(''))).toEqual([
    'When `signal` aborts, `fetch` (line 3) fails, and this tries it again instead of stopping. Check the signal before the next try.',
  ]);
});

describe('a handler on a promise', () =>
  flags(rule, {
    'that the loop waits for': `export async function f(url, signal) { for (;;) { const reply = await ${get}.«catch(() => undefined); if (reply) return reply; } }`,
    'that the loop only collects': `export async function f(queue, signal) { const all = new Set(); while (queue.isOpen) { const url = await queue.take(); all.add(${get}.catch((reason) => ({ reason }))); } return all; }`,
  }));

describe('in a file that never names a signal', () =>
  flags(rule, {
    'options that go to fetch as they are':
      'export async function get(url, init, retries) { try { return await fetch(url, init); } «catch { return get(url, init, retries - 1); } }',
    'when no caller passes one':
      "async function get(url, init, retries) { try { return await fetch(url, init); } catch { return get(url, init, retries - 1); } } export const home = () => get('/', { method: 'GET' }, 3);",
  }));
