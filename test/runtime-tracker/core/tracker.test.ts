import { expect, test, type TestContext } from 'vitest';
import { project } from '../project.js';

/** Runs a program that checks itself, with a second copy of the package at hand as `other`. */
async function expectToHold(context: TestContext, body: string, ...flags: string[]) {
  const program = `
    import assert from 'node:assert/strict';
    import { getEventListeners } from 'node:events';
    import { createRequire } from 'node:module';
    import { acceptLeaks, findLeaks, install, startTask } from 'abortlint/runtime';
    const other = createRequire(import.meta.url)('other/runtime');
    const leak = (signal) => signal.addEventListener('abort', () => {});
    async function heap() {
      for (let round = 0; round < 3; round++) await new Promise((resolve) => setTimeout(resolve, 1)).then(() => gc());
      return process.memoryUsage().heapUsed;
    }
    ${body}`;
  const folder = project({ 'main.mjs': program }, [], context);
  folder.install('node_modules/other');
  const { status, stderr } = await folder.node('--expose-gc', ...flags, 'main.mjs');
  expect(status, stderr).toBe(0);
  return stderr;
}

test.concurrent('the last uninstall restores the globals, as does a lone findLeaks', (context) =>
  expectToHold(
    context,
    `const owners = [AbortSignal, AbortSignal.prototype, AbortController.prototype];
    const ids = new Map();
    const id = (value) => ids.get(value) ?? ids.set(value, ids.size).size - 1;
    const describe = (owner) => Object.entries(Object.getOwnPropertyDescriptors(owner)).map(([key, { value, enumerable }]) => [key, id(value), enumerable]);
    const state = () => [id(AbortController), ...owners.map(describe)];
    const before = state();
    const [first, second] = [install(), other.install()];
    const during = state();
    assert.notEqual(during[0], before[0]);
    first();
    first();
    assert.deepEqual(state(), during);
    second();
    assert.deepEqual(state(), before);
    assert.equal((await findLeaks(leak)).length, 1);
    assert.deepEqual(state(), before);
    assert.throws(() => acceptLeaks(), /acceptLeaks works in a test/);`,
  ),
);

test.concurrent('two copies share their tasks and signals', (context) =>
  expectToHold(
    context,
    `install();
    const { signal } = new AbortController();
    const [found, ...rest] = await other.findLeaks(() => leak(signal));
    assert.deepEqual([found.count, rest], [1, []]);
    assert.match(found.signalMadeAt.file, /main.mjs$/);
    assert.deepEqual(await findLeaks(() => (other.acceptLeaks(), leak(signal))), []);`,
  ),
);

test.concurrent('a timeout made before the tracker is still bounded', (context) =>
  expectToHold(
    context,
    `const timeout = AbortSignal.timeout(1e6);
    assert.deepEqual(await findLeaks(() => leak(timeout)), []);`,
  ),
);

test.concurrent('a tracked program sees what it saw before', (context) =>
  expectToHold(
    context,
    `function observe() {
      const seen = [];
      const attempt = (action) => { try { seen.push(action()); } catch (error) { seen.push(error.code ?? error.name); } };
      class Sub extends AbortController { #ready = true; get signal() { return this.#ready && super.signal; } }
      const controller = new Sub();
      const { signal } = controller;
      const listener = function () { seen.push(this === signal); };
      signal.addEventListener('abort', listener, { get once() { seen.push('read'); return false; } });
      attempt(() => getEventListeners(signal, 'abort')[0] === listener);
      attempt(() => signal.addEventListener('abort'));
      attempt(() => signal.addEventListener.call({}, 'abort', listener));
      attempt(() => AbortController());
      attempt(() => AbortSignal.any([1]));
      attempt(() => AbortSignal.any(function* () { yield AbortSignal.abort(); }()).aborted);
      attempt(() => [controller instanceof AbortController, new AbortController().constructor === AbortController]);
      attempt(() => [AbortController, signal.addEventListener, AbortSignal.any].map(({ name, length }) => name + length));
      attempt(() => { const keys = []; for (const key in signal) keys.push(key); return keys.sort(); });
      attempt(() => [Error.stackTraceLimit, Error.prepareStackTrace, Object.keys(globalThis)]);
      controller.abort();
      return seen;
    }
    const untracked = observe();
    install();
    assert.deepEqual(observe(), untracked);

    const { addEventListener } = EventTarget.prototype;
    let patched = 0;
    EventTarget.prototype.addEventListener = function (...args) { patched++; addEventListener.apply(this, args); };
    leak(new AbortController().signal);
    assert.equal(patched, 1);

    Error.prepareStackTrace = () => { throw new Error('a formatter that fails'); };
    const { signal } = new AbortController();
    leak(signal);
    assert.equal(getEventListeners(signal, 'abort').length, 1);
    assert.equal((await findLeaks(leak)).length, 1);`,
  ),
);

