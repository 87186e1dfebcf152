import { describe, expect, test } from 'vitest';
import { findingsOf, flags, messagesOf } from '../flagged.js';

const rule = 'no-unhandled-abort';
const get = 'fetch(url, { signal: c.signal })';
const effect = (body, head = '', list = '[url]') =>
  `${head}\nexport function useA(url) { const [error, setError] = useState(); useEffect(() => { const c = new AbortController(); ${body}; return () => c.abort(); }, ${list}); }`;
const handled = (handler, head = '') => effect(`${get}.then(show).«catch((e) => { ${handler} })`, head);
const sound = (handler, head = '') => handled(handler, head).replace('«', '');
const load = 'async function load(url, signal) { return (await fetch(url, { signal })).json(); }';

describe('a rejection that nothing handles', () =>
  flags(rule, {
    'a chain': effect(`«${get}.then(show).finally(done)`),
    'an inner function': effect(`async function run() { try { show(await «${get}); } finally { done(); } } void run()`),
    'several at once': effect(`Promise.all([«${get}, other()]).then(show)`),
    'a timer': effect(`setTimeout(async () => show(await «${get}), 300)`),
    'options from a function': effect('«fetch(url, optionsWith(c.signal)).then(show)'),
    'a helper that takes the controller': effect('«run(c)', 'const run = ({ signal }) => fetch(url, { signal });'),
    'a class component':
      'export class A { c = new AbortController(); async componentDidMount() { await «fetch(url, { signal: this.c.signal }); } componentWillUnmount() { this.c.abort(); } }',
    'a request': effect(
      'const request = new Request(url, merge({}, { signal: c.signal })); «fetch(request).then(show)',
    ),
    'a helper': effect('«load(url, c.signal).then(show)', load),
    'a helper that passes the abort on to a controller of its own': effect(
      '«load(url, c.signal).then(show)',
      "async function load(url, signal) { const own = new AbortController(); signal.addEventListener('abort', () => own.abort()); return await fetch(url, { signal: own.signal }); }",
    ),
    'but not a helper whose work has only a timeout': effect(
      'load(url, c.signal).then(show)',
      'async function load(url, signal) { if (signal.aborted) return; const own = new AbortController(); setTimeout(() => own.abort(), 99); return await fetch(url, { signal: own.signal }); }',
    ),
    'a helper that cannot be read': effect('«api.load(url, { signal: c.signal }).then(show)'),
    'a handler that throws it again': effect(`«${get}.catch((e) => { console.warn(e); throw e; })`),
    "Vue's watcher": `watch(url, async (url, _, onCleanup) => { const c = new AbortController(); onCleanup(() => c.abort()); data.value = await «${get}; });`,
    "Svelte's effect": `$effect(() => { const c = new AbortController(); «${get}.then(show); return () => c.abort(); });`,
    'a search box': `let c; input.addEventListener('input', async () => { c?.abort(); c = new AbortController(); show(await «${get}); });`,
    'caught by the caller': effect(`async function run() { show(await ${get}); } run().catch(() => {})`),
    'caught in another use': effect(`const work = ${get}; work.catch(() => {}); keep(work)`),
    'caught by the helper': effect(
      'load(c.signal).then(show)',
      'const load = (signal) => fetch(url, { signal }).catch(() => null);',
    ),
    settled: effect(`Promise.allSettled([${get}]).then(show)`),
    'a task that may catch for itself': effect('run(c.signal)'),
    'a listener': effect("addEventListener('resize', draw, { signal: c.signal })"),
    'work that ends quietly': effect(
      'fetchEventSource(url, { signal: c.signal }).then(show)',
      "import { fetchEventSource } from '@microsoft/fetch-event-source';",
    ),
    'a caller that is not seen': `let c; export async function search(url) { c?.abort(); c = new AbortController(); return await ${get}; }`,
    'a timeout': `export function f() { const c = new AbortController(); setTimeout(() => c.abort(), 9000); ${get}.then(show); }`,
    'an abort on the way out': `addEventListener('load', async () => { const c = new AbortController(); try { await ${get}; } finally { c.abort(); } });`,
  }));

