import { addAbortListener, getEventListeners, once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { aborted } from 'node:util';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { acceptLeaks, assertNoLeaks, findLeaks, startTask } from '../../runtime-tracker/index.js';
import { collectGarbage, leakyTick, leakyTickPlace, wait } from './operations.js';

const quick = { graceMs: 0 };
const here = import.meta.filename;
type Case = Record<string, (signal: AbortSignal) => unknown>;

test('a leak has its line, count, task, stack, signal and the entry that accepts it', async () => {
  const older = new AbortController();
  const leaks = await findLeaks(async function poll() {
    for (let i = 0; i < 3; i++) await leakyTick(older.signal);
  }, quick);
  expect(leaks).toEqual([
    {
      verdict: 'leaked',
      ...leakyTickPlace,
      count: 3,
      tasks: ['poll'],
      stack: expect.arrayContaining([
        `leakyTick (${leakyTickPlace.file}:5:10)`,
        expect.stringContaining(`${here}:16:`),
      ]),
      signalMadeAt: { file: here, line: 14, column: 17 },
      acceptWith: { file: 'test/runtime-tracker/operations.ts', function: 'leakyTick' },
    },
  ]);
  expect(getEventListeners(older.signal, 'abort')).toHaveLength(3);
});

describe('leaks', () => {
  const cases: Case = {
    'a listener object': (signal) => signal.addEventListener('abort', { handleEvent() {} }),
    onabort: (signal) => (signal.onabort = () => {}),
    'addAbortListener, on the line that asked': (signal) => addAbortListener(signal, () => {}),
    'the loser of a race': (signal) => Promise.race([once(signal, 'abort'), Promise.resolve()]),
    'a derived signal': (signal) =>
      AbortSignal.any([new AbortController().signal, signal]).addEventListener('abort', () => {}),
    'a signal derived twice': (signal) => {
      // Node 22 lets the second go, listener and all, once the first is collected.
      const first = AbortSignal.any([signal]);
      AbortSignal.any([first]).addEventListener('abort', () => first);
    },
    'a removal of another function': (signal) => {
      signal.addEventListener('abort', () => {});
      signal.removeEventListener('abort', () => {});
    },
    'a removal with another capture flag': (signal) => {
      const stop = () => {};
      signal.addEventListener('abort', stop, { capture: true });
      signal.removeEventListener('abort', stop);
    },
    'one listener added twice, counted once': (signal) => {
      const stop = () => {};
      for (let i = 0; i < 2; i++) signal.addEventListener('abort', stop);
    },
    'a listener under a spy': (signal) => {
      vi.spyOn(signal, 'addEventListener');
      signal.addEventListener('abort', () => {});
    },
  };
  test.for(Object.keys(cases))('%s', async (name) => {
    expect(await findLeaks(cases[name], quick)).toMatchObject([{ verdict: 'leaked', file: here, count: 1 }]);
  });

  test('a listener added after the abort', async () => {
    const signal = AbortSignal.abort();
    expect(await findLeaks(() => leakyTick(signal), quick)).toMatchObject([leakyTickPlace]);
    expect(signal.aborted).toBe(true);
  });

  test('under fake timers', async () => {
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    expect(await findLeaks((signal) => signal.addEventListener('abort', () => {}))).toHaveLength(1);
  });

  test('of overlapping calls go to the call that made them', async () => {
    const { signal } = new AbortController();
    const results = await Promise.all([
      findLeaks(() => wait(30, signal), quick),
      findLeaks(() => wait(5, signal).then(() => leakyTick(signal)), quick),
    ]);
    expect(results.map(({ length }) => length)).toEqual([0, 1]);
    expect(signal.aborted).toBe(false);
  });
});

describe('no leak', () => {
  const cases: Case = {
    'a removed listener': (signal) => wait(1, signal),
    'a removal within the grace': (signal) => void wait(10, signal),
    'another event': (signal) => signal.addEventListener('other', () => {}),
    "the operation's own signal": () => leakyTick(new AbortController().signal),
    'its own signal, kept alive': () => leakyTick(Object.assign(cases, { kept: new AbortController() }).kept.signal),
    'a signal of a subclass': () => leakyTick(new (class extends AbortController {})().signal),
    'a timeout': (signal) => leakyTick(AbortSignal.any([signal, AbortSignal.timeout(60_000)])),
    'a derived signal that another source aborts': async (signal) => {
      const own = new AbortController();
      await leakyTick(AbortSignal.any([signal, own.signal]));
      own.abort();
    },
    'the signal option': (signal) => {
      const own = new AbortController();
      signal.addEventListener('abort', () => {}, { signal: own.signal });
      own.abort();
    },
    'a signal option that has aborted': (signal) =>
      signal.addEventListener('abort', () => {}, { signal: AbortSignal.abort() }),
    "the weak listener of another target's signal option": (signal) =>
      new EventTarget().addEventListener('ping', () => {}, { signal }),
    'util.aborted': (signal) => void aborted(signal, cases),
    'a listener that a finalizer will remove, as in any copy of undici': (signal) => {
      const abort = () => {};
      signal.addEventListener('abort', abort);
      new FinalizationRegistry(() => {}).register(cases, { signal, abort });
    },
    'onabort set back to null': (signal) => {
      signal.onabort = () => {};
      signal.onabort = null;
    },
    'a removal that goes round the signal': (signal) => {
      const stop = () => {};
      signal.addEventListener('abort', stop);
      EventTarget.prototype.removeEventListener.call(signal, 'abort', stop);
    },
  };
  test.for(Object.keys(cases))('%s', async (name) => {
    expect(await findLeaks(cases[name])).toEqual([]);
  });

  test('a listener that has fired', async () => {
    const outer = new AbortController();
    const leaks = await findLeaks(() => {
      outer.signal.addEventListener('abort', () => {});
      outer.abort();
    });
    expect(leaks).toEqual([]);
  });

  test('an older signal that is collected', async () => {
    const only = [new AbortController().signal];
    expect(await findLeaks(() => leakyTick(only.pop()!), quick)).toEqual([]);
  });

  test('fetch, even while its request is alive', async () => {
    const server = createServer((_, response) => response.end());
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close().closeAllConnections());
    const requests: Request[] = [];
    const leaks = await findLeaks(async (signal) => {
      requests.push(new Request(`http://127.0.0.1:${(server.address() as AddressInfo).port}`, { signal }));
      await (await fetch(requests[0])).text();
      expect(getEventListeners(signal, 'abort')).not.toEqual([]);
    });
    expect(leaks).toEqual([]);
  });

  test('costs no wait', async () => {
    let turned = false;
    setImmediate(() => (turned = true));
    await findLeaks(() => new AbortController().signal.addEventListener('abort', () => {}));
    expect(turned).toBe(false);
  });
});

