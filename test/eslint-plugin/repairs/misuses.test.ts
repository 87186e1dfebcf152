import { suggests } from './marked.js';

const rule = 'no-misused-signal';
const wrap = (body) => `import { setTimeout as sleep } from 'node:timers/promises';
import { addAbortListener, once } from 'node:events';
import { spawn } from 'node:child_process';
import axios from 'axios';
async function f(signal, url) {
  const controller = new AbortController();
  ${body}
}`;

suggests(
  rule,
  'a controller for a signal',
  [
    'fetch(url, { signal: controller⟦.signal⟧ });',
    'AbortSignal.any([signal, controller⟦.signal⟧]);',
    'addAbortListener(controller⟦.signal⟧, stop);',
    '{ const signal = controller; fetch(url, { signal⟦: signal.signal⟧ }); }',
    'function load(signal: AbortSignal) {} load(controller⟦.signal⟧);',
    'fetch(url, { signal: controller as any });',
    "controller⟦.signal⟧.addEventListener('abort', stop);",
    'controller⟦?.signal⟧?.aborted && stop();',
    'controller⟦.signal→⟧.abort(why);',
    'signal.abort();',
    "process.once('SIGINT', ⟦() => ⟧controller.abort⟦()⟧);",
    'return { stop: controller.abort⟦.bind(controller)⟧ };',
    "bus.on('stop', controller.abort); bus.off('stop', controller.abort);",
  ].map(wrap),
);

suggests(
  rule,
  'a key or place that the callee ignores',
  [
    'await fetch(url, { ⟦abortSignal→signal⟧: signal /* stop */ });',
    'await fetch(url, { ...init, ⟦signal: ⟧controller⟦.signal⟧ });',
    'const options = { ⟦abort→signal⟧: signal }; await fetch(url, options);',
    'await fetch(url, ⟦{ ⟧signal⟦ }⟧);',
    'await sleep(9, ⟦undefined, ⟧{ signal });',
    "el.addEventListener('click', go, ⟦{ ⟧signal⟦ }⟧);",
    'await axios.post(url, ⟦{}, ⟧{ signal: controller.signal });',
    'await axios.post(url, { name, signal: controller.signal });',
    'await fetch(url, { headers: { signal: controller.signal } });',
    // Once the abort arrives, it needs what a signal that is newly passed does.
    'try { await fetch(url, ⟦{ ⟧signal⟦ }⟧); } catch { ⟦signal?.throwIfAborted(); ⟧return null; }',
    'fetch(url, signal);',
    "spawn('ls', controller.signal);",
  ].map(wrap),
);

suggests(
  rule,
  'events',
  [
    "controller.signal.removeEventListener('⟦close→abort⟧', stop);",
    'once(controller.signal, "⟦cancel→abort⟧");',
    "await new Promise((_, no) => { signal.addEventListener('⟦aborted→abort⟧', no); off = () => signal.removeEventListener('⟦aborted→abort⟧', no); });",
    // Nothing shows what a listener that has never run would do.
    "signal.addEventListener('aborted', stop);",
    "const name = 'onabort'; signal.addEventListener(name, stop);",
    "signal.addEventListener('abort', (event) => {⟦\n    event.stopImmediatePropagation();→⟧\n    stop();\n  });",
    `const job = start();
  ⟦const onAbort = () => job.cancel();
  ⟧signal.⟦onabort = () => job.cancel()→addEventListener('abort', onAbort)⟧;
  ⟦try {
    ⟧await job.done;⟦
  } finally {
    signal.removeEventListener('abort', onAbort);
  }⟧`,
    // A listener would stay where the handler was replaced.
    'signal.onabort = () => stop();',
    'const undo = () => { signal.onabort = null; }; signal.onabort = stop;',
  ].map(wrap),
);
