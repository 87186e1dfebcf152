import { expect, test } from 'vitest';
import { project } from '../project.js';

// What the tracker takes for granted of Node, each shown in a process that has no tracker.
const facts = {
  'methods on the prototype see what Node adds, and a removal by the signal option but not by once': `
    const calls = [];
    for (const name of ['addEventListener', 'removeEventListener']) {
      AbortSignal.prototype[name] = function (...args) {
        if (this === signal) calls.push(name);
        return EventTarget.prototype[name].apply(this, args);
      };
    }
    const other = new AbortController();
    events.addAbortListener(signal, () => {});
    signal.addEventListener('abort', () => {}, { signal: other.signal });
    other.abort();
    controller.abort();
    assert.deepEqual(calls, ['addEventListener', 'addEventListener', 'removeEventListener']);
    assert.deepEqual(listed(signal), []);`,

  'onabort has one wrapper, whose handler is the function': `
    const last = () => {};
    signal.onabort = () => {};
    signal.onabort = last;
    assert.deepEqual(listed(signal).map(({ handler }) => handler), [last]);
    signal.onabort = null;
    assert.ok(listed(signal).every(({ handler }) => handler === null));`,

  'a removal must have the same capture flag': `
    signal.addEventListener('abort', console.log, true);
    signal.removeEventListener('abort', console.log);
    assert.equal(listed(signal).length, 1);
    signal.removeEventListener('abort', console.log, { capture: true });
    assert.equal(listed(signal).length, 0);`,

  'weak listeners are marked in their options': `
    const marks = [];
    signal.addEventListener = (type, listener, options) => marks.push(Object.getOwnPropertySymbols(options));
    util.aborted(signal, {});
    new EventTarget().addEventListener('ping', () => {}, { signal });
    assert.deepEqual(marks.map((keys) => keys.some((key) => key.description.startsWith('kWeak'))), [true, true]);`,

  'a request leaves a listener, from undici, until it is collected': `
    let stack;
    signal.addEventListener = function (...args) {
      stack = new Error().stack;
      EventTarget.prototype.addEventListener.apply(this, args);
    };
    (() => void new Request('http://127.0.0.1/', { signal }))();
    assert.match(stack, /node:internal\\/deps\\/undici\\//);
    assert.equal(listed(signal).length, 1);
    await collect();
    assert.equal(listed(signal).length, 0);`,

  'a listener keeps a derived signal and a timeout alive, but not a plain signal': `
    const refs = [() => AbortSignal.any([signal]), () => AbortSignal.timeout(1e6), () => new AbortController().signal]
      .map((make) => {
        const made = make();
        made.addEventListener('abort', () => {});
        return new WeakRef(made);
      });
    await collect();
    assert.deepEqual(refs.map((ref) => ref.deref() !== undefined), [true, true, false]);
    assert.ok(!signal.aborted);`,

  'before Node 24, a listener without once outlasts the timeout of a combined signal': `
    const refs = [false, true].map((once) => {
      const listener = () => {};
      AbortSignal.any([signal, AbortSignal.timeout(1)]).addEventListener('abort', listener, { once });
      return new WeakRef(listener);
    });
    await collect();
    await collect();
    assert.deepEqual(refs.map((ref) => ref.deref() !== undefined), [Number.parseInt(process.versions.node) < 24, false]);
    assert.ok(!signal.aborted);`,

  'a timeout is marked': `
    const timeout = AbortSignal.timeout(1e6);
    assert.ok(Object.getOwnPropertySymbols(timeout).some((key) => key.description === 'kTimeout' && timeout[key]));`,

  'a weak reference holds its target until the turn ends': `
    const ref = new WeakRef({});
    gc();
    assert.ok(ref.deref());
    await collect();
    assert.ok(!ref.deref());`,
};

test.concurrent.for(Object.entries(facts))('%s', async ([, body], context) => {
  const program = `
    import assert from 'node:assert/strict';
    import events from 'node:events';
    import util from 'node:util';
    const controller = new AbortController();
    const { signal } = controller;
    const listed = (target) => events.getEventListeners(target, 'abort');
    async function collect() {
      for (let round = 0; round < 4; round++) await new Promise((resolve) => setTimeout(resolve, 1)).then(() => gc());
    }
    ${body}`;
  const { status, stderr } = await project({ 'fact.mjs': program }, [], context).node('--expose-gc', 'fact.mjs');
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
});
