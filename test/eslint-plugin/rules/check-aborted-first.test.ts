import { checkAbortedFirst as rule } from '../../../eslint-plugin/rules/check-aborted-first.js';
import { tester } from '../tester.js';

const listen = "signal.addEventListener('abort', stop)";

tester.run('check-aborted-first: what counts as a check', rule, {
  valid: [
    `function f(signal) { signal.throwIfAborted(); ${listen}; }`,
    `function f(signal) { if (signal.aborted) return; ${listen}; }`,
    `function f(signal) { signal.aborted ? stop() : ${listen}; }`,
    `function f(signal) { ${listen}; if (signal.aborted) stop(); }`,
    `function f(signal) { if (signal) { ${listen}; } start(); if (signal?.aborted) stop(); }`,
    `function f(options) { options.signal.throwIfAborted(); const { signal } = options; ${listen}; }`,
    `function f(signal) { if (signal) signal.throwIfAborted(); if (signal) ${listen}; }`,
    `function f(signal) { if (signal != null && signal.aborted === true) return; ${listen}; }`,
    `function f(signal) { if (signal instanceof AbortSignal && signal.aborted) return; ${listen}; }`,
    `function f(options) { if (options) options.signal.throwIfAborted(); options?.signal.addEventListener('abort', stop); }`,
    `function f(signal) { const { aborted } = signal; if (!aborted) ${listen}; }`,
    `function f(signal) { if (signal.reason !== undefined) return; ${listen}; }`,
    `function f(signal) { throwIfAborted(signal); ${listen}; }`,
    `function f(options) { checkCancelled(options); const { signal } = options; ${listen}; }`,
    `function bail(s) { if (s.aborted) throw s.reason; } function f(signal) { bail(signal); ${listen}; }`,
    `function f(signal) { const stop = () => { if (signal.aborted) end(); }; ${listen}; stop(); }`,
    `function f(signals) { for (const s of signals) if (s.aborted) return s; for (const signal of signals) ${listen}; }`,
    `function f(signals) { if (signals.some((s) => s.aborted)) return; signals.forEach((signal) => ${listen}); }`,
    `function f(outer) { outer.throwIfAborted(); const signal = AbortSignal.any([outer, AbortSignal.timeout(9)]); ${listen}; }`,
    `function f(self, signal) { if (signal.aborted) return; self.signal = signal; self.signal.addEventListener('abort', stop); }`,
    `async function f(signal) { await fetch(url, { signal }); ${listen}; }`,
    `async function f(signal) { ${listen}; await Promise.race([work({ signal }), ended]); }`,
    `function f(signal) { ${listen}; queue.add(job, { signal }).catch(fail); }`,
    `import { addAbortListener } from 'node:events'; function f(signal) { addAbortListener(signal, stop); }`,
    `import { once } from 'node:events'; function f(signal) { return once(signal, 'abort', { signal }); }`,
    `function f(request) { request.addEventListener('abort', stop); }`,
  ],
  invalid: [
    `function f(signal) {\n  ${listen};\n}`,
    `function f(signal, fast) { if (fast) signal.throwIfAborted();\n  ${listen};\n}`,
    `function f(signal, otherSignal) { otherSignal.throwIfAborted();\n  ${listen};\n}`,
    `function f(signal, fast) { if (fast)\n  ${listen}; else signal.throwIfAborted();\n}`,
    `function f(signal) { log(signal);\n  ${listen};\n}`,
    `function f(signals) { signals.forEach((signal) =>\n  ${listen});\n}`,
    `function f(outer) { const signal = AbortSignal.any([outer, AbortSignal.timeout(9)]);\n  ${listen};\n}`,
    `function f(signal) { const stop = (event) => signal.aborted && end(event);\n  ${listen};\n}`,
    `function f(signal, fast) { if (fast) return void\n  ${listen}; signal.throwIfAborted();\n}`,
  ].map((code) => ({
    code,
    errors: [{ messageId: 'unchecked', data: { signal: 'signal', evidence: '' }, line: 2, column: 3, endColumn: 26 }],
  })),
});