test.concurrent('it keeps no signal, listener or request alive', (context) =>
  expectToHold(
    context,
    `import { createServer, get } from 'node:http';
    const refs = [];
    const kept = new AbortController();
    const server = createServer((request, response) => {
      refs.push(new WeakRef(request), new WeakRef(response));
      const stop = () => response.destroy();
      kept.signal.addEventListener('abort', stop, { once: true });
      response.end();
    }).listen(0, '127.0.0.1');
    await new Promise((resolve) => server.on('listening', resolve));
    await new Promise((resolve) => get({ host: '127.0.0.1', port: server.address().port, agent: false }, (r) => r.resume().on('end', resolve)));
    await new Promise((resolve) => server.close(resolve));
    kept.abort();

    const task = startTask('running');
    (() => {
      const { signal } = new AbortController();
      const listener = () => signal;
      signal.addEventListener('abort', listener);
      refs.push(new WeakRef(signal), new WeakRef(listener));
    })();
    await heap();
    assert.deepEqual(refs.map((ref) => ref.deref() === undefined), [true, true, true, true]);
    await task.end();`,
    '--import=abortlint/register',
  ),
);

test.concurrent('its memory grows neither with finished tasks, overlapping or not, nor within a long one', (context) =>
  expectToHold(
    context,
    `install();
    const { signal } = new AbortController();
    const stop = () => {};
    function churn() {
      signal.addEventListener('abort', stop);
      signal.removeEventListener('abort', stop);
    }
    const long = startTask('long');
    async function jobs(count) {
      let previous;
      for (let job = 0; job < count; job++) {
        const task = startTask('job ' + job);
        churn();
        await previous?.end();
        previous = task;
      }
      await previous.end();
      for (let step = 0; step < count; step++) churn();
      return heap();
    }
    const few = await jobs(2000);
    const growth = (await jobs(20_000)) - few;
    assert.ok(growth < 20_000 * 20, String(growth));`,
  ),
);

test.concurrent('a span with nothing around it prints its line once, and `await using` can end it', async (context) => {
  const stderr = await expectToHold(
    context,
    `globalThis.shutdown = new AbortController();
    for (const name of ['first', 'second']) {
      const task = startTask(name);
      leak(shutdown.signal);
      await task[Symbol.asyncDispose]();
      assert.deepEqual((await task.end())[0].tasks, [name]);
    }`,
  );
  expect(stderr.match(/^abortlint .*|Task.*/gm)).toEqual(['abortlint error: main.mjs:7:37 (leaked)', 'Task: first']);
});

test.concurrent('an exit during the grace period of spans leaves a warning', async (context) => {
  const stderr = await expectToHold(
    context,
    `const { signal } = new AbortController();
    for (const name of 'abc') void startTask(name).end(leak(signal));
    process.exit();`,
  );
  expect(stderr).toMatch(/^abortlint warning: main.mjs:7:37 \(leaked\)\n.* 3 abort listeners/);
});

test.concurrent('its collections take no timeout out of AbortSignal.any', (context) =>
  expectToHold(
    context,
    `install();
    const { signal } = new AbortController();
    const either = AbortSignal.any([signal, AbortSignal.timeout(300)]);
    const waiting = setTimeout(() => assert.fail('The timeout never fired.'), 20_000);
    either.onabort = () => clearTimeout(waiting);
    assert.equal((await findLeaks(() => leak(signal), { graceMs: 0 })).length, 1);
    assert.ok(!signal.aborted);`,
    // So that no collection happens but the tracker's.
    '--min-semi-space-size=64',
    '--initial-old-space-size=256',
    '--no-memory-reducer',
  ),
);

test.concurrent('it refuses to run where it would be blind', (context) =>
  expectToHold(
    context,
    `const { AbortController: Real, AbortSignal: RealSignal } = globalThis;
    globalThis.AbortSignal = class { addEventListener() {} removeEventListener() {} };
    globalThis.AbortController = class { signal = new AbortSignal(); };
    await assert.rejects(findLeaks(leak), /cannot look for leaks here: the listeners of an AbortSignal cannot be listed/);
    Object.assign(globalThis, { AbortController: Real, AbortSignal: RealSignal });
    const { addEventListener } = EventTarget.prototype;
    EventTarget.prototype.addEventListener = function (type, listener, options) {
      if (options?.signal) options.signal.addEventListener('abort', () => {}, { once: true });
      addEventListener.call(this, type, listener);
    };
    await assert.rejects(findLeaks(leak), /no longer marks its weak listeners/);
    EventTarget.prototype.addEventListener = addEventListener;
    await assert.rejects(findLeaks((signal) => leak(signal, Object.freeze(Error))), /stack traces cannot be read/);
    await assert.rejects(findLeaks(leak), /cannot look for leaks here: stack traces cannot be read/);`,
  ),
);
