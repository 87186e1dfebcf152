import { suggests } from './marked.js';

const rule = 'keep-abort-reason';
const inFunction = (body) => `function f(signal, inner = new AbortController()) { ${body} }`;
const inExecutor = (body) => inFunction(`return new Promise((resolve, fail) => { ${body} });`);

suggests(
  rule,
  "the code's own error stays, and gets a cause",
  [
    "if (signal?.aborted) throw new Error('stopped'⟦, { cause: signal?.reason }⟧);",
    'if (signal.aborted) throw ⟦Object.assign(⟧new Stopped(/* by the user */)⟦, { cause: signal.reason })⟧;',
    "if (signal.aborted) throw ⟦Object.assign(⟧new DOMException('Stopped', 'AbortError')⟦, { cause: signal.reason })⟧;",
    // An error that is made elsewhere may be shared, and one of several signals may be meant.
    'if (signal.aborted) throw ERROR;',
    'if (signal.aborted) throw makeError();',
    'if (signal.aborted || otherSignal.aborted) throw new Stopped();',
    'if (signal.aborted) { const signal = 1; throw new Stopped(); }',
  ].map(inFunction),
);

suggests(rule, 'the reason in place of nothing, or of the event', [
  ...[
    "signal.addEventListener('abort', () => fail(⟦signal.reason⟧));",
    "signal.addEventListener('abort', (event) => fail(⟦event→signal.reason⟧));",
    "signal.addEventListener('abort', ⟦fail→() => fail(signal.reason)⟧);",
    // A wrapper would not match the removal.
    "signal.addEventListener('abort', fail); signal.removeEventListener('abort', fail);",
  ].map(inExecutor),
  ...[
    "signal.addEventListener('abort', () => inner.abort(⟦signal.reason⟧));",
    "signal.addEventListener('abort', ⟦inner.abort.bind(inner)→() => inner.abort(signal.reason)⟧);",
    "signal.addEventListener('abort', () => inner.abort()); return go().catch((error) => error.name === 'AbortError');",
    "const end = () => inner.abort(); for (const oneSignal of list) oneSignal.addEventListener('abort', end);",
  ].map(inFunction),
  // TypeScript forgets within the listener that the signal is there.
  "function f(options: Options) { if (options.signal) options.signal.addEventListener('abort', () => done.reject(⟦options.signal?.reason⟧)); }",
]);
