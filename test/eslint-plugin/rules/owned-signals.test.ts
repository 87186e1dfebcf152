import { describe, expect, test } from 'vitest';
import { findingsOf, flags, messagesOf } from '../flagged.js';

const timeout = 'const c = new AbortController(); const t = setTimeout(() => c.abort(), 9000);';
const fs = "import { readFile } from 'node:fs/promises';";

describe('forward-signal: a signal that is no parameter', () =>
  flags('forward-signal', {
    'a controller that is passed in': `async function f(url, stop: AbortController) { await «fetch(url); }`,
    'a controller in a context': `async function f(context) { if (context.abortController.signal.aborted) return; await «fetch('/'); }`,
    'a controller that is passed in to be aborted': `async function f(url, stop: AbortController) { stop.abort(); await fetch(url); }`,
    'a controller that a component gets for its Stop button': `function Form({ stop }: { stop: AbortController }) { const [a] = useState(); return { halt: () => stop.abort(), send: async () => { await fetch(a); } }; }`,
    'a controller whose signal a component reads': `function Form({ stop }: { stop: AbortController }) { const [a] = useState(); return async () => { stop.signal.throwIfAborted(); await «fetch(a); }; }`,
    'a controller that is only put away for a Stop button': `export class A { async f(url) { this.c = new AbortController(); await «fetch(url); } stop() { this.c.abort(); } }`,
    'the same in a store': `export const store = (set, get) => ({ async send(url) { const c = new AbortController(); set({ c }); await «fetch(url); }, stop: () => get().c.abort() });`,
    'an unused parameter': `${fs} async function f(url, _signal: AbortSignal) { await readFile(url); await «fetch(url); }`,
    'a field that is read': `class A { c = new AbortController(); async f(url) { await fetch(url, { signal: this.c.signal }); await «fetch(url); } stop() { this.c.abort(); } }`,
    'a field that is taken apart': `class A { c = new AbortController(); async f(url) { const { signal } = this.c; signal.throwIfAborted(); await «fetch(url); } stop() { this.c.abort(); } }`,
    'a field that another method reads': `class A { c = new AbortController(); g() { return this.c.signal.aborted; } async f(url) { await fetch(url); } }`,
    'a field, in a method that shuts down': `class A { c = new AbortController(); async close(url) { if (this.c.signal.aborted) return; await fetch(url); } }`,
    'a field, before the function fills it': `class A { async f(url) { await fetch(url); this.c = new AbortController(); await fetch(url, { signal: this.c.signal }); } stop() { this.c.abort(); } }`,
    'a context, before the function fills it': `async function f(state) { await fetch('/'); state.abortController = new AbortController(); await turn(state.abortController); }`,
    "a test's controller": `it('stops', async () => { const c = new AbortController(); const first = load(c.signal); setTimeout(() => c.abort()); await fetch('/'); await first; });`,
    'a field, and brief work': `${fs} class A { c = new AbortController(); async f(url) { this.c.signal.throwIfAborted(); await readFile(url); } }`,
    'a ref that replaces the last request': `function useA() { const ref = useRef(); return async (url) => { ref.current?.abort(); ref.current = new AbortController(); await «fetch(url); }; }`,
    'a timeout, until it is cleared': `async function f(url) { await fetch(url); ${timeout} await «fetch(url); clearTimeout(t); await fetch(url); }`,
    'a timeout that is for another call': `import { spawn } from 'node:child_process'; async function f(url) { ${timeout} await fetch(url, { signal: c.signal }); spawn('tar'); await «fetch(url); }`,
    'a controller that only holds the place': `async function f() { let c = new AbortController(); onStop(() => c.abort()); await fetch('/'); for (;;) { c = new AbortController(); await turn(c.signal); } }`,
    'a controller that only stops what is left behind': `async function f(url) { const c = new AbortController(); try { watch(c.signal); await fetch(url); } finally { c.abort(); } }`,
    'a controller that only removes listeners': `async function f(url) { const c = new AbortController(); el.addEventListener('click', () => c.abort(), { signal: c.signal }); await fetch(url); }`,
    "a sibling handler's controller": `function setUp() { on('a', async () => { ${timeout} await fetch('/a', { signal: c.signal }); }); on('b', async () => { await fetch('/b'); }); }`,
    'a fetch that is handed in': `async function f(fetch, url, signal: AbortSignal) { await «fetch(url, { method: 'PUT' }); await fetch(url); }`,
  }));

