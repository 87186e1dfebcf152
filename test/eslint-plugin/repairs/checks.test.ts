import { suggests } from './marked.js';

const rule = 'check-aborted-first';
const listen = "signal.addEventListener('abort', stop)";

suggests(rule, 'calling the listener', [
  `function start(options) {
  const stop = () => job.cancel();
  // Ends the job.
  ⟦if (options?.signal?.aborted) stop();
  else ⟧options?.signal?.addEventListener('abort', stop, { once: true });
}`,
  `function merge(signal) {
\t⟦const onAbort = () => {
\t\tend() // first
\t}
\tif (signal.aborted) onAbort()
\telse ⟧signal.addEventListener('abort', ⟦() => {
\t\tend() // first
\t}→onAbort⟧)
}`,
  'function f(signal) { if (signal) ⟦{ const onAbort = () => end(); if (signal.aborted) onAbort(); else ⟧signal.onabort = ⟦() => end()→onAbort⟧;⟦ }⟧ }',
  `function f(signal) { function stop() { end(this.reason); } ⟦if (signal.aborted) stop.call(signal); else ⟧${listen}; }`,
  "const f = (job, signal) => new Promise((yes, no) => { ⟦if (signal.aborted) no(signal.reason); else ⟧signal.addEventListener('abort', no); job.then(yes, no); });",
  `function f(signal, stop) {
  const end = () => stop();
  signal.addEventListener(
    'abort',
    end,
  );⟦
  if (signal.aborted) end();⟧
}`,
  // It is called once all that it uses is there.
  `function f(signal) { const clear = () => clearTimeout(timer); const stop = () => clear(); ${listen}; const timer = setTimeout(go);⟦ if (signal.aborted) stop();⟧ }`,
  `function f(signal, xhr) { const stop = () => xhr.abort(); ${listen}; xhr.send();⟦ if (signal.aborted) stop();⟧ log(); }`,
  `function f(signal, xhr) { const stop = () => xhr.abort(); ${listen}; if (cached) return; xhr.send(); }`,
  "function f(signal) { signal.addEventListener('abort', (event) => end(event)); }",
]);

suggests(rule, 'throwing, where the listener cannot be called', [
  "const f = (signal) => new Promise((_, reject) => ⟦{\n  signal.throwIfAborted();\n  return ⟧signal.addEventListener('abort', reject)⟦;\n}⟧);",
  `async function f(signal) { ⟦signal.throwIfAborted(); ⟧const socket = open(); const stop = () => socket.destroy(); ${listen}; await socket.read(); }`,
  // The socket would stay open, the promise is meant to resolve, and the job's failure would have no handler.
  "const f = (job, signal) => new Promise((yes, no) => { signal.addEventListener('abort', (event) => no(event)); job.then(yes, no); });",
  `async function f(signal) { const socket = await open(); const stop = () => socket.destroy(); ${listen}; await socket.read(); }`,
  "const f = (signal) => new Promise((resolve) => signal.addEventListener('abort', resolve));",
]);

suggests(
  rule,
  'skipping a wait for the abort',
  [
    "async function f(signal) { ⟦if (!signal.aborted) ⟧await once(signal, 'abort'); }",
    "const f = (signal) => ⟦(signal.aborted ? Promise.resolve([]) : ⟧once(signal, 'abort')⟦)⟧.then(() => 'stopped');",
    "const f = (signal) => once(signal, 'abort').then(([event]) => event);",
  ].map((code) => `import { once } from 'node:events'; ${code}`),
);
