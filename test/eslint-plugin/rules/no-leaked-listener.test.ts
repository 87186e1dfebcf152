import { describe, expect, it } from 'vitest';
import { findingsOf } from '../flagged.js';
import { lint } from './no-leaked-listener/lint.js';

const lineWith = (code: string, pattern: RegExp) => code.split('\n').findIndex((line) => pattern.test(line)) + 1;

/** One finding: of `messageId`, on the line that says `leaks`, naming the line that says `ends`. */
function leaks(name: string, messageId: string, code: string, options = {}) {
  it(name, () => {
    const found = lint(code, options).map((each) => [
      each.messageId,
      each.line,
      Number(/line (\d+)/.exec(each.message)?.[1]),
    ]);
    expect(found).toEqual([[messageId, lineWith(code, /\/\/.*leaks/), lineWith(code, /\/\/.*ends/)]]);
  });
}

const sound = (name: string, code: string, options = {}) => it(name, () => expect(lint(code, options)).toEqual([]));

describe('messages', () => {
  const inFunction = (body: string) => `export async function f(job, signal, other) {\n${body}\n}`;
  it.each([
    [
      `signal.addEventListener('abort', () => job.cancel());\nreturn await job.done;`,
      'This listener stays on `signal` when the function returns (line 3): nothing removes it. Keep the listener in a variable, and remove it however the work ends.',
    ],
    [
      `signal.addEventListener('abort', job.stop, { once: true });\nawait job.done;`,
      'This listener stays on `signal` when the function ends (line 4). `{ once: true }` only removes it on abort. Keep the listener in a variable, and remove it however the work ends.',
    ],
    [
      `signal.addEventListener('abort', job.stop);\nawait job.done;\nsignal.removeEventListener('abort', job.stop);`,
      'This listener stays on `signal` when an `await` rejects (line 3), which skips its removal. Remove it on that path too.',
    ],
    [
      `signal.addEventListener('abort', () => job.stop());\nsignal.removeEventListener('abort', () => job.stop());`,
      'This listener stays on `signal`: line 3 removes a different function. Keep the listener in a variable, and pass that to both calls.',
    ],
    [
      `signal.addEventListener('abort', job.stop);\nother.removeEventListener('abort', job.stop);`,
      'This listener stays on `signal`: line 3 removes it from a different signal. Remove it from `signal`.',
    ],
    [
      `signal.addEventListener('abort', job.stop, true);\nsignal.removeEventListener('abort', job.stop);`,
      'This listener stays on `signal`: line 3 removes it with a different `capture` flag, which matches nothing. Use the same flag in both calls.',
    ],
    [
      `signal.addEventListener('abort', job.stop);\nsignal.removeEventListener('aborted', job.stop);`,
      "This listener stays on `signal`: line 3 removes it for a different event. Pass `'abort'`.",
    ],
    [
      `signal.addEventListener('abort', job.stop);\nsignal.removeEventListener(job.stop);`,
      "This listener stays on `signal`: line 3 calls `removeEventListener` with no event name. Pass `'abort'` before the listener.",
    ],
    [
      `const stopped = new Promise((_, no) => signal.addEventListener('abort', no));\nawait Promise.race([job.done, stopped]);`,
      'This listener stays on `signal` when another promise wins the race (line 3). Remove it when the race settles.',
    ],
    [
      `require('node:events').addAbortListener(signal, job.stop);\nawait job.done;`,
      "`require('node:events').addAbortListener` listens on `signal` until you dispose of its result, and nothing does. The listener stays when the function ends (line 4). However the work ends, dispose of its result.",
    ],
  ])('%s', (body, message) => {
    expect(lint(inFunction(body)).map((each) => each.message)).toEqual([message]);
  });

  it('point at the head of the call, not at the listener', () => {
    expect(
      lint(inFunction(`  signal?.addEventListener('abort', () => {\n job.stop();\n});\nawait job.done;`)),
    ).toMatchObject([{ line: 2, column: 3, endLine: 2, endColumn: 27 }]);
  });
});

