import { describe, expect, test } from 'vitest';
import { findingsOf, flags, messagesOf } from '../flagged.js';

const rule = 'no-unused-controller';

describe('a signal that nothing reads', () =>
  flags(rule, {
    'a local': `function f(url) { const c = «new AbortController(); setTimeout(() => c.abort(), 5000); return fetch(url); }`,
    'a private field': `class A { private c = «new AbortController(); run() { return work(); } stop() { this.c.abort(); } }`,
    'a field taken out of this': `class A { private c = new AbortController(); run() { const { c } = this; return work(c.signal); } stop() { this.c.abort(); } }`,
    'a ref': `function useA() { const ref = useRef(null); const run = () => { ref.current?.abort(); ref.current = «new AbortController(); return work(); }; return run; }`,
    state: `function A() { const [c, setC] = useState(null); const run = () => { setC(«new AbortController()); work(); }; useEffect(() => () => c?.abort(), [c]); return run; }`,
    'a map that is looped over': `const jobs = new Map(); export function add(id) { jobs.set(id, «new AbortController()); work(id); } export function stop() { for (const [, c] of jobs) c.abort(); }`,
    'a set with forEach': `class A { #all = new Set(); add() { this.#all.add(«new AbortController()); } stop() { this.#all.forEach((c) => c.abort()); this.#all.clear(); } }`,
    'a dictionary': `const all = {}; export function add(id) { all[id] = «new AbortController(); } export const stop = (key) => all[key].abort();`,
    'a helper that ignores it': `function get(url, signal) { return fetch(url); } export function f(url) { const c = «new AbortController(); setTimeout(() => c.abort(), 5000); return get(url, c.signal); }`,
    'read from the map elsewhere': `const jobs = new Map(); export function add(id) { jobs.set(id, { c: new AbortController() }); } export const run = (id) => work(jobs.get(id).c.signal); export const stop = (id) => jobs.get(id).c.abort();`,
    'read from the values of a dictionary': `const all = {}; export function add(id) { all[id] = new AbortController(); all[id].abort(); } export const states = () => Object.values(all).map((c) => c.signal.aborted);`,
    destructured: `function f() { const c = new AbortController(); const { signal } = c; setTimeout(() => c.abort(), 5); return work(signal); }`,
    'only checked': `async function f(list) { const c = new AbortController(); onStop(() => c.abort()); for (const x of list) if (!c.signal.aborted) await x(); }`,
    'a public field': `export class A { c = new AbortController(); stop() { this.c.abort(); } }`,
    returned: `export function f() { const c = new AbortController(); setTimeout(() => c.abort(), 5); return c; }`,
    'put on an argument': `export function f(job) { const c = new AbortController(); job.c = c; setTimeout(() => c.abort(), 5); }`,
    'in a map that was handed in': `export class A { constructor(private jobs) {} add(id) { const c = new AbortController(); this.jobs.set(id, c); c.abort(); } }`,
    'in an object with methods': `const pool = { all: {}, get(id) { return this.all[id].signal; } }; export function f(id) { const c = new AbortController(); pool.all[id] = c; c.abort(); }`,
    'in a test': `it('aborts', () => { const c = new AbortController(); c.abort(); });`,
  }));

describe('a controller that nothing can abort', () =>
  flags(rule, {
    'in an effect': `useEffect(() => { const c = «new AbortController(); load(id, c.signal); }, [id]);`,
    'in a private field': `class A { private c?: AbortController; run() { this.c = «new AbortController(); return work({ signal: this.c.signal }); } }`,
    'given to fetch': `function f(url) { const c = «new AbortController(); return fetch(url, { signal: c.signal }); }`,
    'for listeners': `onMounted(() => { const c = «new AbortController(); window.addEventListener('resize', draw, { signal: c.signal }); });`,
    'aborted on unmount': `function useA() { const c = new AbortController(); onUnmounted(() => c.abort()); return fetch('/', { signal: c.signal }); }`,
    'a bound abort': `function f(url) { const c = new AbortController(); onStop(c.abort.bind(c)); return fetch(url, { signal: c.signal }); }`,
    'a placeholder for an unknown callee': `function f() { const c = new AbortController(); return work(c.signal); }`,
    'a placeholder on the spot': `const f = (url) => fetch(url, { signal: new AbortController().signal });`,
    'a default': `function f(url, c = new AbortController()) { return fetch(url, { signal: c.signal }); }`,
  }));