tester.run('check-aborted-first: across functions', rule, {
  valid: [
    `function f(signal) { signal.throwIfAborted(); return new Promise(() => { ${listen}; }); }`,
    `function f(signal) { const p = new Promise(() => { ${listen}; }); if (signal.aborted) stop(); return p; }`,
    `function watch(signal) { ${listen}; } function f({ signal }) { signal.throwIfAborted(); watch(signal); }`,
    `function watch(signal) { ${listen}; } function f() { watch(new AbortController().signal); }`,
    `class A { run(signal) { signal.throwIfAborted(); this.#watch(signal); } #watch(signal) { ${listen}; } }`,
    `function f(signal) { signal.throwIfAborted(); return new ReadableStream({ start() { ${listen}; } }); }`,
    `function debounce(signal) { ${listen}; return function later() { if (!signal.aborted) plan(); }; }`,
    `class A { constructor(signal) { this.signal = signal; ${listen}; } next() { this.signal.throwIfAborted(); } }`,
    `spawnTask((signal) => { ${listen}; });`,
    `defineTool({ execute({ signal }) { ${listen}; } });`,
    `import { signal } from './shutdown.js'; ${listen};`,
    `function f() { const { signal } = new AbortController(); ${listen}; }`,
    `async function f() { const controller = new AbortController(); const { signal } = controller; await a(); ${listen}; }`,
    `class A { #own = new AbortController(); run() { const { signal } = this.#own; ${listen}; } }`,
    `function f() { const signal = makeSignal(); ${listen}; }`,
  ],
  invalid: [
    `function watch(signal) {\n${listen}; } function f(signal) { watch(signal); } function g(signal) { signal.throwIfAborted(); watch(signal); }`,
    `function retry(signal) {\n${listen}; retry(signal); }`,
    `function f(signal) { return ready.then(() => {\n${listen}; }); }`,
    `class A { constructor(signal) { this.signal = signal; } run() { const { signal } = this;\n${listen}; } }`,
  ].map((code) => ({ code, errors: [{ messageId: 'unchecked', line: 2, column: 1 }] })),
});

tester.run('check-aborted-first: a check goes stale', rule, {
  valid: [
    `async function f(signal) { await a(); signal.throwIfAborted(); ${listen}; await b(); }`,
    `async function f(signal) { for await (const item of items) { signal = AbortSignal.timeout(9); ${listen}; } }`,
    `async function f(signal) { while (!signal.aborted) { ${listen}; await b(); } }`,
    `async function f(signal, slow) { signal.throwIfAborted(); if (slow) return await a(); ${listen}; }`,
  ],
  invalid: [
    `async function f(signal) { signal.throwIfAborted();\nawait a();\nvoid ${listen}; }`,
    `async function f(signal) { signal.throwIfAborted();\nif (slow) await a();\nvoid ${listen}; }`,
    `function* f(signal) { signal.throwIfAborted();\nyield 1;\nvoid ${listen}; }`,
    `async function f(signal) { signal.throwIfAborted();\nfor await (const item of items)\nvoid ${listen}; }`,
    `async function f(signal) { signal.throwIfAborted();\nawait a();\nnew Promise(() => void ${listen}); }`,

    `async function f() { const signal = AbortSignal.timeout(9);\nawait a();\nvoid ${listen}; }`,
    `async function f() { const c = new AbortController(); const { signal } = c; on('end', () => c.abort());\nawait a();\nvoid ${listen}; }`,
    `async function f(signal) { signal.throwIfAborted();\nawait a(); watch(signal); } function watch(signal) {\nvoid ${listen}; }`,
    `async function f(signal) { signal.throwIfAborted();\nfor (;; await a()) {\nvoid ${listen}; } }`,
  ].map((code) => ({ code, errors: [{ message: /^`signal` may have aborted during the wait at line 2,/, line: 3 }] })),
});

tester.run('check-aborted-first: a function that runs later', rule, {
  valid: [`function f(signal) { socket.on('open', () => { signal.throwIfAborted(); ${listen}; }); }`],
  invalid: [
    `function f(signal) { signal.throwIfAborted();\nsetTimeout(() =>\nvoid ${listen}); }`,
    `function f(signal) { signal.throwIfAborted();\nsocket.on('open', () =>\nvoid ${listen}); }`,
    `function f(signal) { signal.throwIfAborted();\nreturn () =>\nvoid ${listen}; }`,
  ].map((code) => ({
    code,
    errors: [{ messageId: 'late', data: { signal: 'signal', place: 'line 2', evidence: '' }, line: 3 }],
  })),
});

tester.run('check-aborted-first: ways to listen', rule, {
  valid: [],
  invalid: [
    "function f(options) { const stop = () => job.cancel(); options?.signal?.addEventListener('abort', stop, { once: true }); }",
    'async function f(signal) { if (signal) signal.onabort = () => end(); }',
    "const f = (signal) => new Promise((_, reject) => signal.addEventListener('abort', reject));",
    "import { once } from 'node:events'; async function f(signal) { await once(signal, 'abort'); }",
    `function f(signal) { const clear = () => clearTimeout(timer); const stop = () => clear(); ${listen}; const timer = setTimeout(go); }`,
    "function f(signal) { signal.addEventListener('abort', function () { end(this.reason); }); }",
  ].map((code) => ({ code, errors: [{ messageId: 'unchecked' }] })),
});
