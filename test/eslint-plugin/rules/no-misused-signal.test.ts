import { noMisusedSignal as rule } from '../../../eslint-plugin/rules/no-misused-signal.js';
import { tester } from '../tester.js';

const prelude = `import { setTimeout as sleep } from 'node:timers/promises';
import { addAbortListener, once } from 'node:events';
import { spawn } from 'node:child_process';
import { writeFile } from 'node:fs/promises';
import axios from 'axios';
import { execa } from 'execa';
async function f(signal, url) { const controller = new AbortController();
`;
const wrap = (body) => `${prelude}${body}\n}`;

/** Cases of one finding at the start of their last line. */
const findings = (messageId, cases) =>
  cases.map((body) => ({
    name: body,
    code: wrap(body),
    errors: [
      {
        messageId,
        line: wrap(body).split('\n').length - 1,
        column: 1,
      },
    ],
  }));

tester.run('no-misused-signal: a controller for a signal', rule, {
  valid: [
    'fetch(url, controller);',
    'fetch(url, { signal: controller.signal, controller });',
    'requests.push({ signal: controller });',
    'function track({ controller }) {} track({ controller });',
    'function stop({ signal }) { signal.signal.throwIfAborted(); } stop({ signal: controller });',
    'const timed = new TimeoutAbortController(); if (timed.aborted) stop();',
    "controller.reason = 'closed'; log(controller.reason);",
    'new ReadableStream({ start(controller) { log(controller.reason); } });',
  ].map(wrap),
  invalid: [
    ...findings('controller', [
      'fetch(url, { signal: controller });',
      'client.query({ abortSignal: controller });',
      'AbortSignal.any([signal, controller]);',
      'addAbortListener(controller, stop);',
      "el.addEventListener('click', go, { signal: controller });",
      '{ const signal = controller;\nfetch(url, { signal }); }',
      'function load(signal: AbortSignal) {}\nload(controller);',
      'function load({ signal } = {}) { signal.throwIfAborted(); }\nload({ signal: controller });',
      'fetch(url, { signal: controller as any });',
    ]),
    ...findings('controllerMember', [
      "controller.addEventListener('abort', stop);",
      'controller?.aborted && stop();',
      'controller.onabort = stop;',
    ]),
  ],
});

tester.run('no-misused-signal: a key or place that the callee ignores', rule, {
  valid: [
    ...[
      'sleep(9, undefined, { signal });',
      'sleep(9, signal, { signal });',
      'fetch(url, { signal, abortSignal: signal });',
      'const options = { abortSignal: signal }; options.signal = signal; fetch(url, options);',
      'const options = { abortSignal: signal }; fetch(url, options); client.send(options);',
      "spawn('ls', [], { killSignal: signal });",
      "execa('ls', { signal }); execa('ls', { cancelSignal: signal });",
      "once(signal, 'abort');",
      'once(process, signal);',
      'axios.post(url, { signal });',
      'writeFile(url, signal);',
      "signal.addEventListener('abort', this.onAbortSignal, { once: true });",
      'setTimeout((options) => go(options), 9, { signal });',
      'client.query({ abortSignal: signal });',
      'function load(options) { return fetch(url, { signal: options.signal ?? options }); } load(signal);',
      'function load({ signal, controller }) { return fetch(url, { signal }); } load({ controller });',
      'function load(other, { signal }) { return fetch(url, { signal }); } load(controller.signal, {});',
    ].map(wrap),
    {
      code: wrap('db.query(text, signal);'),
      settings: { abortlint: { knownApis: [{ kind: 'takes-signal', module: '*', name: 'db.query', argument: 1 }] } },
    },
  ],
  invalid: [
    ...findings('wrongKey', [
      'fetch(url, { abortSignal: signal /* stop */ });',
      'fetch(url, { singal: controller.signal });',
      'function load({ signal }) { return fetch(url, { signal }); }\nload({ abortSignal: signal });',
      'fetch(url, { ...init, controller });',
      'axios.get(url, { cancelToken: controller.signal });',
      'const options = { abort: signal };\nfetch(url, options);',
    ]),
    ...findings('wrongPlace', [
      'fetch(url, signal);',
      'fetch(url, AbortSignal.timeout(9));',
      'sleep(9, { signal });',
      'sleep(9, signal);',
      "el.addEventListener('click', go, signal);",
      'axios.post(url, { signal: controller.signal });',
      'axios.post(url, { name, signal: controller.signal });',
      "spawn('ls', controller.signal);",
      'function load({ signal }) { return fetch(url, { signal }); }\nload(signal);',
      'fetch(url, { headers: { signal: controller.signal } });',
      "writeFile(url, text, 'utf8', { signal: controller.signal });",
      "fetch(url, { method: 'POST' }, { signal });",
    ]),
    ...findings('timer', ['setTimeout(() => go(), 9, { signal });']),
    {
      code: wrap('db.query(text, { signal });'),
      settings: { abortlint: { knownApis: [{ kind: 'takes-signal', module: '*', name: 'db.query', argument: 1 }] } },
      errors: [{ messageId: 'wrongPlace', data: { callee: 'db.query', signal: 'signal', place: 'argument 2' } }],
    },
  ],
});