describe('latent leaks', () => {
  const includeLatent = { ...quick, includeLatent: true };

  test("are left by another file on the caller's signal, even one that is gone", async () => {
    const leaks = await findLeaks(async () => {
      await leakyTick(new AbortController().signal);
      await collectGarbage();
    }, includeLatent);
    expect(leaks).toMatchObject([{ verdict: 'latent', ...leakyTickPlace, signalMadeAt: { file: here } }]);
  });

  test('are not left by the file that made the signal', async () => {
    const own = () => new AbortController().signal.addEventListener('abort', () => {});
    expect(await findLeaks(own, includeLatent)).toEqual([]);
  });
});

describe('accepting', () => {
  test.for([
    [{ file: 'test/runtime-tracker/operations.ts' }, 0],
    [{ file: 'test/runtime-tracker/' }, 0],
    [{ file: leakyTickPlace.file, function: 'leakyTick', reason: 'on purpose' }, 0],
    [{ function: 'leakyTick' }, 0],
    [{ file: 'test/runtime' }, 1],
    [{ file: here }, 1],
    [{ file: leakyTickPlace.file, function: 'wait' }, 1],
    [{ package: 'vitest' }, 1],
  ] as const)('%j leaves %i', async ([entry, left]) => {
    expect(await findLeaks(leakyTick, { ...quick, accept: [entry] })).toHaveLength(left);
  });

  test('acceptLeaks holds for its own task alone', async () => {
    expect(await findLeaks((signal) => (acceptLeaks(), leakyTick(signal)))).toEqual([]);
    acceptLeaks();
    expect(await findLeaks(leakyTick, quick)).toHaveLength(1);
  });
});

