import { exec, spawn } from 'node:child_process';
import { once } from 'node:events';
import http from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { Agent, request, RetryAgent } from 'undici';
import { afterAll, describe, expect, test } from 'vitest';
import { assertAbortable, startTask, type AbortableOptions, type Problem } from '../../runtime-tracker/index.js';
import { descendantsOf, isAlive } from '../../runtime-tracker/node/descendants.js';
import { wait } from './operations.js';
import { project } from './project.js';

type Operation = (signal: AbortSignal) => unknown;

async function listen(handler: http.RequestListener) {
  const server = http.createServer(handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const close = () => (server.close(), server.closeAllConnections());
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, close };
}

const { url, close } = await listen((incoming, response) => {
  if (incoming.url === '/quick') response.end('ok');
  if (incoming.url === '/busy') response.writeHead(503).end();
  if (incoming.url === '/stream') response.write('first');
});
afterAll(close);

const timers: NodeJS.Timeout[] = [];
const keep = (timer: NodeJS.Timeout) => timers.push(timer);
afterAll(() => timers.forEach(clearTimeout));

/** Settles on abort, and does nothing to the work. */
async function race(signal: AbortSignal, start: () => unknown) {
  signal.throwIfAborted();
  const done = new AbortController();
  try {
    return await Promise.race([start(), once(signal, 'abort', done).then(() => signal.throwIfAborted())]);
  } finally {
    done.abort();
  }
}

const forever = (work: unknown) => new Promise(() => work);
const text = async (path: string, init?: RequestInit) => (await fetch(url + path, init)).text();

async function failureOf(operation: Operation, options?: AbortableOptions) {
  const limits = { untilMs: 20, graceMs: 20, withinMs: 2000, ...options };
  return assertAbortable(operation, limits).then(
    () => undefined,
    (error: Error & { problems: Problem[] }) => error,
  );
}

const kindsOf = async (operation: Operation, options?: AbortableOptions) => {
  const failure = await failureOf(operation, options);
  return failure ? [...new Set(failure.problems.map(({ kind }) => kind))].sort() : [];
};

describe('finds', () => {
  test('a timer that goes on, and tells its story', async () => {
    const failure = await failureOf((signal) => race(signal, () => forever(keep(setTimeout(() => {}, 30_000)))));
    const message = expect.stringMatching(
      /^Aborted 20 ms after the call, the function rejected, but a 30000 ms timer was left to run for \d+ ms after/,
    );
    const line = Number(/work-stops\.test\.ts:(\d+)/.exec(new Error().stack!)![1]) - 4;
    expect(failure).toMatchObject({ name: 'AbortableError' });
    expect(failure!.problems).toEqual([{ kind: 'running', message, file: import.meta.filename, line }]);
    expect(failure!.message).toContain(`Started at test/runtime-tracker/work-stops.test.ts:${line}:`);
  });

  test.for<[string, () => unknown]>([
    ['fetch', () => text('/silent?key=secret')],
    ['node:http', () => forever(http.get(`${url}/silent?key=secret`).on('error', () => {}))],
  ])('a request of %s that stays open', async ([, start]) => {
    const failure = await failureOf((signal) => race(signal, start));
    expect(failure!.problems).toMatchObject([{ kind: 'running', file: import.meta.filename }]);
    expect(failure!.message).toMatch(/the request GET http:\/\/127\.0\.0\.1:\d+\/silent was still running 20 ms/);
  });

  test.skipIf(process.platform === 'win32')('the command of a shell that was killed', async () => {
    const run: Operation = (signal) => promisify(exec)('sleep 3 && true', { signal });
    const failure = await failureOf(run, { untilMs: 300 });
    expect(failure!.message).toContain('a command of the child process sh was still running');
  });

  test('a retry after the abort, with the wait that made it late', async () => {
    const retrying: Operation = (signal) =>
      text('/silent', { signal }).catch(() =>
        sleep(150)
          .then(() => text('/silent'))
          .catch(() => {}),
      );
    const failure = await failureOf(retrying, { withinMs: 20, untilMs: 200 });
    expect(failure!.problems.map(({ kind }) => kind)).toEqual(expect.arrayContaining(['late', 'restarted']));
    expect(failure!.message).toMatch(/It was waiting for (a 150 ms timer|the request)/);
  });

  test('a back-off that starts on a socket which an earlier call opened', async () => {
    const dispatcher = new RetryAgent(new Agent(), { minTimeout: 2000, maxRetries: 1 });
    await (await request(`${url}/quick`, { dispatcher })).body.text();
    const call: Operation = (signal) => race(signal, () => request(`${url}/busy`, { signal, dispatcher }));
    expect((await failureOf(call, { untilMs: 200 }))!.message).toContain('a 2000 ms timer was left to run');
    await dispatcher.destroy();
  });

  test('a brief request that is sent although the signal had aborted', async () => {
    expect(await kindsOf((signal) => text('/quick').then(() => wait(1e6, signal)))).toEqual(['restarted']);
  });

  test('the work of a task within the function', async () => {
    async function job(signal: AbortSignal) {
      await using task = startTask('job');
      await race(signal, () => forever([task, keep(setTimeout(() => {}, 30_000))]));
    }
    expect(await kindsOf(job)).toEqual(['running']);
  });

  test('a retry that only another reason brings on', async () => {
    const failure = await failureOf((signal) =>
      wait(1e6, signal).catch((error) => (error.name === 'AbortError' ? Promise.reject(error) : 'fallback')),
    );
    expect(failure!.message).toMatch(/^Aborted with a TimeoutError right after the call, the function resolved/);
  });

  test('a body that is read without the signal', async () => {
    async function download(signal: AbortSignal) {
      signal.throwIfAborted();
      const own = new AbortController();
      const stop = () => own.abort(signal.reason);
      signal.addEventListener('abort', stop);
      const response = await fetch(`${url}/stream`, own).finally(() => signal.removeEventListener('abort', stop));
      return race(signal, () => response.text());
    }
    expect(await kindsOf(download, { untilMs: 300 })).toEqual(['running']);
  });

  test('errors that nothing handles, and keeps them from the runner', async () => {
    expect(await kindsOf((signal) => (void wait(1e6, signal), wait(1e6, signal)))).toEqual(['unhandled']);
    const unheard: Operation = (signal) => (http.get(`${url}/silent`, { signal }), wait(1e6, signal));
    expect(await kindsOf(unheard, { graceMs: 1000 })).toEqual(['unhandled']);
  });

  test('every problem of one function, under the name that its listener gives the error', async () => {
    const failure = await failureOf((signal) => {
      signal.throwIfAborted();
      signal.addEventListener('abort', () => {});
      keep(setInterval(() => {}, 30_000));
    });
    expect(failure).toMatchObject({ name: 'LeakError', leaks: [{ verdict: 'leaked' }] });
    expect(failure!.problems.map(({ kind }) => kind)).toEqual(expect.arrayContaining(['listener', 'timer']));
    expect(failure!.message).toContain('left a 30000 ms interval, which keeps the process alive');
  });
});