describe('a handler that shows it', () =>
  flags(rule, {
    state: handled('setError(e.message);'),
    'a setter by its name': effect(`${get}.«catch(setError)`),
    'a handler that lets go of the controller': handled('abortRef.current = null; setError(e);'),
    'a status': handled("setStatus('failed');"),
    'a toast': handled("toast.error(e instanceof Error ? e.message : 'No luck');"),
    'after another test': handled('if (e.status === 401) return signIn(); setError(e);'),
    'a function of the file': handled('report(e);', 'function report(error) { alert(error.message); }'),
    'within the helper': effect(
      'run(c.signal)',
      'async function run(signal) { try { await fetch(url, { signal }); } «catch { toast("No luck"); } }',
    ),
    "Vue's ref": `const error = ref(); let c; export async function go(url) { c?.abort(); c = new AbortController(); try { await ${get}; } «catch (e) { error.value = e; } }`,
    'a Stop button': `export class Upload { async start(url) { this.c = new AbortController(); try { await fetch(url, { signal: this.c.signal }); } «catch (e) { this.error = e; } } stop() { this.c.abort(); } }`,
    'the wrong name for axios': effect(
      "axios.get(url, { signal: c.signal }).«catch((e) => { if (e.name !== 'AbortError') setError(e); })",
      "import axios from 'axios';",
    ),
    'the wrong name for a reason': handled("if (e.name !== 'AbortError') setError(e);").replace(
      'c.abort()',
      "c.abort('left')",
    ),
    'a reason that Node wraps': effect(
      "sleep(9, 0, { signal: c.signal }).catch((e) => { if (e.name !== 'AbortError') setError(e); })",
      "import { setTimeout as sleep } from 'node:timers/promises';",
    ).replace('c.abort()', "c.abort('left')"),
    'a test of the name': sound("if (e.name !== 'AbortError') setError(e);"),
    'a test of the signal': sound('if (c.signal.aborted) return; setError(e);'),
    'a predicate': sound('if (isRoutine(e)) return; setError(e);'),
    'a test of being the latest': sound('if (url === latest.current) setError(e);'),
    'a function of the file that tests': sound(
      'report(e);',
      "function report(error) { if (error.name !== 'AbortError') alert(error); }",
    ),
    'a function that cannot be read': sound('handle(e);'),
    'other state': sound('setLoading(false); setError(null); setItems([]);'),
    'a variable of its own': sound('let lastError; lastError = e;'),
  }));

test.each([
  ['a log', sound('console.error(e);')],
  ['state of a component that has gone', effect(`${get}.catch(setError)`, '', '[]')],
])('%s is harmless', (_, code) => {
  expect(messagesOf(rule, code)).toEqual([]);
  expect(findingsOf({ [rule]: [2, { harmless: true }] }, code)).toHaveLength(1);
});

test('a toast outlasts its component', () => {
  expect(messagesOf(rule, effect(`${get}.catch(() => toast('No luck'))`, '', '[]'))).toEqual([
    '`fetch` rejects when its component goes and aborts it (line 2), and the handler reports that as a failure (line 2), though nothing has gone wrong. Report it only if the signal has not aborted.',
  ]);
});

test('a ref that is filled anew is judged by its most frequent abort', () => {
  const code = `export function useA() { const c = useRef(new AbortController()); useEffect(() => () => c.current.abort(), []);
    return (url) => { c.current.abort(); c.current = new AbortController(); fetch(url, { signal: c.current.signal }).catch(setError); }; }`;
  expect(messagesOf(rule, code)).toEqual([expect.stringContaining('a newer call')]);
});

describe('what only looks like a mishandled abort', () =>
  flags(rule, {
    'a wait for the abort': `import { once } from 'node:events'; const c = new AbortController(); process.on('SIGINT', () => c.abort()); ready.then(async () => { await once(c.signal, 'abort'); close(); });`,
    'a deadline that is made of a sleep': `export async function f(url) { const c = new AbortController(); sleep(99).then(() => c.abort()); try { await ${get}; } catch (e) { toast(e); } }`,
    "a look at the error's text": sound(
      "const message = e instanceof Error ? e.message : ''; retry = message.includes('reset') || e.message.startsWith('net');",
    ),
    "a helper's own options": effect(
      'load(c.signal).then(show)',
      'async function load(signal) { if (!signal.aborted) return await connect(defaultOptions); }',
    ),
    'an emitter that hands the error on': sound('waiters.dispatch(e);', 'const waiters = new Emitter();'),
  }));