describe("forward-signal: another signal in place of the caller's", () =>
  flags('forward-signal', {
    'a hand-made timeout': `async function f(url, signal: AbortSignal) { ${timeout} await «fetch(url, { signal: c.signal }); }`,
    'a controller for a Stop button': `class A { #c; stop() { this.#c.abort(); } async f(url, signal: AbortSignal) { const c = (this.#c = new AbortController()); await «fetch(url, { signal: c.signal }); } }`,
    'a controller made on the spot': `async function f(url, signal: AbortSignal) { await fetch(url, { signal: «new AbortController().signal }); }`,
    'after a spread of untyped options': `export const f = (url, options) => «fetch(url, { ...options, signal: AbortSignal.timeout(9) });`,
    'assigned over': `export async function f(url, options) { ${timeout} options.signal = c.signal; await «fetch(url, options); }`,
    'before a spread': `export const f = (url, init: RequestInit) => fetch(url, { signal: AbortSignal.timeout(9), ...init });`,
    'where no caller passes one': `async function f(url, init?: RequestInit) { ${timeout} await fetch(url, { ...init, signal: c.signal }); } f('/a'); f('/b', { method: 'PUT' });`,
    "where no caller's caller passes one": `async function f(url, init?: RequestInit) { await fetch(url, { ...init, signal: AbortSignal.timeout(9) }); } const g = (init?: RequestInit) => f('/', { ...init, method: 'PUT' }); g();`,
    'linked by a listener': `async function f(url, signal: AbortSignal) { ${timeout} signal.addEventListener('abort', () => c.abort()); await fetch(url, { signal: c.signal }); }`,
    'linked by a helper': `async function f(url, signal: AbortSignal) { ${timeout} link(signal, c); await fetch(url, { signal: c.signal }); }`,
    'linked by a list that is filled': `async function f(url, signal?: AbortSignal) { const all = [AbortSignal.timeout(9)]; if (signal) all.push(signal); await fetch(url, { signal: AbortSignal.any(all) }); }`,
    'a fallback': `async function f(url, signal?: AbortSignal) { await fetch(url, { signal: signal ?? new AbortController().signal }); }`,
    "the module's": `const shutdown = new AbortController(); async function f(url, signal: AbortSignal) { await fetch(url, { signal: shutdown.signal }); }`,
    'a spread that is older than the signal': `const base = load(); useQuery(({ signal }) => «fetch('/', { ...base }));`,
    'a spread that the runner is given too': `function f(base: RequestInit) { return run(({ signal }) => fetch('/', { ...base }), base); }`,
    'a body built from the options': `class A { body(o) { return { size: o.size }; } async post(body, o) { await fetch(body, { signal: o?.signal }); } async f(o) { o.signal.throwIfAborted(); await «this.post(this.body(o)); } }`,
    'lines of a body that has the signal': `import { createInterface } from 'node:readline'; async function f(url, signal) { const r = await fetch(url, { signal }); for await (const line of createInterface({ input: wrap(r.body) })) show(line); }`,
  }));

