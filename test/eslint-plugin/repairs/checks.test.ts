import { checkAbortedFirst as rule } from '../../../eslint-plugin/rules/check-aborted-first.js';
import { tester } from './tester.js';

const listen = "signal.addEventListener('abort', stop)";

tester.run('check-aborted-first: suggestions', rule, {
  valid: [],
  invalid: [
    {
      code: `
function start(options) {
  const stop = () => job.cancel();
  // Ends the job.
  options?.signal?.addEventListener('abort', stop, { once: true });
}`,
      errors: [
        {
          messageId: 'unchecked',
          suggestions: [
            {
              messageId: 'callListener',
              output: `
function start(options) {
  const stop = () => job.cancel();
  // Ends the job.
  if (options?.signal?.aborted) stop();
  else options?.signal?.addEventListener('abort', stop, { once: true });
}`,
            },
          ],
        },
      ],
    },
    {
      code: `
async function merge(signal, otherSignal) {
\tsignal.addEventListener('abort', () => {
\t\tend() // first
\t})
\tif (otherSignal) otherSignal.onabort = () => end()
}`,
      errors: [
        {
          messageId: 'unchecked',
          suggestions: [
            {
              messageId: 'callListener',
              output: `
async function merge(signal, otherSignal) {
\tconst onAbort = () => {
\t\tend() // first
\t}
\tif (signal.aborted) onAbort()
\telse signal.addEventListener('abort', onAbort)
\tif (otherSignal) otherSignal.onabort = () => end()
}`,
            },
            {
              messageId: 'throwFirst',
              output: `
async function merge(signal, otherSignal) {
\tsignal.throwIfAborted()
\tsignal.addEventListener('abort', () => {
\t\tend() // first
\t})
\tif (otherSignal) otherSignal.onabort = () => end()
}`,
            },
          ],
        },
        {
          messageId: 'unchecked',
          suggestions: [
            {
              messageId: 'callListener',
              output: `
async function merge(signal, otherSignal) {
\tsignal.addEventListener('abort', () => {
\t\tend() // first
\t})
\tif (otherSignal) { const onAbort = () => end(); if (otherSignal.aborted) onAbort(); else otherSignal.onabort = onAbort }
}`,
            },
            {
              messageId: 'throwFirst',
              output: `
async function merge(signal, otherSignal) {
\tsignal.addEventListener('abort', () => {
\t\tend() // first
\t})
\tif (otherSignal) { otherSignal.throwIfAborted(); otherSignal.onabort = () => end() }
}`,
            },
          ],
        },
      ],
    },
    {
      name: 'an executor with no block',
      code: "const f = (signal) => new Promise((_, reject) => signal.addEventListener('abort', reject));",
      errors: [
        {
          messageId: 'unchecked',
          suggestions: [
            {
              messageId: 'throwFirst',
              output:
                "const f = (signal) => new Promise((_, reject) => { signal.throwIfAborted(); signal.addEventListener('abort', reject); });",
            },
          ],
        },
      ],
    },
    {
      name: 'a bare wait',
      code: "import { once } from 'node:events'; async function f(signal) { await once(signal, 'abort'); }",
      errors: [
        {
          messageId: 'unchecked',
          suggestions: [
            {
              messageId: 'skipWait',
              output:
                "import { once } from 'node:events'; async function f(signal) { if (!signal.aborted) await once(signal, 'abort'); }",
            },
            {
              messageId: 'throwFirst',
              output:
                "import { once } from 'node:events'; async function f(signal) { signal.throwIfAborted(); await once(signal, 'abort'); }",
            },
          ],
        },
      ],
    },
    {
      name: 'none that would read a constant before its declaration',
      code: `function f(signal) { const clear = () => clearTimeout(timer); const stop = () => clear(); ${listen}; const timer = setTimeout(go); }`,
      errors: [{ messageId: 'unchecked', suggestions: [] }],
    },
    {
      name: 'none that would call a listener without its event',
      code: "function f(signal) { signal.addEventListener('abort', function () { end(this.reason); }); }",
      errors: [{ messageId: 'unchecked', suggestions: [] }],
    },
  ],
});
