import { noMisusedSignal as rule } from '../../../eslint-plugin/rules/no-misused-signal.js';
import { tester } from './tester.js';

const prelude = `import { setTimeout as sleep } from 'node:timers/promises';
import { addAbortListener, once } from 'node:events';
import { spawn } from 'node:child_process';
import { writeFile } from 'node:fs/promises';
import axios from 'axios';
import { execa } from 'execa';
async function f(signal, url) { const controller = new AbortController();
`;
const wrap = (body) => `${prelude}${body}\n}`;

/** Cases of one finding at the start of their last line, each as `[code, the suggested code]`. */
const findings = (messageId, suggestionId, cases) =>
  cases.map(([body, repaired]) => ({
    name: body,
    code: wrap(body),
    errors: [
      {
        messageId,
        line: wrap(body).split('\n').length - 1,
        column: 1,
        suggestions: repaired === undefined ? [] : [{ messageId: suggestionId, output: wrap(repaired) }],
      },
    ],
  }));

tester.run('no-misused-signal: a controller for a signal', rule, {
  valid: [],
  invalid: [
    ...findings('controller', 'useSignal', [
      ['fetch(url, { signal: controller });', 'fetch(url, { signal: controller.signal });'],
      ['client.query({ abortSignal: controller });', 'client.query({ abortSignal: controller.signal });'],
      ['AbortSignal.any([signal, controller]);', 'AbortSignal.any([signal, controller.signal]);'],
      ['addAbortListener(controller, stop);', 'addAbortListener(controller.signal, stop);'],
      [
        "el.addEventListener('click', go, { signal: controller });",
        "el.addEventListener('click', go, { signal: controller.signal });",
      ],
      [
        '{ const signal = controller;\nfetch(url, { signal }); }',
        '{ const signal = controller;\nfetch(url, { signal: signal.signal }); }',
      ],
      [
        'function load(signal: AbortSignal) {}\nload(controller);',
        'function load(signal: AbortSignal) {}\nload(controller.signal);',
      ],
      [
        'function load({ signal } = {}) { signal.throwIfAborted(); }\nload({ signal: controller });',
        'function load({ signal } = {}) { signal.throwIfAborted(); }\nload({ signal: controller.signal });',
      ],
      ['fetch(url, { signal: controller as any });'],
    ]),
    ...findings('controllerMember', 'useSignal', [
      ["controller.addEventListener('abort', stop);", "controller.signal.addEventListener('abort', stop);"],
      ['controller?.aborted && stop();', 'controller?.signal?.aborted && stop();'],
      ['controller.onabort = stop;', 'controller.signal.onabort = stop;'],
    ]),
  ],
});

tester.run('no-misused-signal: a key or place that the callee ignores', rule, {
  valid: [],
  invalid: [
    ...findings('wrongKey', 'move', [
      ['fetch(url, { abortSignal: signal /* stop */ });', 'fetch(url, { signal: signal /* stop */ });'],
      ['fetch(url, { singal: controller.signal });', 'fetch(url, { signal: controller.signal });'],
      [
        'function load({ signal }) { return fetch(url, { signal }); }\nload({ abortSignal: signal });',
        'function load({ signal }) { return fetch(url, { signal }); }\nload({ signal: signal });',
      ],
      ['fetch(url, { ...init, controller });', 'fetch(url, { ...init, signal: controller.signal });'],
      ['axios.get(url, { cancelToken: controller.signal });', 'axios.get(url, { signal: controller.signal });'],
      [
        'const options = { abort: signal };\nfetch(url, options);',
        'const options = { signal: signal };\nfetch(url, options);',
      ],
    ]),
    ...findings('wrongPlace', 'move', [
      ['fetch(url, signal);', 'fetch(url, { signal });'],
      ['fetch(url, AbortSignal.timeout(9));', 'fetch(url, { signal: AbortSignal.timeout(9) });'],
      ['sleep(9, { signal });', 'sleep(9, undefined, { signal });'],
      ['sleep(9, signal);', 'sleep(9, undefined, { signal });'],
      ["el.addEventListener('click', go, signal);", "el.addEventListener('click', go, { signal });"],
      ['axios.post(url, { signal: controller.signal });', 'axios.post(url, undefined, { signal: controller.signal });'],
      ['axios.post(url, { name, signal: controller.signal });'],
      ["spawn('ls', controller.signal);", "spawn('ls', { signal: controller.signal });"],
      [
        'function load({ signal }) { return fetch(url, { signal }); }\nload(signal);',
        'function load({ signal }) { return fetch(url, { signal }); }\nload({ signal });',
      ],
      ['fetch(url, { headers: { signal: controller.signal } });'],
      ["writeFile(url, text, 'utf8', { signal: controller.signal });"],
      ["fetch(url, { method: 'POST' }, { signal });"],
    ]),
    ...findings('timer', undefined, [['setTimeout(() => go(), 9, { signal });']]),
    {
      code: wrap('db.query(text, { signal });'),
      settings: { abortlint: { knownApis: [{ kind: 'takes-signal', module: '*', name: 'db.query', argument: 1 }] } },
      errors: [{ messageId: 'wrongPlace', data: { callee: 'db.query', signal: 'signal', place: 'argument 2' } }],
    },
  ],
});

tester.run('no-misused-signal: abort on what has none', rule, {
  valid: [],
  invalid: [
    ...findings('abortOnSignal', 'useController', [
      ['controller.signal.abort(why);', 'controller.abort(why);'],
      ['signal.abort();'],
      ['AbortSignal.timeout(9).abort();'],
    ]),
    ...findings('abortOnPromise', undefined, [
      ['const pending = fetch(url);\npending.abort();'],
      ['const pending = fetch(url).then(read);\npending.abort();'],
    ]),
  ],
});

tester.run('no-misused-signal: events', rule, {
  valid: [],
  invalid: [
    ...findings('eventName', 'rename', [
      ['signal.addEventListener("aborted", stop);', 'signal.addEventListener("abort", stop);'],
      [
        "controller.signal.removeEventListener('close', stop);",
        "controller.signal.removeEventListener('abort', stop);",
      ],
      ["once(controller.signal, 'cancel');", "once(controller.signal, 'abort');"],
      ["const name = 'onabort';\nsignal.addEventListener(name, stop);"],
    ]),
    ...findings('onabort', 'listen', [
      ['signal.onabort = () => stop();', "signal.addEventListener('abort', () => stop());"],
      ['const undo = () => { signal.onabort = null; };\nsignal.onabort = stop;'],
    ]),
    {
      code: "function f(signal) {\n  signal.addEventListener('abort', (event) => {\n    event.stopImmediatePropagation();\n    stop();\n  });\n}",
      errors: [
        {
          messageId: 'stopsOthers',
          line: 3,
          column: 5,
          endColumn: 35,
          suggestions: [
            {
              messageId: 'remove',
              output: "function f(signal) {\n  signal.addEventListener('abort', (event) => {\n    stop();\n  });\n}",
            },
          ],
        },
      ],
    },
  ],
});
