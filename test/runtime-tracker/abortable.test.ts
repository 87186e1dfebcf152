import { readFile } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { assertAbortable } from '../../runtime-tracker/index.js';
import { wait } from './operations.js';

type Operation = (signal: AbortSignal) => unknown;

const never = new Promise(() => {});
const untilMs = 40;

describe('passes', () => {
  const cases: Record<string, Operation> = {
    'waits in a row': async (signal) => {
      await wait(5, signal);
      await wait(5, signal);
    },
    'an error whose cause is the reason': (signal) => sleep(10, undefined, { signal }),
    'a cause two deep': (signal) =>
      sleep(5, undefined, { signal }).catch((cause) => Promise.reject(new Error('stopped', { cause }))),
    'work that only an abort ends': (signal) => wait(1e6, signal),
    'a synchronous check': (signal) => signal.throwIfAborted(),
    'work that has finished but for a microtask': async (signal) => signal.throwIfAborted(),
    'a read that has only its file left to close': (signal) => readFile(import.meta.filename, { signal }),
  };
  test.for(Object.keys(cases))('%s', async (name) => {
    const lenient = name.startsWith('a read') ? { withinMs: 5000 } : {};
    await expect(assertAbortable(cases[name], { untilMs, ...lenient })).resolves.toBeUndefined();
  });
});

describe('names the moment and the broken promise', () => {
  const cases: [string, Operation, RegExp][] = [
    ['no use of the signal', () => never, /^Aborted before the call, the function did not settle within 50 ms\.$/],
    ['a result despite the abort', () => 1, /^Aborted before the call, the function resolved/],
    [
      'a later wait that skips the signal',
      (signal) => wait(1, signal).then(() => never),
      /^Aborted \d+ ms after the call, the function did not settle/,
    ],
    [
      'a listener added after an await, with no check',
      async (signal) => {
        signal.throwIfAborted();
        await null;
        await new Promise((_, reject) => signal.addEventListener('abort', () => reject(signal.reason)));
      },
      /^Aborted right after the call, the function did not settle/,
    ],
    [
      'a swallowed abort',
      (signal) => (signal.throwIfAborted(), wait(1e6, signal).catch(() => {})),
      /after the call, the function resolved, and did not reject with signal\.reason/,
    ],
    [
      'a lost reason',
      (signal) => wait(5, signal).catch(() => Promise.reject(new Error('cancelled'))),
      /^Aborted before the call, the function rejected with 'cancelled', which is not signal\.reason/,
    ],
    [
      'a listener left on success',
      (signal) => (signal.throwIfAborted(), signal.addEventListener('abort', () => {})),
      /^With no abort, the function left an abort listener behind\.\n\n.*abortable\.test\.ts:\d+/,
    ],
    [
      'a listener added after the abort',
      (signal) => (signal.addEventListener('abort', () => {}), signal.throwIfAborted()),
      /^Aborted before the call, the function left an abort listener behind/,
    ],
    [
      'a failure of its own',
      (signal) => (signal.throwIfAborted(), Promise.reject(new Error('own'))),
      /^With no abort, the function rejected/,
    ],
  ];
  test.for(cases)('%s', async ([, operation, message]) => {
    await expect(assertAbortable(operation, { untilMs, graceMs: 0 })).rejects.toThrow(message);
  });

  test('a deaf stretch between two sound ones', async () => {
    const operation = async (signal: AbortSignal) => {
      await wait(1, signal);
      await sleep(400);
      await wait(1, signal);
    };
    await expect(assertAbortable(operation, { withinMs: 5, untilMs: 60_000 })).rejects.toThrow(
      'Aborted as its timer 2 started, the function did not settle within 5 ms.',
    );
  });
});

test('is a matcher too', async () => {
  await expect((signal: AbortSignal) => wait(1, signal)).toBeAbortable();
  await expect(() => 1).not.toBeAbortable();
  await expect(expect(() => 1).toBeAbortable()).rejects.toThrow('Aborted before the call');
});

test('refuses a limit that is no duration', async () => {
  await expect(assertAbortable(() => {}, { withinMs: NaN })).rejects.toThrow('options.withinMs');
});