describe('no-leaked-listener in applications', () =>
  flags('no-leaked-listener', {
    'a field that another method assigns': `export class A { next() { this.c = new AbortController(); } async open(job) { «this.c.signal.addEventListener('abort', () => job.stop()); await job.done; } }`,
    "a variable that a test's hook assigns": `let c; beforeEach(() => { c = new AbortController(); }); it('runs', async () => { c.signal.addEventListener('abort', () => job.stop()); await job.done; });`,
    'a listener that only removes itself': `export const f = (job, signal) => new Promise((done) => { const stop = () => { job.stop(); signal.removeEventListener('abort', stop); }; job.run(done); «signal.addEventListener('abort', stop); });`,
    "a removal on the own controller's abort": `export async function f(url, signal) { const c = new AbortController(); const relay = () => c.abort(); «signal.addEventListener('abort', relay); c.signal.addEventListener('abort', () => signal.removeEventListener('abort', relay)); await fetch(url, { signal: c.signal }); }`,
    'the same, aborted at the end': `export async function f(url, signal) { const c = new AbortController(); const relay = () => c.abort(); signal.addEventListener('abort', relay); c.signal.addEventListener('abort', () => signal.removeEventListener('abort', relay)); try { await fetch(url, { signal: c.signal }); } finally { c.abort(); } }`,
    'a relay in a constructor': `export class A { #c = new AbortController(); constructor(signal) { «signal.addEventListener('abort', () => this.#c.abort()); } }`,
    'a continue': `export async function f(jobs, signal) { for (const job of jobs) { const stop = () => job.stop(); «signal.addEventListener('abort', stop); if (!(await job.done.catch(() => false))) continue; signal.removeEventListener('abort', stop); } }`,
    'an abort promise that a helper races': `const first = (a, b) => Promise.race([a, b]); export async function f(work, signal) { await first(work, new Promise((r) => «signal.addEventListener('abort', r))); }`,
    'an imported helper whose result is dropped': `import { addAbortHandler } from './abort'; export async function f(job, signal) { «addAbortHandler(signal, job.stop); await job.done; }`,
    'a call that is there to throw': `export function f(job, signal) { const stop = () => job.stop(); «signal.addEventListener('abort', stop); job.throwIfExpired(); return () => signal.removeEventListener('abort', stop); }`,
    'a signal that is found again': `const leases = new Map(); export function renew(id) { let lease = leases.get(id); if (!lease) lease = { signal: expiry() }; leases.set(id, lease); «lease.signal.addEventListener('abort', () => leases.delete(id)); }`,
    'a signal that is only listened on when new': `const leases = new Map(); export function renew(id) { let lease = leases.get(id); if (!lease) { lease = { signal: expiry() }; leases.set(id, lease); lease.signal.addEventListener('abort', () => leases.delete(id)); } }`,
    'a chain of subscriptions': `export function f(signal) { const child = start(); «signal.addEventListener('abort', () => child.kill()); child.on('error', report).on('close', report); }`,
    'a signal from a getter': `export async function f(job) { «context.getStore().signal.addEventListener('abort', () => job.stop()); await job.done; }`,
    'a signal from a function of the file': `export class A { #c = new AbortController(); #signal() { return this.#c.signal; } async f(job) { const signal = this.#signal(); «signal.addEventListener('abort', () => job.stop()); await job.done; } }`,
    'a signal that a function of the file makes': `const make = () => new AbortController().signal; export async function f(job) { const signal = make(); signal.addEventListener('abort', () => job.stop()); await job.done; }`,
    'a race of another name': `export const f = (work, signal) => safeRace([work, new Promise((r) => «signal.addEventListener('abort', r))]);`,
    'a relay to a controller that an error aborts too': `export function f(channel, signal) { const c = new AbortController(); «signal.addEventListener('abort', () => c.abort()); channel.onError(() => c.abort()); ping(c.signal); }`,
    'a listener that a failure runs too': `export function f(command, signal) { const close = () => output.close(); command.on('error', () => close()); «signal.addEventListener('abort', close); }`,
    'a stop that the caller gets too': `export function f(signal) { const unsubscribe = (one) => drop(one); «signal.addEventListener('abort', () => unsubscribe()); return { unsubscribe }; }`,
    'a resolve that is replaced by one that removes': `export const f = (queue, signal) => new Promise((done) => { const entry = { done }; queue.push(entry); const stop = () => drop(entry); signal.addEventListener('abort', stop); entry.done = (value) => { signal.removeEventListener('abort', stop); done(value); }; });`,
    'a clean-up behind the result of settling': `export const f = (state, signal) => new Promise((done) => { const trySettle = () => { if (!state.ready) return false; done(); return true; }; const stop = () => state.stop(); state.on('change', () => { if (trySettle()) signal.removeEventListener('abort', stop); }); signal.addEventListener('abort', stop); });`,
    'a local remover of any name': `export async function f(job, signal) { const drop = (fn) => signal.removeEventListener('abort', fn); const stop = () => job.stop(); signal.addEventListener('abort', stop); try { await job.done; } finally { drop(stop); } }`,
    'a protected method of a class that nothing extends': `class A { run() { return this.wait(AbortSignal.timeout(5)); } protected async wait(signal) { signal.addEventListener('abort', () => job.stop()); await job.done; } } new A().run();`,
    'a protected method of an exported class': `export class A { run() { return this.wait(AbortSignal.timeout(5)); } protected async wait(signal) { «signal.addEventListener('abort', () => job.stop()); await job.done; } }`,
    'a stand-in that a test writes by hand': `it('stops', () => run(async (signal) => { await new Promise((r) => { setTimeout(r, 5); signal.addEventListener('abort', r); }); }, { signal }));`,
  }));