describe('endings of a function', () => {
  leaks(
    'a return before the try',
    'endingSkipped',
    `export async function f(job, signal) {
    signal.addEventListener('abort', job.stop); // leaks
    if (job.cached) return job.cached; // ends
    try { await job.done; } finally { signal.removeEventListener('abort', job.stop); }
  }`,
  );
  leaks(
    'a rethrow',
    'endingSkipped',
    `export async function f(job, signal) {
    signal.addEventListener('abort', job.stop); // leaks
    try { await job.done; } catch (error) {
      throw new Error('failed', { cause: error }); // ends
    }
    signal.removeEventListener('abort', job.stop);
  }`,
  );
  leaks(
    'a yield',
    'endingSkipped',
    `export function* f(job, signal) {
    signal.addEventListener('abort', job.stop); // leaks
    yield job.first; // ends
    signal.removeEventListener('abort', job.stop);
  }`,
  );
  leaks(
    'a round of for await',
    'endingSkipped',
    `export async function f(job, signal) {
    signal.addEventListener('abort', job.stop); // leaks
    for await (const row of job.rows) job.add(row); // ends
    signal.removeEventListener('abort', job.stop);
  }`,
  );
  leaks(
    'a wait before the duty is handed on',
    'endingSkipped',
    `export async function f(pool, signal) {
    signal.addEventListener('abort', pool.stop); // leaks
    const socket = await pool.connect(); // ends
    socket.on('close', () => signal.removeEventListener('abort', pool.stop));
  }`,
  );
  leaks(
    'clean-up in then alone',
    'endingSkipped',
    `export function f(job, signal) {
    signal.addEventListener('abort', job.stop); // leaks
    return job.done.then(() => signal.removeEventListener('abort', job.stop)); // ends
  }`,
  );
  leaks(
    "clean-up on a stream's end alone",
    'endingSkipped',
    `export function f(rows, signal) {
    const stop = () => rows.destroy();
    signal.addEventListener('abort', stop); // leaks
    rows.once('end', () => signal.removeEventListener('abort', stop)); // ends
  }`,
  );
  leaks(
    'a web stream that its reader cancels',
    'endingSkipped',
    `export function f(rows, signal) {
    signal.addEventListener('abort', rows.stop); // leaks
    return new ReadableStream({ // ends
      pull(out) { if (rows.empty) { signal.removeEventListener('abort', rows.stop); out.close(); } },
    });
  }`,
  );
  leaks(
    'a call that its catch expects to throw',
    'endingSkipped',
    `export function f(job, signal) {
    try {
      signal.addEventListener('abort', job.stop); // leaks
      job.run();
      signal.removeEventListener('abort', job.stop);
    } catch { return false; } // ends
  }`,
  );
  sound(
    'a plain call is not presumed to throw',
    `export function f(job, signal) {
    signal.addEventListener('abort', job.stop);
    job.run();
    signal.removeEventListener('abort', job.stop);
  }`,
  );
  sound(
    'waits that cannot reject',
    `const rest = async () => { await new Promise((done) => setTimeout(done, 5)); };
  export async function f(job, signal) {
    signal.addEventListener('abort', job.stop);
    await rest();
    await Promise.allSettled(job.parts);
    await job.done.catch(() => null);
    signal.removeEventListener('abort', job.stop);
  }`,
  );
  sound(
    'a wait in finally',
    `export async function f(job, signal) {
    signal.addEventListener('abort', job.stop);
    try { await job.done; } finally { await job.close(); signal.removeEventListener('abort', job.stop); }
  }`,
  );
  sound(
    'a return that only an abort leads to',
    `export async function f(job, signal) {
    signal.addEventListener('abort', job.stop, { once: true });
    try { await job.done; } catch (error) { if (error.name === 'AbortError') return; }
    if (signal.aborted) return;
    signal.removeEventListener('abort', job.stop);
  }`,
  );
  sound(
    'both outcomes of a promise',
    `export function f(job, signal) {
    const off = () => signal.removeEventListener('abort', job.stop);
    signal.addEventListener('abort', job.stop);
    return job.done.then((value) => { off(); return value; }).catch((error) => { off(); throw error; });
  }`,
  );
});

