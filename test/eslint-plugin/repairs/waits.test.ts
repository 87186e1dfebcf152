import { suggests } from './marked.js';

const rule = 'no-unabortable-await';
const inside = (body) => `async function run(url, signal: AbortSignal) {\n  ${body};\n}`;

suggests(rule, 'a check after the wait', [
  ...[
    'await work();⟦\n  signal.throwIfAborted();⟧\n  return 1',
    // The two calls may be halves of one change.
    'await work();\n  use()',
    'return await work()',
    'for await (const item of items()) { ⟦signal.throwIfAborted(); ⟧use(item); }',
    'const lock = await acquire();\n  try {\n    ⟦signal.throwIfAborted();\n    ⟧use();\n  } finally {\n    lock.release();\n  }',
    // What was waited for may have to be given back.
    'const lock = await acquire();\n  prepare();\n  try { use(); } finally { lock.release(); }',
    'const connection = await open();\n  return connection',
    'await mutex.acquire();\n  use();\n  mutex.release()',
  ].map(inside),
  'async function run(items, signal: AbortSignal) { for await (const item of items) ⟦{ signal.throwIfAborted(); ⟧use(item);⟦ }⟧ }',
  'async function run(signal) {\n  const a = await work() // why⟦\n  signal?.throwIfAborted()⟧\n  use(a.size)\n}',
  'async function run(o?: { signal?: AbortSignal }) { await work();⟦ o?.signal?.throwIfAborted();⟧ }',
]);

suggests(
  rule,
  'a sleep',
  [
    `await new Promise⟦<void>⟧(⟦(done) => /* be polite */ setTimeout(done, Math.min(a, b))→(resolve, reject) => {
    /* be polite */
    signal.throwIfAborted();
    const onAbort = () => {
      clearTimeout(timer);
      reject(signal.reason);
    };
    const timer = setTimeout(() => {
      signal.removeEventListener('abort', onAbort);
      resolve();
    }, Math.min(a, b));
    signal.addEventListener('abort', onAbort, { once: true });
  }⟧)`,
    'await new Promise((resolve) => setTimeout(resolve, 5).unref())',
    'await lock(); await new Promise((resolve) => setTimeout(resolve, 5)); unlock()',
  ].map(inside),
);
