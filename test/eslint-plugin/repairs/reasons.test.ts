import { keepAbortReason as rule } from '../../../eslint-plugin/rules/keep-abort-reason.js';
import { tester } from './tester.js';

const inFunction = (body) => `function f(signal, inner = new AbortController()) { ${body} }`;
const inExecutor = (body) => inFunction(`return new Promise((resolve, fail) => { ${body} });`);

/** A case with one finding, whose suggestions each replace `from`. */
const finding = (code, messageId, from, repairs = {}) => ({
  code,
  errors: [
    {
      messageId,
      line: 1,
      suggestions: Object.entries(repairs).map(([id, to]) => ({ messageId: id, output: code.replace(from, to) })),
    },
  ],
});

tester.run('keep-abort-reason: throws', rule, {
  valid: [],
  invalid: [
    {
      code: "function f(signal) {\n  if (signal?.aborted) throw new Error('stopped');\n}",
      errors: [
        {
          messageId: 'throw',
          data: { signal: 'signal' },
          line: 2,
          column: 24,
          endColumn: 51,
          suggestions: [
            {
              messageId: 'addCause',
              output:
                "function f(signal) {\n  if (signal?.aborted) throw new Error('stopped', { cause: signal?.reason });\n}",
            },
            {
              messageId: 'passReason',
              output: 'function f(signal) {\n  if (signal?.aborted) throw signal?.reason;\n}',
            },
          ],
        },
      ],
    },
    ...[
      'if (signal.aborted) throw ERROR;',
      'if (signal.aborted === true && ready) throw ERROR;',
      'if (!signal.aborted) return; throw ERROR;',
      'while (!signal.aborted) step(); throw ERROR;',
      'if (ready) step(); else return; if (signal.aborted) throw ERROR;',
      'try { step(); } catch (error) { throw error; } if (signal.aborted) throw ERROR;',
      'const bail = () => { throw ERROR; }; if (signal.aborted) bail();',
      'if (signal.aborted) return close().then(() => { throw ERROR; });',
    ].map((body) => finding(inFunction(body), 'throw', 'ERROR', { passReason: 'signal.reason' })),
    ...[
      'new Stopped()',
      "Object.assign(new Stopped(), { name: 'AbortError' })",
      'makeError()',
      "new DOMException('Stopped', 'AbortError')",
      '`stopped: ${signal.reason}`',
    ].map((value) =>
      finding(inFunction(`if (signal.aborted) throw ${value};`), 'throw', value, { passReason: 'signal.reason' }),
    ),
    finding(
      inFunction('const own = new AbortController(); on(() => own.abort(why)); if (own.signal.aborted) throw ERROR;'),
      'throw',
      'ERROR',
      { passReason: 'own.signal.reason' },
    ),
    // No suggestion drops a comment, guesses between signals, or names one that is hidden there.
    finding(inFunction('if (signal.aborted) throw new Stopped(/* by the user */);'), 'throw'),
    finding(inFunction('if (signal.aborted || otherSignal.aborted) throw ERROR;'), 'throw'),
    finding(inFunction('if (signal.aborted) { const signal = 1; throw ERROR; }'), 'throw'),
  ],
});

tester.run('keep-abort-reason: rejections', rule, {
  valid: [],
  invalid: [
    finding(inExecutor("signal.addEventListener('abort', () => fail());"), 'reject', 'fail()', {
      passReason: 'fail(signal.reason)',
    }),
    finding(inExecutor('const end = () => fail(ERROR); signal.onabort = () => end();'), 'reject', 'ERROR', {
      passReason: 'signal.reason',
    }),
    finding(inFunction('if (signal.aborted) return Promise.reject(ERROR);'), 'reject', 'ERROR', {
      passReason: 'signal.reason',
    }),
    finding(
      inFunction("const { reject } = Promise.withResolvers(); signal.addEventListener('abort', () => reject(ERROR));"),
      'reject',
      'ERROR',
      { passReason: 'signal.reason' },
    ),
    finding(inExecutor("signal.addEventListener('abort', (event) => fail(event));"), 'event', 'fail(event)', {
      passReason: 'fail(signal.reason)',
    }),
    finding(inExecutor("signal.addEventListener('abort', fail);"), 'event', "'abort', fail", {
      passReason: "'abort', () => fail(signal.reason)",
    }),
    // A wrapper would not match the removal.
    finding(inExecutor("signal.addEventListener('abort', fail); signal.removeEventListener('abort', fail);"), 'event'),
    // TypeScript forgets within the listener that the signal is there.
    finding(
      "function f(options: Options) { if (options.signal) options.signal.addEventListener('abort', () => done.reject()); }",
      'reject',
      'reject()',
      { passReason: 'reject(options.signal?.reason)' },
    ),
  ],
});

tester.run('keep-abort-reason: relays', rule, {
  valid: [],
  invalid: [
    ...[
      "signal.addEventListener('abort', () => inner.abort());",
      'if (signal.aborted) inner.abort();',
      'return (own) => { go(own.signal); if (signal.aborted) own.abort(); };',
    ].map((body) => finding(inFunction(body), 'relay', 'abort()', { passReason: 'abort(signal.reason)' })),
    finding(
      inFunction("signal.addEventListener('abort', inner.abort.bind(inner));"),
      'event',
      'inner.abort.bind(inner)',
      {
        passReason: '() => inner.abort(signal.reason)',
      },
    ),
    // One listener for a whole list cannot name the signal that fired.
    finding(
      inFunction(
        "const end = () => inner.abort(); for (const oneSignal of list) oneSignal.addEventListener('abort', end);",
      ),
      'relay',
    ),
  ],
});