describe('endings of a promise', () => {
  leaks(
    'a timer',
    'onceIsNoCleanup',
    `export const f = (ms, signal) => new Promise((resolve, reject) => {
    setTimeout(resolve, ms); // ends
    signal.addEventListener('abort', reject, { once: true }); // leaks
  });`,
  );
  leaks(
    'one path of a callback',
    'endingSkipped',
    `export const f = (job, signal) => new Promise((resolve, reject) => {
    signal.addEventListener('abort', reject); // leaks
    job.run((error, value) => {
      if (error) return reject(error); // ends
      signal.removeEventListener('abort', reject);
      resolve(value);
    });
  });`,
  );
  leaks(
    'withResolvers',
    'endingSkipped',
    `export function f(job, signal) {
    const { promise, resolve, reject } = Promise.withResolvers();
    const stop = () => reject(signal.reason);
    signal.addEventListener('abort', stop); // leaks
    job.once('ready', () => { signal.removeEventListener('abort', stop); resolve(); });
    job.once('failed', reject); // ends
    return promise;
  }`,
  );
  leaks(
    "a timeout that beats the caller's promise",
    'endingSkipped',
    `export const f = (input, signal) => new Promise((resolve, reject) => {
    const stop = () => reject(signal.reason);
    signal.addEventListener('abort', stop); // leaks
    input.finally(() => signal.removeEventListener('abort', stop)).then(resolve, reject);
    setTimeout(() => reject(new Error('late')), 50); // ends
  });`,
  );
  leaks(
    'a clean-up that has run before the registration',
    'addedAfterCleanup',
    `export const f = (job, signal) => new Promise((resolve) => {
    let over = false;
    const finish = () => { if (over) return; over = true; signal.removeEventListener('abort', finish); resolve(); };
    if (signal.aborted) finish(); // ends
    signal.addEventListener('abort', finish); // leaks
    job.run(finish);
  });`,
  );
  leaks(
    'work that failed to start',
    'endingSkipped',
    `export const f = (job, signal) => new Promise((resolve, reject) => {
    const stop = () => reject(signal.reason);
    try { job.run(() => { signal.removeEventListener('abort', stop); resolve(); }); }
    catch (error) { reject(error); } // ends
    signal.addEventListener('abort', stop); // leaks
  });`,
  );
  leaks(
    'a race with a promise from a helper',
    'raceLoser',
    `const aborted = (signal) => new Promise((done) => signal.addEventListener('abort', done)); // leaks
  export const f = (job, signal) => Promise.race([job.done, aborted(signal)]); // ends`,
  );
  leaks(
    'a promise that can only reject',
    'neverRemoved',
    `export function rejectOnAbort(signal) {
    return new Promise((_, reject) => { // ends
      signal.addEventListener('abort', () => reject(signal.reason)); // leaks
    });
  }`,
  );
  sound(
    'clean-up after settling, in the same callback',
    `export const f = (job, signal) => new Promise((resolve, reject) => {
    const stop = () => reject(signal.reason);
    signal.addEventListener('abort', stop);
    (async () => { try { resolve(await job.done); } catch (error) { reject(error); } finally { signal.removeEventListener('abort', stop); } })();
  });`,
  );
  sound(
    'settling left to the function that cleans up',
    `export const f = (job, signal) => new Promise((resolve, reject) => {
    const finish = (settle) => { signal.removeEventListener('abort', job.stop); settle(); };
    signal.addEventListener('abort', job.stop);
    job.run((value) => finish(() => resolve(value)), () => finish(reject));
  });`,
  );
  sound(
    'close follows error',
    `export const f = (socket, signal) => new Promise((resolve, reject) => {
    const stop = () => socket.destroy();
    signal.addEventListener('abort', stop);
    socket.on('error', reject).on('close', () => { signal.removeEventListener('abort', stop); resolve(); });
  });`,
  );
  sound(
    'an ending that waits for the callback that cleans up',
    `export const f = (call, signal) => new Promise((resolve) => {
    let answered = false;
    signal.addEventListener('abort', call.stop);
    call.on('answer', () => { answered = true; signal.removeEventListener('abort', call.stop); if (call.sent) resolve(); });
    call.on('sent', () => { if (answered) resolve(); });
  });`,
  );
  sound(
    'a late registration that a flag holds back',
    `export const f = (job, signal) => new Promise((resolve) => {
    let over = false;
    const finish = () => { over = true; signal.removeEventListener('abort', finish); resolve(); };
    if (job.ready) finish();
    if (!over) signal.addEventListener('abort', finish);
    job.run(finish);
  });`,
  );
  sound(
    'an executor for one outcome and its caller for the other',
    `export async function f(job, signal) {
    const off = () => signal.removeEventListener('abort', job.stop);
    try {
      await new Promise((resolve, reject) => { signal.addEventListener('abort', job.stop); job.run(() => { off(); resolve(); }, reject); });
    } catch { off(); }
  }`,
  );
  sound(
    'a promise that only the abort resolves',
    `export const untilAborted = (signal) => new Promise((done) => signal.addEventListener('abort', done));`,
  );
  sound(
    'the same through a deferred',
    `export async function untilAborted(signal) {
    const future = new Future();
    signal.addEventListener('abort', () => future.resolve());
    return await future.value;
  }`,
  );
});