describe('no-misused-signal: aborts', () =>
  flags('no-misused-signal', {
    'an abort that is passed on': `const c = new AbortController(); setTimeout(«c.abort, 5); button.onclick = «c.abort;`,
    'an abort that is returned in an object': `export function f() { const c = new AbortController(); return { cancel: «c.abort }; }`,
    'an abort that is bound or wrapped': `const c = new AbortController(); on(c.abort.bind(c)); const plain = c.abort; c.abort = () => plain.call(c);`,
    'a controller that is called signal throughout': `export const f = (signal: AbortController) => run({ signal });`,
    'an abort that is tested for': `const c = new AbortController(); if (typeof c.abort === 'function') ready();`,
    'a timeout in a catch call': `fetch(url, { signal: AbortSignal.timeout(5) }).catch((e) => { if (e.name !== «'AbortError') throw e; });`,
    'a timeout with a message about it': `try { await fetch(url, { signal: AbortSignal.timeout(5) }); } catch (e) { if (e.name === «'AbortError') throw new Error('Timed out'); }`,
    "a timeout beside the caller's signal": `async function f(signal) { try { await fetch(url, { signal: AbortSignal.any([signal, AbortSignal.timeout(5)]) }); } catch (e) { if (e.name === 'AbortError') return; } }`,
    "node-fetch's timeout": `import fetch from 'node-fetch'; try { await fetch(url, { signal: AbortSignal.timeout(5) }); } catch (e) { if (e.name === 'AbortError') stop(); }`,
    'an onabort in an exported function with one caller': `export function f(signal) { «signal.onabort = stop; } f(new AbortController().signal);`,
  }));

describe('check-aborted-first', () => {
  flags('check-aborted-first', {
    'an exported function whose one caller checks': `export function f(signal) { «signal.addEventListener('abort', stop); } function g(signal) { signal.throwIfAborted(); f(signal); }`,
  });

  test('names a wait that can reach the listener', () => {
    const code = `async function f(signal) {
      signal.throwIfAborted();
      await connect();
      if (cached) { await warm(); return; }
      signal.addEventListener('abort', stop);
    }`;
    expect(messagesOf('check-aborted-first', code)).toEqual([expect.stringContaining('the wait at line 3')]);
  });
});

test('no-unabortable-await leaves the arm alone that runs only with no signal', () => {
  const code = 'async function f(signal) { await (signal ? take(signal) : take()); show(); }';
  expect(findingsOf({ 'no-unabortable-await': 2 }, code)).toEqual([]);
});

test("a signal with the same name as the caller's is told apart", () => {
  const code = `async function f(url, { log }: { log: Log; stop: AbortController }) { { const stop = new AbortController(); setTimeout(() => stop.abort(), 9000); await fetch(url, { signal: stop.signal }); } }`;
  expect(messagesOf('forward-signal', code)).toEqual([
    expect.stringContaining("in place of the caller's `stop.signal`"),
  ]);
});
