import { suggests } from './marked.js';

const get = 'fetch(url, { signal: c.signal })';
const effect = (body: string) =>
  `useEffect(() => { const c = new AbortController(); ${body}; return () => c.abort(); }, [url]);`;
const test = 'if (!c.signal.aborted) ';

suggests('no-unhandled-abort', 'a test of the signal', [
  effect(`${get}.then(show)⟦.catch((error) => { ${test}throw error; })⟧`),
  effect(`${get}.catch((e) => { setLoading(false); ⟦${test}⟧setError(e); ⟦${test}⟧toast(e); })`),
  effect(`${get}.catch((e) => ⟦{ ${test}⟧setError(e)⟦; }⟧)`),
  effect(`${get}.catch(⟦(error) => { ${test}⟧setError⟦(error); }⟧)`),
]);

suggests('no-unhandled-abort', 'none', [
  effect(`setTimeout(() => c.abort(), 5000); ${get}.catch(setError)`),
  `let c; export function search(url) { c?.abort(); c = new AbortController(); ${get}.catch(toast); }`,
  `export function start(url) { const c = new AbortController(); ${get}.catch(() => setStatus('failed')); return { stop: () => c.abort() }; }`,
]);