describe('idioms of removal', () => {
  sound(
    'an endless loop that empties the list of signals',
    `export async function f(job, signals) {
    const stop = () => job.cancel();
    for (const signal of signals) signal.addEventListener('abort', stop);
    try {
      await job.done;
    } finally {
      while (true) {
        const signal = signals.pop();
        if (signal === last) break;
        signal.removeEventListener('abort', stop);
      }
    }
  }`,
  );
  sound(
    'a hoisted handler, an alias and a guard',
    `export async function f(job, options) {
    let stop;
    if (options?.signal != null) {
      const { signal } = options;
      stop = () => job.cancel();
      signal.addEventListener('abort', stop);
    }
    try { await job.done; } finally { if (stop !== undefined) options.signal.removeEventListener('abort', stop); }
  }`,
  );
  sound(
    'a flag',
    `export async function f(job, signal) {
    let handedOver = false;
    signal.addEventListener('abort', job.stop);
    try {
      (await job.open()).on('close', () => signal.removeEventListener('abort', job.stop));
      handedOver = true;
    } finally { if (!handedOver) signal.removeEventListener('abort', job.stop); }
  }`,
  );
  sound(
    'a condition repeated',
    `export async function f(job, signal, watch) {
    if (watch) signal.addEventListener('abort', job.stop);
    if (!watch) return job.done;
    try { await job.done; } finally { signal.removeEventListener('abort', job.stop); }
  }`,
  );
  sound(
    'a reassigned clean-up',
    `export function f(job, signal) {
    let cleanup = () => {};
    const stopped = new Promise((_, reject) => {
      signal.addEventListener('abort', reject);
      cleanup = () => signal.removeEventListener('abort', reject);
    });
    return Promise.race([job.done, stopped]).finally(() => cleanup());
  }`,
  );
  sound(
    'loops over a list',
    `export async function f(job, signals) {
    for (const each of signals) each.addEventListener('abort', job.stop);
    try { await job.done; } finally { for (let i = 0; i < signals.length; i++) signals[i].removeEventListener('abort', job.stop); }
  }`,
  );
  sound(
    'a teardown list',
    `export async function f(job, signal) {
    const teardown = [];
    signal.addEventListener('abort', job.stop);
    teardown.push(() => signal.removeEventListener('abort', job.stop));
    try { await job.done; } finally { teardown.forEach((each) => each()); }
  }`,
  );
  sound(
    'an entry of a map',
    `export class Calls {
    pending = new Map();
    send(id, signal) {
      return new Promise((resolve, reject) => {
        const stop = () => reject(signal.reason);
        signal.addEventListener('abort', stop);
        this.pending.set(id, { resolve, signal, stop });
      });
    }
    answer(id) { const entry = this.pending.get(id); entry.signal.removeEventListener('abort', entry.stop); entry.resolve(); }
  }`,
  );
  sound(
    'an object that is its own listener',
    `export class Poller {
    constructor(signal) { this.signal = signal; signal.addEventListener('abort', this); }
    handleEvent() { this.close(); }
    close() { this.signal.removeEventListener('abort', this); }
  }`,
  );
  sound(
    'a bound method',
    `export class Poller {
    constructor(signal) { this.signal = signal; this.stop = this.stop.bind(this); signal.addEventListener('abort', this.stop); }
    stop() {}
    close() { this.signal.removeEventListener('abort', this.stop); }
  }`,
  );
  sound(
    'a listener given to other code with its signal',
    `export async function f(job, signal) {
    const stop = () => job.cancel();
    signal.addEventListener('abort', stop);
    job.releaseLater(signal, stop);
    await job.done;
  }`,
  );
  sound(
    'the teardown of an effect',
    `export const useJob = (job, signal) => useEffect(() => {
    signal.addEventListener('abort', job.stop);
    return () => signal.removeEventListener('abort', job.stop);
  }, []);`,
  );
  sound(
    'a returned controller whose abort runs the listener',
    `export function link(...signals) {
    const linked = new AbortController();
    const all = signals.concat(linked.signal);
    const relay = () => { linked.abort(); for (const each of all) each.removeEventListener('abort', relay); };
    for (const signal of all) signal.addEventListener('abort', relay);
    return linked;
  }`,
  );
  sound(
    'onabort cleared, put back, or used where there is nothing else',
    `export async function f(job, signal) {
    const earlier = signal.onabort;
    signal.onabort = () => job.cancel();
    try { await job.done; } finally { signal.onabort = earlier; }
  }
  export async function g(job, signal) {
    if (typeof signal.addEventListener !== 'function') signal.onabort = () => job.cancel();
    await job.done;
  }`,
  );
  sound(
    'options that cannot be read',
    `export async function f(job, signal, options) {
    signal.addEventListener('abort', job.stop, options);
    await job.done;
  }`,
  );
  leaks(
    'a private remover that nothing calls',
    'neverRemoved',
    `export class Call {
    #off;
    async send(job, signal) {
      signal.addEventListener('abort', job.stop); // leaks
      this.#off = () => signal.removeEventListener('abort', job.stop);
      return job.done; // ends
    }
  }`,
  );
  leaks(
    'a controller that only the listener aborts',
    'neverRemoved',
    `export function merge(signals) {
    const merged = new AbortController();
    signals.forEach((signal) => signal.addEventListener('abort', () => merged.abort(), { signal: merged.signal })); // leaks
    return merged.signal; // ends
  }`,
  );
  leaks(
    'a controller that only a cleared deadline aborts',
    'neverRemoved',
    `export async function f(job, signal) {
    const deadline = new AbortController();
    const timer = setTimeout(() => deadline.abort(), 50);
    signal.addEventListener('abort', job.stop, { signal: deadline.signal }); // leaks
    try { return await job.done; } finally { clearTimeout(timer); } // ends
  }`,
  );
});