tester.run('no-misused-signal: abort on what has none', rule, {
  valid: [
    ...[
      'controller.abort(); AbortSignal.abort(); xhr.abort();',
      'signal.abort?.();',
      'if (signal.abort) signal.abort();',
      'fetch(url, { signal: signal.signal }); signal.abort();',
      'const stopSignal = new StopSignal(); stopSignal.abort();',
      'const pending = fetch(url); pending.abort = () => controller.abort(); pending.abort();',
      'const pending = $.ajax(url); pending.abort();',
    ].map(wrap),
    'function f(signal: CancellableAbortSignal) { signal.abort(); }',
    'function f({ signal }: Imported) { signal.abort(); }',
  ],
  invalid: [
    ...findings('abortOnSignal', [
      'controller.signal.abort(why);',
      'signal.abort();',
      'AbortSignal.timeout(9).abort();',
    ]),
    ...findings('abortOnPromise', [
      'const pending = fetch(url);\npending.abort();',
      'const pending = fetch(url).then(read);\npending.abort();',
    ]),
  ],
});

tester.run('no-misused-signal: events', rule, {
  valid: [
    ...[
      "signal.addEventListener('message', receive);",
      "request.addEventListener('aborted', stop);",
      "el.addEventListener('click', (event) => event.stopImmediatePropagation());",
      "signal.addEventListener('abort', () => el.addEventListener('click', (event) => event.stopImmediatePropagation()));",
      'controller.signal.onabort = stop; xhr.onabort = stop;',
      'const before = signal.onabort; signal.onabort = (event) => { before?.(event); stop(); };',
      "if (signal.addEventListener) signal.addEventListener('abort', stop); else signal.onabort = stop;",
      'function watch(ownSignal) { ownSignal.onabort = stop; } watch(controller.signal);',
    ].map(wrap),
  ],
  invalid: [
    ...findings('eventName', [
      'signal.addEventListener("aborted", stop);',
      "controller.signal.removeEventListener('close', stop);",
      "once(controller.signal, 'cancel');",
      "const name = 'onabort';\nsignal.addEventListener(name, stop);",
    ]),
    ...findings('onabort', [
      'signal.onabort = () => stop();',
      'const undo = () => { signal.onabort = null; };\nsignal.onabort = stop;',
    ]),
    {
      code: "function f(signal) {\n  signal.addEventListener('abort', (event) => {\n    event.stopImmediatePropagation();\n    stop();\n  });\n}",
      errors: [
        {
          messageId: 'stopsOthers',
          line: 3,
          column: 5,
          endColumn: 35,
        },
      ],
    },
  ],
});