describe('assertNoLeaks', () => {
  test('describes the leak and how to accept it', async () => {
    const error = await assertNoLeaks(leakyTick, quick).catch((thrown) => thrown);
    expect(error.name).toBe('LeakError');
    expect(error.message).toContain('test/runtime-tracker/operations.ts:6:12 (leaked)');
    expect(error.message).toContain('{ "file": "test/runtime-tracker/operations.ts", "function": "leakyTick" }');
    expect(error.leaks).toMatchObject([leakyTickPlace]);
  });

  test("gives the operation's own error", async () => {
    const own = new Error('own');
    await expect(assertNoLeaks((signal) => leakyTick(signal).then(() => Promise.reject(own)))).rejects.toBe(own);
  });

  test("keeps a task's name from steering the terminal", async () => {
    const named = Object.defineProperty((signal: AbortSignal) => leakyTick(signal), 'name', { value: '\x1b[2Ja\nb' });
    await expect(assertNoLeaks(named, quick)).rejects.toThrow('Task: \\u001b[2Ja\\u000ab');
  });

  test('names what is wrong with its arguments', async () => {
    await expect(assertNoLeaks(Promise.resolve() as never)).rejects.toThrow('needs a function');
    await expect(assertNoLeaks(() => {}, { graceMs: -1 })).rejects.toThrow('options.graceMs');
    await expect(assertNoLeaks(() => {}, { accept: [{}] })).rejects.toThrow('options.accept[0] needs');
  });

  test('is a matcher too', async () => {
    await expect((signal: AbortSignal) => wait(1, signal)).toHaveNoLeaks();
    await expect(leakyTick).not.toHaveNoLeaks(quick);
    await expect(expect(leakyTick).toHaveNoLeaks(quick)).rejects.toThrow('operations.ts:6:12');
    await expect(expect(() => Promise.reject(new Error('own'))).not.toHaveNoLeaks()).rejects.toThrow('own');
  });
});

describe('startTask', () => {
  test('the abort of a signal that has outlived several does not erase their leaks', async () => {
    const leaks = await findLeaks(async () => {
      const shutdown = new AbortController();
      const job = async () => {
        await null;
        const task = startTask('job');
        await leakyTick(shutdown.signal).catch(() => {});
        void task.end();
      };
      await Promise.all([job(), job(), job()]);
      shutdown.abort();
    });
    expect(leaks).toMatchObject([{ ...leakyTickPlace, count: 3 }]);
  });

  test('a signal of the outer task outlives the inner, whose leak reaches the call around both', async () => {
    const leaks = await findLeaks(async () => {
      const batch = startTask('batch');
      const { signal } = new AbortController();
      const row = startTask('row');
      await leakyTick(signal);
      expect(await row.end()).toMatchObject([{ ...leakyTickPlace, tasks: ['row'] }]);
      await leakyTick(signal);
      expect(await batch.end()).toEqual([]);
    });
    expect(leaks).toMatchObject([{ count: 1, tasks: ['row'] }]);
  });

  test("a signal made by the inner task is the outer's own", async () => {
    const leaks = await findLeaks(async () => {
      const inner = startTask('inner');
      const { signal } = new AbortController();
      await inner.end();
      await leakyTick(signal);
      onTestFinished(() => signal.throwIfAborted());
    });
    expect(leaks).toEqual([]);
  });

  test('ends on disposal, once, and tells overlapping jobs apart', async () => {
    async function job(name: string, work: () => Promise<unknown>) {
      const task = startTask(name);
      await work();
      await task[Symbol.asyncDispose]();
      return task.end();
    }
    const leaks = await findLeaks(async (signal) => {
      const jobs = [
        job('leaky', () => wait(5, signal).then(() => leakyTick(signal))),
        job('slow', () => wait(30, signal)),
      ];
      expect((await Promise.all(jobs)).map(({ length }) => length)).toEqual([1, 0]);
    });
    expect(leaks).toMatchObject([{ count: 1, tasks: ['leaky'] }]);
  });
});