describe('the listener as teardown', () => {
  sound(
    'a subscription',
    `export function watch(bus, run, signal) {
    bus.on('tick', run);
    signal.addEventListener('abort', () => bus.off('tick', run));
  }`,
  );
  sound(
    'a server that is returned',
    `export async function serve(signal) {
    const server = await listen();
    signal.addEventListener('abort', () => server.close());
    return server;
  }`,
  );
  sound(
    'a set-up that waits',
    `export async function start(server, signal) {
    signal.addEventListener('abort', () => server.close());
    await server.ready;
  }`,
  );
  sound(
    'a loop that only the abort ends',
    `export async function poll(job, signal) {
    signal.addEventListener('abort', () => job.wake());
    while (!signal.aborted) await job.next();
  }`,
  );
  sound(
    'a function for repeated use',
    `export function debounce(run, signal) {
    let timer;
    signal.addEventListener('abort', () => clearTimeout(timer));
    return (...values) => { clearTimeout(timer); timer = setTimeout(run, 5, ...values); };
  }`,
  );
  sound(
    'an object with no end',
    `export class Registry {
    #refreshPromise;
    constructor(signal) { signal.addEventListener('abort', () => this.items.clear()); }
  }`,
  );
  leaks(
    'an object that can be disposed',
    'neverRemoved',
    `export class Wait {
    constructor(signal) { // ends
      signal.addEventListener('abort', () => this.dispose()); // leaks
    }
    dispose() {}
  }`,
  );
  leaks(
    'a timer that can fire',
    'neverRemoved',
    `export function later(run, signal) {
    const timer = setTimeout(run, 5); // ends
    signal.addEventListener('abort', () => clearTimeout(timer)); // leaks
  }`,
  );
  leaks(
    'a resource that can close',
    'neverRemoved',
    `export function pump(socket, done, signal) {
    signal.addEventListener('abort', () => socket.destroy()); // leaks
    socket.on('close', done); // ends
  }`,
  );
  leaks(
    'a flag after which the listener has nothing to do',
    'neverRemoved',
    `export function launch(command, signal) {
    const terminal = open(command);
    let exited = false;
    terminal.onExit(() => { exited = true; }); // ends
    signal.addEventListener('abort', () => { if (!exited) killGroup(terminal.pid); }); // leaks
    return { pid: terminal.pid };
  }`,
  );
  sound(
    'but not a flag that only the abort or the end of the process sets',
    `export function watch(folder, signal) {
    let closed = false;
    process.on('SIGINT', () => { closed = true; });
    signal.addEventListener('abort', () => { if (closed) return; closed = true; unwatch(folder); });
  }`,
  );
  leaks(
    'a wait in each round, on a controller that the function aborts only at the end',
    'neverRemoved',
    `export async function pump(rows, reader) {
    const controller = new AbortController();
    reader.onClose(() => controller.abort());
    for await (const row of rows) {
      await new Promise((resolve) => {
        reader.send(row, () => resolve()); // ends
        controller.signal.addEventListener('abort', () => resolve()); // leaks
      });
    }
  }`,
  );
  leaks(
    'a returned call that can finish',
    'neverRemoved',
    `export function send(client, signal) {
    const call = client.call();
    signal.addEventListener('abort', () => call.cancel()); // leaks
    return call; // ends
  }`,
  );
  leaks(
    'a returned way to stop sooner',
    'neverRemoved',
    `export function watch(bus, run, signal) {
    const stop = () => bus.off('tick', run);
    signal.addEventListener('abort', stop); // leaks
    return stop; // ends
  }`,
  );
  leaks(
    'a request that is answered',
    'onceIsNoCleanup',
    `const shutdown = new AbortController();
  createServer((incoming, outgoing) => { // ends
    shutdown.signal.addEventListener('abort', () => outgoing.destroy(), { once: true }); // leaks
    outgoing.end('ok');
  });`,
  );
  leaks(
    'a relay to work that is not awaited',
    'neverRemoved',
    `export function load(url, show, signal) {
    const own = new AbortController();
    signal.addEventListener('abort', () => own.abort()); // leaks
    fetch(url, { signal: own.signal }).then(show); // ends
  }`,
  );
  leaks(
    'an observable',
    'neverRemoved',
    `export const rows = (job, signal) => new Observable(() => {
    signal.addEventListener('abort', () => job.cancel()); // leaks
    return () => job.release(); // ends
  });`,
  );
});

describe('the teardown of standing work, whose start the function waits for', () => {
  const inFunction = (body: string) => `export async function f(thing, run, signal) {\n${body}\n}`;
  const onAbort = (stop: string) => `signal.addEventListener('abort', () => ${stop});`;

  it.each([
    `${onAbort('thing.close()')} thing.listen(80); await once(thing, 'listening'); return thing;`,
    `const server = createServer(run); ${onAbort('server.close()')} await ready(server);`,
    `return new Promise((resolve) => { thing.listen(80, resolve); ${onAbort('thing.close()')} });`,
    `${onAbort('thing.stop()')} await thing.start();`,
    `${onAbort("thing.unsubscribe('jobs', run)")} return thing.subscribe('jobs', run);`,
    `const feed = thing.subscribe(run); ${onAbort('feed.unsubscribe()')} await feed.ready;`,
    `thing.on('job', run); ${onAbort("thing.off('job', run)")} await render(thing);`,
    `const watcher = watch('.').on('change', run); ${onAbort('watcher.close()')} await watcher.ready;`,
    `const timer = setInterval(run, 5); ${onAbort('clearInterval(timer)')} await run();`,
    "const off = thing.subscribe(run); signal.addEventListener('abort', off); await run();",
    `const off = thing.on('job', run); ${onAbort('off()')} await run();`,
    `const stop = () => thing.close(); if (signal.aborted) stop(); signal.addEventListener('abort', stop); await thing.listen();`,
  ])('%s', (body) => expect(lint(inFunction(body))).toEqual([]));

  sound(
    "a server's own `listen`",
    `export class Server { listen(signal) {
    if (signal.aborted) return this.close();
    ${onAbort('this.close()')}
    return this.bind().then(log);
  } }`,
  );
  sound('a program', `export async function main(db, signal) { ${onAbort('db.close()')} await db.migrate(); }`);

  it.each([
    ['a job', `thing.start(); ${onAbort('thing.stop()')} await thing.result;`],
    ['a wait for its end', `thing.on('data', run); ${onAbort("thing.off('data', run)")} await finished(thing);`],
    ['another way to stop it', `thing.listen(80); ${onAbort('thing.close()')} await run(); thing.close();`],
    [
      'a listener that other code calls',
      `const stop = () => thing.close(); thing.listen(80); signal.addEventListener('abort', stop); await run(); stop();`,
    ],
    [
      'a way to stop it that is returned',
      `thing.listen(80); ${onAbort('thing.close()')} await run(); return () => thing.close();`,
    ],
    [
      'an event that settles the promise',
      `return new Promise((resolve) => { thing.on('job', resolve); ${onAbort("thing.off('job', resolve)")} });`,
    ],
    [
      'another event that does',
      `return new Promise((resolve) => { thing.on('job', run); thing.once('end', resolve); ${onAbort("thing.off('job', run)")} });`,
    ],
    [
      'a listener that settles the promise',
      `return new Promise((resolve, reject) => { thing.listen(80, resolve); ${onAbort('{ thing.close(); reject(); }')} });`,
    ],
    ['a subscription that it ends itself', `const off = thing.on('job', run); ${onAbort('off()')} await run(); off();`],
    ['work on something else', `run.listen(80); ${onAbort('thing.close()')} await run.ready;`],
    [
      'a stream that can be cancelled',
      `return new ReadableStream({ start() { thing.on('job', run); ${onAbort("thing.off('job', run)")} } });`,
    ],
  ])('but not with %s', (_, body) => expect(lint(inFunction(body))).toMatchObject([{ messageId: 'neverRemoved' }]));
});

