import { describe, expect, test } from 'vitest';
import { flags, messagesOf } from '../flagged.js';

const rule = 'no-stale-signal';

const retrying = (handler, call = '«fetch') => `export async function f(url, signal) {
  const limit = AbortSignal.timeout(5000);
  for (let n = 0; n < 3; n++) {
    try { return await ${call}(url, { signal: limit }); } catch (error) { ${handler} }
  }
}`;

describe('a retry', () =>
  flags(rule, {
    'by a loop': retrying('log(error);'),
    'that tests for the wrong name': retrying("if (error.name === 'AbortError') throw error;"),
    'that retries timeouts on purpose': retrying("if (error.name !== 'TimeoutError') throw error;"),
    'that checks another signal': retrying('if (signal.aborted) throw error;'),
    'that stops at the timeout': retrying("if (error.name === 'TimeoutError') throw error;", 'fetch'),
    'that checks the timeout': retrying('limit.throwIfAborted();', 'fetch'),
    'that asks a function': retrying('if (!isRetryable(error)) throw error;', 'fetch'),
    'that waits with the timeout': retrying('await sleep(100, limit);', 'fetch'),
    'by recursion': `export function f(url) { const c = new AbortController(); setTimeout(() => c.abort(), 5000); const go = (n) => «fetch(url, { signal: c.signal }).catch((e) => (n ? go(n - 1) : Promise.reject(e))); return go(3); }`,
    'by recursion with a new timeout': `export async function f(url, n) { const signal = AbortSignal.timeout(5000); try { return await fetch(url, { signal }); } catch { return f(url, n - 1); } }`,
    'by a library': `import pRetry from 'p-retry'; export function f(url) { const signal = AbortSignal.timeout(5000); return pRetry(() => «fetch(url, { signal }), { retries: 3 }); }`,
    'by a library that has the signal': `import pRetry from 'p-retry'; export function f(url) { const signal = AbortSignal.timeout(5000); return pRetry(() => fetch(url, { signal }), { signal }); }`,
    'by a helper': `async function again(step) { for (;;) try { return await step(); } catch {} } export function f(url) { const signal = AbortSignal.timeout(5000); return again(() => «fetch(url, { signal })); }`,
    'with options made before': `export async function f(url) { const init = { signal: AbortSignal.timeout(5000) }; while (true) { try { return await «fetch(url, init); } catch {} } }`,
    'with a controller renewed in the loop': `export async function f(url) { let c = new AbortController(); for (;;) { setTimeout(() => c.abort(), 5000); try { return await fetch(url, { signal: c.signal }); } catch { c = new AbortController(); } } }`,
    'until a time on the clock': `export async function f(url, end) { const signal = AbortSignal.timeout(end - Date.now()); while (Date.now() < end) try { return await fetch(url, { signal }); } catch {} }`,
    'over a list, under one deadline': `export async function f(urls) { const signal = AbortSignal.timeout(5000); for (const url of urls) try { return await fetch(url, { signal }); } catch {} }`,
  }));

describe('after an abort', () =>
  flags(rule, {
    'a field': `class A { c = new AbortController(); find(q) { this.c.abort(); return «fetch(q, { signal: this.c.signal }); } }`,
    'a variable of the module': `let c = new AbortController(); export async function find(q) { if (c) c.abort(); await «search(q, c.signal); }`,
    'by a method': `class A { #c = new AbortController(); cancel() { this.#c.abort(); } find(q) { this.cancel(); return «fetch(q, { signal: this.#c.signal }); } }`,
    'by a method that renews': `class A { #c = new AbortController(); cancel() { this.#c.abort(); this.#c = new AbortController(); } find(q) { this.cancel(); return fetch(q, { signal: this.#c.signal }); } }`,
    'a restart': `class A { #c = new AbortController(); stop() { this.#c.abort(); } async start() { await «fetch('/', { signal: this.#c.signal }); } restart() { this.stop(); this.start(); } }`,
    'a later step that checks': `class A { #c = new AbortController(); async flush() { if (this.done) return; await fetch('/', { signal: this.#c.signal }); } close() { this.#c.abort(); this.flush(); } }`,
    'a signal that was read before': `async function f(url) { const c = new AbortController(); const { signal } = c; c.abort(); await «fetch(url, { signal }); }`,
    "a component's Cancel button": `function A() { const ref = useRef(new AbortController()); const [, setBusy] = useState(); const go = () => «fetch('/', { signal: ref.current.signal }); const stop = () => { ref.current.abort(); setBusy(false); }; return { go, stop }; }`,
    'a Cancel button that closes the component': `function A({ onClose }) { const ref = useRef(new AbortController()); const go = () => fetch('/', { signal: ref.current.signal }); const stop = () => { ref.current.abort(); onClose(); }; return { go, stop }; }`,
    'renewed only the first time': `class A { find(q) { if (this.c) this.c.abort(); else this.c = new AbortController(); return «fetch(q, { signal: this.c.signal }); } }`,
    renewed: `class A { find(q) { this.c?.abort(); this.c = new AbortController(); return fetch(q, { signal: this.c.signal }); } }`,
    'renewed by a method': `class A { renew() { this.c = new AbortController(); } find(q) { this.c.abort(); this.renew(); return fetch(q, { signal: this.c.signal }); } }`,
    'the new one is made first': `function useA() { const ref = useRef(null); return (q) => { const c = new AbortController(); ref.current?.abort(); ref.current = c; return fetch(q, { signal: c.signal }); }; }`,
    'a restart that makes a new one': `class A { #c; stop() { this.#c?.abort(); } async start() { const c = new AbortController(); this.#c = c; await fetch('/', { signal: c.signal }); } restart() { this.stop(); this.start(); } }`,
    'the old one is aborted': `class A { find(q) { const old = this.c; this.c = new AbortController(); old.abort(); return fetch(q, { signal: this.c.signal }); } }`,
    'passing on an abort': `function f(url, signal) { const c = new AbortController(); if (signal.aborted) c.abort(); return fetch(url, { signal: c.signal }); }`,
    'made in each round': `async function f(urls) { for (const url of urls) { const c = new AbortController(); await fetch(url, { signal: c.signal }); c.abort(); } }`,
    'in a test': `it('fails', async () => { const c = new AbortController(); c.abort(); await fetch('/', { signal: c.signal }); });`,
    'in a helper of tests': `async function check() { const c = new AbortController(); c.abort(); await fetch('/', { signal: c.signal }); } test('fails', () => check());`,
  }));