describe('does not blame', () => {
  let shared: unknown;
  const cases: Record<string, Operation> = {
    'a pool that keeps its sockets': (signal) => text('/quick', { signal }).then(() => text('/stream', { signal })),
    'a timer that is unreferenced': (signal) => (setTimeout(() => {}, 30_000).unref(), wait(5, signal)),
    'a timer that all calls share': (signal) => ((shared ??= keep(setInterval(() => {}, 30_000))), wait(5, signal)),
    'a request that tells the server to cancel': async (signal) => {
      signal.throwIfAborted();
      await wait(1e6, signal).finally(() => text('/quick', { method: 'DELETE' }));
    },
    'a child that is killed': async (signal) => {
      signal.throwIfAborted();
      await once(
        spawn(process.execPath, ['-e', 'setTimeout(() => {}, 1e5)'], { signal, killSignal: 'SIGKILL' }),
        'exit',
      );
    },
    'the timers of a server that it starts': async (signal) => {
      const server = await listen((_, response) => response.end('ok', () => keep(setTimeout(() => {}, 30_000))));
      await fetch(server.url, { signal })
        .then((response) => response.text())
        .finally(server.close);
    },
  };
  test.for(Object.keys(cases))('%s', async (name) => {
    expect(await failureOf(cases[name], { graceMs: 2000, untilMs: 50 })).toBeUndefined();
  });

  test('work that the entry in its failure accepts', async () => {
    function refresh() {
      keep(setTimeout(() => {}, 30_000));
    }
    const operation: Operation = (signal) => (refresh(), wait(1, signal));
    const entry = JSON.parse(/add (\{.*?\})/.exec((await failureOf(operation))!.message)![1]);
    expect(entry.function).toBe('refresh');
    expect(await failureOf(operation, { accept: [entry] })).toBeUndefined();
  });

  test("a library's own error, once isAbortError says so", async () => {
    const operation: Operation = (signal) => wait(5, signal).catch(() => Promise.reject(new RangeError('stopped')));
    expect(await kindsOf(operation)).toEqual(['wrong-error']);
    expect(await kindsOf(operation, { isAbortError: (error) => error instanceof RangeError })).toEqual([]);
    await expect(assertAbortable(operation, { isAbortError: true as never })).rejects.toThrow('options.isAbortError');
  });
});

test('an error that comes after the failure is kept from the process, but one that the function did not cause is not', async () => {
  const program = `import { assertAbortable } from 'abortlint/runtime';
    await assertAbortable((signal) => {
      setTimeout(() => Promise.reject(new Error('of the loser')), 1000);
      return new Promise((_, reject) => (signal.aborted ? reject(signal.reason) : signal.onabort = () => reject(signal.reason)));
    }, { untilMs: 2, graceMs: 0 }).catch(({ name }) => console.log(name));
    setTimeout(() => Promise.reject(new Error('unrelated')), 1100);`;
  const { status, stdout, stderr } = await project({ 'a.mjs': program }).node('a.mjs');
  expect({ status, stdout }).toEqual({ status: 1, stdout: 'AbortableError\n' });
  expect(stderr).toContain('Error: unrelated');
});

test.skipIf(process.platform === 'win32')("a shell's command is found with ps as with /proc", async () => {
  const shell = spawn('sh', ['-c', 'sleep 30 & echo $!; wait']);
  const command = Number(String(await once(shell.stdout, 'data')));
  expect([descendantsOf(shell.pid!), descendantsOf(shell.pid!, false)]).toEqual([[command], [command]]);
  expect(isAlive(command)).toBe(true);
  process.kill(command);
  await once(shell, 'exit');
  expect(isAlive(command)).toBe(false);
});