describe('a listener that a signal gets only once', () => {
  const listen = "signal.addEventListener('abort', () => cancelAll());";
  const inFunction = (body: string, state = '') =>
    `${state}\nexport async function f(job, signal) { ${body} await job.done; }`;
  const inMethod = (body: string, members = '') =>
    `export class Pool { ready = false; ${members} async run(job, signal) { ${body} await job.done; } }`;

  it.each([
    inFunction("signal.addEventListener('abort', report);", 'function report() {}'),
    inFunction(`if (!seen.has(signal)) { seen.add(signal); ${listen} }`, 'const seen = new WeakSet();'),
    inFunction(
      `let jobs = all.get(signal); if (!jobs) { all.set(signal, (jobs = [])); ${listen} }`,
      'const all = new WeakMap();',
    ),
    inFunction(`if (!isHooked) { isHooked = true; ${listen} }`, 'let isHooked = false;'),
    inFunction(`if (signal[hooked]) return; signal[hooked] = true; ${listen}`),
    inMethod(`if (!this.ready) { this.ready = true; ${listen} }`),
    inMethod(`if (this.first) return this.first; this.first = job; ${listen}`),
    inMethod(
      `this.stopped ??= new Promise((_, no) => signal.addEventListener('abort', no)); await Promise.race([job, this.stopped]);`,
    ),
  ])('%s', (code) => expect(lint(code)).toEqual([]));

  it.each([
    ['a function made for each run', inFunction("const report = () => {}; signal.addEventListener('abort', report);")],
    [
      'a collection made for each run',
      inFunction(`const seen = new Set(); if (!seen.has(signal)) { seen.add(signal); ${listen} }`),
    ],
    [
      'a collection of something else',
      inFunction(`if (!seen.has(job)) { seen.add(job); ${listen} }`, 'const seen = new Set();'),
    ],
    ['a flag made for each run', inFunction(`let isHooked; if (!isHooked) { isHooked = true; ${listen} }`)],
    ['an object that runs only once', inMethod(`if (this.ready) throw new Error(); this.ready = true; ${listen}`)],
    ['a flag that is never set', inMethod(`if (!this.ready) { ${listen} }`)],
    [
      'a flag that is set back',
      inMethod(`if (!this.ready) { this.ready = true; ${listen} }`, 'reset() { this.ready = false; }'),
    ],
  ])('but not with %s', (_, code) => expect(lint(code)).toMatchObject([{ messageId: 'neverRemoved' }]));

  leaks(
    'nor where an ending skips its removal',
    'endingSkipped',
    `function report() {}
  export async function f(job, signal) {
    signal.addEventListener('abort', report); // leaks
    await job.done; // ends
    signal.removeEventListener('abort', report);
  }`,
  );
});

describe('a signal that a callback is handed', () => {
  const body = (signal = 'signal') => `{ ${signal}.addEventListener('abort', () => job.cancel()); await job.done; }`;

  it.each([
    `test('loads', async (t) => ${body('t.signal')});`,
    `createTask('load', async (id, { signal }) => ${body()});`,
    `useData({ key, async load({ signal }) ${body()} });`,
    `spawnTask(async (signal) => ${body()});`,
  ])('is made for that call: %s', (code) => expect(lint(code)).toEqual([]));

  it.each([
    `queue.add(async ({ signal }) => ${body()}, { signal: shutdown });`,
    `export const load = memoize(async (id, signal) => ${body()});`,
    `defineTool(async (input, config) => ${body('config.signal')});`,
    `route(async (context) => ${body('context.app.signal')});`,
    `const run = (task) => task(shutdown); run(async (signal) => ${body()});`,
    `spawnTask(async (signal) => { for (const job of jobs) ${body()} });`,
  ])('may outlive it: %s', (code) => expect(lint(code)).toMatchObject([{ messageId: 'neverRemoved' }]));
});