describe('a timeout of the module', () =>
  flags(rule, {
    'in an exported function': `const signal = AbortSignal.timeout(5000); export const f = (url) => «fetch(url, { signal });`,
    'in a handler': `const signal = AbortSignal.timeout(5000); const load = () => «fetch('/', { signal }); app.get('/', () => load());`,
    "in a client's defaults": `import axios from 'axios'; export const api = «axios.create({ signal: AbortSignal.timeout(5000) });`,
    'one controller for every call': `const c = new AbortController(); export function f(url) { setTimeout(() => c.abort(), 5000); return «fetch(url, { signal: c.signal }); }`,
    "a script's deadline": `const signal = AbortSignal.timeout(5000); async function main() { await fetch('/', { signal }); } main().catch(report);`,
    'the grace of a shutdown': `const c = new AbortController(); process.on('SIGTERM', () => setTimeout(() => c.abort(), 5000)); export const f = (url) => fetch(url, { signal: c.signal });`,
  }));

describe('an effect', () =>
  flags(rule, {
    'with a controller in state': `function A({ id }) { const [c] = useState(() => new AbortController()); useEffect(() => { «load(id, c.signal); return () => c.abort(); }, [id]); }`,
    'with one of the module': `const c = new AbortController(); export function A({ id }) { useEffect(() => { «fetch(id, { signal: c.signal }); return () => c.abort(); }, [id]); }`,
    'that calls a callback': `function A({ id }) { const ref = useRef(new AbortController()); const load = useCallback(() => «fetch(id, { signal: ref.current.signal }), [id]); useEffect(() => { load(); return () => ref.current.abort(); }, [load]); }`,
    'that calls a callback which makes a new one': `function A({ id }) { const ref = useRef(null); const load = useCallback(() => { const c = new AbortController(); ref.current = c; return fetch(id, { signal: c.signal }); }, [id]); useEffect(() => { load(); return () => ref.current.abort(); }, [load]); }`,
    'of Vue': `const c = new AbortController(); watch(id, async (now, _, onCleanup) => { onCleanup(() => c.abort()); await «fetch(now, { signal: c.signal }); });`,
    'of Svelte': `const c = new AbortController(); $effect(() => { «fetch(id, { signal: c.signal }); return () => c.abort(); });`,
    'that renews the ref': `function A({ id }) { const ref = useRef(new AbortController()); useEffect(() => { ref.current = new AbortController(); load(id, ref.current.signal); return () => ref.current.abort(); }, [id]); }`,
    'with a memo that is made anew': `function A({ id }) { const c = useMemo(() => new AbortController(), [id]); useEffect(() => { load(id, c.signal); return () => c.abort(); }, [c]); }`,
    'a hook that runs once': `const c = new AbortController(); onMount(() => { fetch('/', { signal: c.signal }); return () => c.abort(); });`,
  }));

test('the message names the retry', () => {
  expect(messagesOf(rule, retrying('', 'fetch'))).toEqual([
    'Once the timeout has ended one try, the retry on line 4 gives `fetch` the same aborted signal, so every further try fails at once. Make a new timeout for each try, or stop when the signal has aborted.',
  ]);
});

describe('a timeout that is made with a client', () =>
  flags('no-stale-signal', {
    'in a field':
      'export class Api { signal = AbortSignal.timeout(9000); get(url) { return «fetch(url, { signal: this.signal }); } }',
    'in options that a constructor keeps':
      'export class MailClient { constructor(ms) { this.init = { signal: AbortSignal.timeout(ms) }; } get(url) { return «fetch(url, { ...this.init }); } }',
    'in a factory':
      'export function createClient(ms) { const signal = AbortSignal.timeout(ms); return { get: (url) => «fetch(url, { signal }) }; }',
    'in spread defaults of the module':
      'const usual = { signal: AbortSignal.timeout(9000) }; export const get = (url) => «fetch(url, { ...usual });',
    'in an object for one piece of work':
      'export class Crawl { signal = AbortSignal.timeout(9000); get(url) { return fetch(url, { signal: this.signal }); } }',
    'as a deadline that the object watches':
      'export class Api { signal = AbortSignal.timeout(9000); get(url) { this.signal.throwIfAborted(); return fetch(url, { signal: this.signal }); } }',
    'anew for each call':
      'export class Api { signal = AbortSignal.timeout(9000); get(url) { this.signal = AbortSignal.timeout(9000); return fetch(url, { signal: this.signal }); } }',
    'for the request that the factory makes':
      'export function createClient(url) { const signal = AbortSignal.timeout(9000); return fetch(url, { signal }).then(() => fetch(url, { signal })); }',
  }));