test('the markup of a component can use a top-level controller', () => {
  const code = `const c = new AbortController(); fetch('/', { signal: c.signal });`;
  expect(findingsOf({ [rule]: 2 }, code, 'a.ts')).toHaveLength(1);
  expect(findingsOf({ [rule]: 2 }, code, 'a.vue')).toEqual([]);
});

const unread = `async function f(url) {\n const c = new AbortController();\n setTimeout(() => c.abort(), 5000);\n await fetch(url);\n}`;

test('the message names the abort', () => {
  expect(messagesOf(rule, unread)).toEqual([
    'Nothing reads the signal of this controller, so its abort on line 3 stops nothing. Pass the signal to the work that it is meant to stop.',
  ]);
});

test('forward-signal alone reports the mistake where it names the call', () => {
  expect(findingsOf({ [rule]: 2, 'forward-signal': 2 }, unread)).toMatchObject([
    { ruleId: 'abortlint/forward-signal', line: 4 },
  ]);
});

describe('a clean-up that its framework never gets', () => {
  const start = 'const c = «new AbortController(); fetch(url, { signal: c.signal }); return () => c.abort();';
  const sound = start.replace('«', '');
  flags(rule, {
    'an async effect': `useEffect(async () => { ${start} }, []);`,
    'an inner function': `useEffect(() => { async function load() { ${start} } load().catch(report); }, []);`,
    'a memoised one': `function A() { const load = useCallback(async () => { ${start} }, []); useEffect(() => { void load(); }, [load]); }`,
    'a debounced search': `useEffect(() => { const t = setTimeout(() => { ${start} }, 300); return () => clearTimeout(t); }, [url]);`,
    "Svelte's async onMount": `onMount(async () => { ${start} });`,
    "Vue's watcher": `watch(url, () => { ${start} });`,
    'a function that nothing calls': `export function f() { const c = «new AbortController(); const stop = () => c.abort(); return fetch(url, { signal: c.signal }); }`,
    'an effect': `useEffect(() => { ${sound} }, []);`,
    "Svelte's onMount": `onMount(() => { ${sound} });`,
    'an inner function whose result is returned': `useEffect(() => { function load() { ${sound} } return load(); }, []);`,
    'a promise of the clean-up': `useEffect(() => { const load = async () => { ${sound} }; const p = load(); return () => p.then((stop) => stop()); }, []);`,
    'an export': `export function load() { ${sound} }`,
  });

  test.each([
    ['<button onClick={go} />', 1],
    ['<List onOpen={go} />', 0],
  ])('%s', (markup, count) => {
    const code = `export function A() { const go = () => { ${sound} }; return ${markup}; }`;
    expect(findingsOf({ [rule]: 2 }, code, 'a.tsx')).toHaveLength(count);
  });
});

describe('a controller that each render makes anew', () => {
  const get = 'fetch(url, { signal: c.signal })';
  const component = (body, made = '«new AbortController()') =>
    `function A() { const [busy, setBusy] = useState(); const c = ${made}; ${body} }`;
  const sound = (body) => component(body, 'new AbortController()');
  flags(rule, {
    'two handlers': component(`return { start: () => ${get}, stop: () => c.abort() };`),
    'an effect and a handler': component(`useEffect(() => { ${get}; }, []); return () => c.abort();`),
    'a handler and the first clean-up': component(`useEffect(() => () => c.abort(), []); return () => ${get};`),
    'one effect': sound(`const load = () => ${get}; useEffect(() => { load(); return () => c.abort(); }, [url]);`),
    'effects that run together': sound(`useEffect(() => { ${get}; }, []); useEffect(() => () => c.abort(), []);`),
    'a clean-up for each controller': sound(`useEffect(() => () => c.abort(), [c]); return () => ${get};`),
    'a timer of the same handler': sound(`return () => { setTimeout(() => c.abort(), 9); return ${get}; };`),
    'a memo': component(
      `return { start: () => ${get}, stop: () => c.abort() };`,
      'useMemo(() => new AbortController(), [])',
    ),
    'no component': `export function make() { const c = new AbortController(); return { start: () => ${get}, stop: () => c.abort() }; }`,
  });
});