describe('how long the signal lives', () => {
  const waiting = (signal: string) =>
    `${signal}.addEventListener('abort', () => job.cancel()); // leaks\nreturn job.done; // ends\n`;
  sound(
    'made for the call',
    `export async function f(job) { const own = { controller: new AbortController() }; ${waiting('own.controller.signal')} }`,
  );
  sound(
    'put in place of the parameter',
    `export async function f(job, signal) { signal = new AbortController().signal; ${waiting('signal')} }`,
  );
  sound(
    'bounded by a timeout',
    `export async function f(job, signal) { ${waiting('AbortSignal.any([signal, AbortSignal.timeout(5)])')} }`,
  );
  sound(
    'derived, and aborted at the end',
    `export async function f(job, signal) {
    const own = new AbortController();
    try { ${waiting('AbortSignal.any([signal, own.signal])')} } finally { own.abort(); }
  }`,
  );
  sound("a server request's", `export async function GET(request) { ${waiting('request.signal')} }`);
  sound(
    'of a controller that the caller gives',
    `export async function f(job, controller: AbortController) { ${waiting('controller.signal')} }`,
  );
  sound(
    'from a function that cannot be seen',
    `export async function f(job) { const signal = makeSignal(); ${waiting('signal')} }`,
  );
  sound(
    'renewed for each operation',
    `export class View {
    navigate() { this.current = new AbortController(); return this.load(); }
    async load(job) { ${waiting('this.current.signal')} }
  }`,
  );
  sound(
    'behind a getter, in the constructor',
    `export class Call {
    controller = new AbortController();
    get signal() { return this.controller.signal; }
    constructor() { this.signal.addEventListener('abort', () => this.close()); }
    close() {}
  }`,
  );
  sound(
    'short-lived at every call of a private function',
    `export class Upload {
    send(job) { return this.#wait(job, new AbortController().signal); }
    async #wait(job, signal) { ${waiting('signal')} }
    retry(job) { return this._wait(job, AbortSignal.timeout(5)); }
    async _wait(job, signal) { ${waiting('signal')} }
  }`,
  );
  sound(
    'at the top of a module',
    `import { signal } from './shutdown.js';\nawait new Promise((done) => { signal.addEventListener('abort', done); setTimeout(done, 5); });`,
  );
  sound(
    'not a signal',
    `export const f = (xhr, signal: XMLHttpRequest) => new Promise((resolve, reject) => {
    xhr.addEventListener('abort', reject);
    signal.addEventListener('abort', reject);
    xhr.onload = resolve;
  });`,
  );
  leaks(
    "a module's",
    'neverRemoved',
    `const shutdown = new AbortController();\nexport async function f(job) { ${waiting('shutdown.signal')} }`,
  );
  leaks(
    "a factory's",
    'neverRemoved',
    `export function client() {
    const { signal } = new AbortController();
    return { async send(job) { ${waiting('signal')} } };
  }`,
  );
  leaks(
    'copied with the options',
    'neverRemoved',
    `export async function f(job, options) { const config = withDefaults(options); ${waiting('config.signal')} }`,
  );
  leaks(
    'known by its JSDoc',
    'neverRemoved',
    `/** @param {AbortSignal} token */\nexport async function f(job, token) { ${waiting('token')} }`,
    { filename: 'a.js' },
  );
  leaks('known by its use', 'neverRemoved', `export async function f(job, t) { t.throwIfAborted(); ${waiting('t')} }`, {
    filename: 'a.js',
  });
  leaks(
    'made outside a loop that waits',
    'neverRemoved',
    `const { signal } = new AbortController();
  for (const job of jobs) { // ends
    signal.addEventListener('abort', () => job.cancel()); // leaks
    await job.done;
  }`,
  );
});

