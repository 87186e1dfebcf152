import { keepAbortReason as rule } from '../../../eslint-plugin/rules/keep-abort-reason.js';
import { tester } from '../tester.js';

const inFunction = (body) => `function f(signal, inner = new AbortController()) { ${body} }`;
const inExecutor = (body) => inFunction(`return new Promise((resolve, fail) => { ${body} });`);

const finding = (code, messageId) => ({ code, errors: [{ messageId, line: 1 }] });

tester.run('keep-abort-reason: throws', rule, {
  valid: [
    'if (signal.aborted) throw signal.reason;',
    "if (signal.aborted) throw signal.reason ?? new Error('stopped');",
    "if (signal.aborted) throw new Error('stopped', { cause: signal.reason });",
    'if (signal.aborted) throw new Stopped(signal.reason);',
    'if (signal.aborted) throw toError(signal);',
    'if (signal.aborted) throw this.failure();',
    'const make = () => wrap(signal.reason); if (signal.aborted) throw make();',
    'if (signal.aborted) { const { reason } = signal; throw new Stopped({ why: reason }); }',
    'if (signal.aborted) { const error = new Stopped(); error.cause = signal.reason; throw error; }',
    'if (signal.aborted) { const error = new Stopped(); Object.assign(error, { cause: signal.reason }); throw error; }',
    'if (signal.aborted) { if (signal.reason instanceof Error) throw signal.reason; throw new Stopped(); }',
    'try { work(); } catch (error) { if (signal.aborted) throw error; }',
    "try { work(); } catch (error) { if (signal.aborted) throw new Error('stopped', { cause: error }); }",
    "if (signal.aborted || closed) throw new Error('ended');",
    "if (!signal.aborted) throw new Error('still running');",
    "if (signal.aborted) log(); throw new Error('failed');",
    "if (request.aborted) throw new Error('client left');",
    "const limit = AbortSignal.timeout(9); if (limit.aborted) throw new Error('too slow');",
    "const own = new AbortController(); setTimeout(() => own.abort()); if (own.signal.aborted) throw new Error('too slow');",
  ].map(inFunction),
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
    ].map((body) => finding(inFunction(body), 'throw')),
    ...[
      'new Stopped()',
      "Object.assign(new Stopped(), { name: 'AbortError' })",
      'makeError()',
      "new DOMException('Stopped', 'AbortError')",
      '`stopped: ${signal.reason}`',
    ].map((value) => finding(inFunction(`if (signal.aborted) throw ${value};`), 'throw')),
    finding(
      inFunction('const own = new AbortController(); on(() => own.abort(why)); if (own.signal.aborted) throw ERROR;'),
      'throw',
    ),
    finding(inFunction('if (signal.aborted) throw new Stopped(/* by the user */);'), 'throw'),
    finding(inFunction('if (signal.aborted || otherSignal.aborted) throw ERROR;'), 'throw'),
    finding(inFunction('if (signal.aborted) { const signal = 1; throw ERROR; }'), 'throw'),
  ],
});

tester.run('keep-abort-reason: rejections', rule, {
  valid: [
    "signal.addEventListener('abort', () => fail(signal.reason));",
    "signal.addEventListener('abort', (event) => fail(event.target.reason));",
    "signal.addEventListener('abort', function () { fail(this.reason); });",
    "signal.addEventListener('abort', resolve);",
    "const end = (error) => fail(error); signal.addEventListener('abort', end); socket.on('error', (error) => end(error));",
    "const end = () => fail(ERROR); signal.addEventListener('abort', () => end()); socket.on('close', end);",
    "xhr.addEventListener('abort', () => fail(ERROR));",
  ].map(inExecutor),
  invalid: [
    finding(inExecutor("signal.addEventListener('abort', () => fail());"), 'reject'),
    finding(inExecutor('const end = () => fail(ERROR); signal.onabort = () => end();'), 'reject'),
    finding(inFunction('if (signal.aborted) return Promise.reject(ERROR);'), 'reject'),
    finding(
      inFunction("const { reject } = Promise.withResolvers(); signal.addEventListener('abort', () => reject(ERROR));"),
      'reject',
    ),
    finding(inExecutor("signal.addEventListener('abort', (event) => fail(event));"), 'event'),
    finding(inExecutor("signal.addEventListener('abort', fail);"), 'event'),
    finding(inExecutor("signal.addEventListener('abort', fail); signal.removeEventListener('abort', fail);"), 'event'),
    finding(
      "function f(options: Options) { if (options.signal) options.signal.addEventListener('abort', () => done.reject()); }",
      'reject',
    ),
  ],
});

tester.run('keep-abort-reason: relays', rule, {
  valid: [
    "signal.addEventListener('abort', () => inner.abort(signal.reason));",
    "signal.addEventListener('abort', () => xhr.abort());",
    "signal.addEventListener('abort', () => setTimeout(() => log()));",
    "const end = () => inner.abort(); signal.addEventListener('abort', () => end()); work().finally(() => end());",
    "const listeners = new AbortController(); signal.addEventListener('abort', () => listeners.abort(), { signal: listeners.signal });",
  ].map(inFunction),
  invalid: [
    ...[
      "signal.addEventListener('abort', () => inner.abort());",
      'if (signal.aborted) inner.abort();',
      'return (own) => { go(own.signal); if (signal.aborted) own.abort(); };',
    ].map((body) => finding(inFunction(body), 'relay')),
    finding(inFunction("signal.addEventListener('abort', inner.abort.bind(inner));"), 'event'),
    finding(
      inFunction(
        "const end = () => inner.abort(); for (const oneSignal of list) oneSignal.addEventListener('abort', end);",
      ),
      'relay',
    ),
  ],
});