describe('helpers', () => {
  const link = `function link(parent) {
    const child = new AbortController();
    const relay = () => child.abort();
    parent.addEventListener('abort', relay);
    parent.throwIfAborted();
    return { signal: child.signal, unlink() { parent.removeEventListener('abort', relay); } };
  }\n`;
  leaks(
    'a way to undo that is not taken out',
    'droppedDisposer',
    `${link}export async function f(job, outerSignal) {
    const { signal } = link(outerSignal); // leaks
    return job.run(signal); // ends
  }`,
  );
  leaks(
    'one that an ending skips',
    'endingSkipped',
    `${link}export async function f(job, signal) {
    const linked = link(signal); // leaks
    await job.run(linked.signal); // ends
    linked.unlink();
  }`,
  );
  leaks(
    'through a second helper',
    'droppedDisposer',
    `${link}const follow = (signal) => link(signal);
  export async function f(job, signal) {
    follow(signal); // leaks
    return job.done; // ends
  }`,
  );
  leaks(
    'one that gives no way to undo',
    'helperCannotUndo',
    `function onAbort(signal, run) { signal.addEventListener('abort', run); }
  export async function f(job, signal) {
    onAbort(signal, () => job.cancel()); // leaks
    return job.done; // ends
  }`,
  );
  leaks(
    'one that declares the type of its `this`',
    'droppedDisposer',
    `${link.replace('(parent)', '(this: void, parent: AbortSignal)')}export async function f(job, signal) {
    link(signal); // leaks
    return job.done; // ends
  }`,
  );
  leaks(
    'the caller of such a one gives it the signal',
    'neverRemoved',
    `async function run(this: void, signal: AbortSignal, job: Job) {
    signal.addEventListener('abort', () => job.cancel()); // leaks
    return job.done; // ends
  }
  export const f = (signal: AbortSignal) => run(signal, new Job());`,
  );
  sound(
    'a result that is kept or passed on',
    `${link}export function f(job, signal) { job.attach(link(signal)); return job.promise; }`,
  );
  sound(
    'a helper that starts work meant to last',
    `function tick(signal) { const timer = setInterval(log); signal.addEventListener('abort', () => clearInterval(timer)); }
  export async function f(job, signal) { tick(signal); await job.done; }`,
  );
  sound(
    'helpers that call each other',
    `function a(signal) { return b(signal); }\nfunction b(signal) { return a(signal); }\nexport const f = (signal) => a(signal);`,
  );

  const anySignal = "import { anySignal } from 'any-signal';\n";
  leaks(
    'any-signal with no clear',
    'droppedDisposer',
    `${anySignal}export async function f(job, signal) {
    const either = anySignal([signal, job.signal]); // leaks
    return job.run(either); // ends
  }`,
  );
  sound(
    'any-signal cleared',
    `${anySignal}export async function f(job, signal) {
    const either = anySignal([signal, job.signal]);
    try { await job.run(either); } finally { either.clear(); }
  }`,
  );

  const row = {
    kind: 'returns-duty',
    module: '@acme/stop',
    name: 'whenStopped',
    argument: 0,
    key: 'signal',
    undo: 'call',
  };
  const using = (call: string) =>
    `import * as stop from '@acme/stop';\nexport async function f(job, options) {\n${call}; // leaks\nreturn job.done; // ends\n}`;
  leaks("a wrapper from the user's settings", 'droppedDisposer', using('stop.whenStopped(options, job.stop)'), {
    settings: { knownApis: [row] },
  });
  leaks('one known by its dotted name alone', 'droppedDisposer', using('job.hooks.onStop(options, job.stop)'), {
    settings: { knownApis: [{ ...row, module: '*', name: 'hooks.onStop' }] },
  });
  leaks(
    'one whose result is passed on as a signal',
    'droppedDisposer',
    using('job.run({ signal: stop.whenStopped(options) })'),
    { settings: { knownApis: [{ ...row, undo: { method: 'release' } }] } },
  );
  sound('the same with no settings', using('stop.whenStopped(options, job.stop)'));
  it('a signal that a helper has by itself is not given a name', () => {
    const [{ message }] = lint(`export class Context {
    onStop(run) { this.signal.addEventListener('abort', run); return () => this.signal.removeEventListener('abort', run); }
    async wait(job) { this.onStop(job.cancel); await job.done; }
  }`);
    expect(message).toMatch(/^`this.onStop` listens on its signal until you call the function that it returns/);
  });
  it('a wrong entry is named', () => {
    expect(() => lint('', { settings: { knownApis: [{ ...row, undo: 'cancel' }] } })).toThrow(
      'settings.abortlint.knownApis[0].undo: Expected "call", "dispose" or { "method": name }',
    );
  });
});

describe('a remover among spread properties', () => {
  const keeping = (entry: string) => `export function ask(pending, id, signal) {
    return new Promise((resolve, reject) => {
      const stop = () => reject(signal.reason);
      signal?.addEventListener('abort', stop);
      pending.set(id, { resolve, reject, ${entry} });
    });
  }`;
  sound(
    'goes where the object goes',
    keeping("...(signal ? { off: () => signal.removeEventListener('abort', stop) } : {})"),
  );
  sound('also after &&', keeping("...(signal && { off: () => signal.removeEventListener('abort', stop) })"));
});

sound(
  'a helper that is called once the signal has aborted',
  `function untilAbort(signal) {
    let stop;
    const promise = new Promise((_, reject) => signal.addEventListener('abort', (stop = reject)));
    return { promise, off: () => signal.removeEventListener('abort', stop) };
  }
  export async function run(step, signal) {
    for (;;) {
      if (signal.aborted) return await untilAbort(signal).promise;
      await step();
    }
  }`,
);

describe('a waiter that holds its own listener', () => {
  const waiting = (start: string) => `export function turn(queue, signal) {
    return new Promise((resolve, reject) => {
      const waiter = {
        start: () => { ${start} resolve(); },
        abort: () => reject(signal.reason),
      };
      queue.push(waiter);
      signal.addEventListener('abort', waiter.abort);
    });
  }`;
  sound('and removes it when it starts', waiting("signal.removeEventListener('abort', waiter.abort);"));
  it('and does not', () => expect(lint(waiting(''))).toHaveLength(1));
});

describe('a promise that resolves with a stream', () => {
  const relaying = (result: string) => `export function relay(port, signal) {
    return new Promise((resolve, reject) => {
      const stop = () => port.close();
      port.on('message', (message) => {
        if (message.head) {
          const body = message.isEmpty ? null : new ReadableStream({ cancel: stop });
          resolve(${result});
          return;
        }
        signal.removeEventListener('abort', stop);
        if (message.error) reject(message.error);
      });
      signal.addEventListener('abort', stop);
    });
  }`;
  sound('needs its listener until that ends', relaying('new Response(body)'));
  it('unlike one that resolves with a value', () => expect(lint(relaying('message.head'))).toHaveLength(1));
});

it('a function that is bound in its own place is followed once', () => {
  const code = `let listen = (signal, job) => {
    let stop = () => job.cancel();
    let done = () => signal.removeEventListener('abort', stop);
    done = done.bind(job);
    signal.addEventListener('abort', stop);
    return job.result.finally(done);
  };
  listen = listen.bind(null);
  export const run = (signal, job) => listen(signal, job);`;
  expect(findingsOf({ 'no-leaked-listener': 2, 'check-aborted-first': 2 }, code).map(({ ruleId }) => ruleId)).toEqual([
    'abortlint/check-aborted-first',
  ]);
});
