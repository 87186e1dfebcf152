import { getEventListeners } from 'node:events';
import fs from 'node:fs';
import ts from 'typescript';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { repairable, strictOnly, unsafe } from './faulty-functions.js';
import { repaired } from './repaired.js';
import * as world from './world.js';

const head = "import { adopt, download, effects, gate, kept, Line, pause, take, task, type Task } from './world';\n";
const all = Object.entries({ ...repairable, ...unsafe, ...strictOnly });
/** Each function has a name of its own, so that the search for its callers reads no other's file. */
const files = {
  ...Object.fromEntries(all.map(([, code], index) => [`${index}.ts`, head + code.replace(/\brun\b/, `run${index}`)])),
  'world.ts': fs.readFileSync(new URL('world.ts', import.meta.url), 'utf8'),
};

let uncaught = 0;
const onUncaught = () => uncaught++;
/** With no listener, Node prints a warning for a rejection that is handled late. */
const onHandledLate = () => {};
beforeEach(() => void process.on('unhandledRejection', onUncaught).on('rejectionHandled', onHandledLate));
afterEach(() => {
  process.off('unhandledRejection', onUncaught).off('rejectionHandled', onHandledLate);
  vi.useRealTimers();
});

const moments = ['never', 'before', 0, 3, 12, 25, 35, 50] as const;

/** Runs a function on a clock of the test's own, with an abort at each moment in turn. */
async function outcomesOf(code: string) {
  const exports = {};
  const { outputText } = ts.transpileModule(code, { compilerOptions: { module: 'commonjs', target: 'es2022' } });
  new Function('exports', 'require', outputText)(exports, () => world);
  const outcomes = [];
  for (const moment of moments) {
    [uncaught, world.effects.length] = [0, 0];
    const controller = new AbortController();
    const { signal } = controller;
    if (moment === 'before') controller.abort();
    let result = 'hangs';
    (async () => Object.values(exports).at(-1)(signal))().then(
      (value) => (result = `gives ${JSON.stringify(value)}`),
      (error) => (result = error === signal.reason ? 'aborts' : `throws ${error?.message}`),
    );
    if (typeof moment === 'number') setTimeout(() => controller.abort(), moment);
    await vi.advanceTimersByTimeAsync(200);
    await new Promise(setImmediate);
    const listeners = getEventListeners(signal, 'abort');
    for (const listener of listeners) signal.removeEventListener('abort', listener);
    outcomes.push({
      moment,
      result,
      uncaught,
      effects: [...world.effects],
      left: listeners.length,
    });
  }
  return outcomes;
}

async function harmsOf(before: string, after: string) {
  if (before === after) return [];
  const [old, now] = [await outcomesOf(before), await outcomesOf(after)];
  const count = (list: string[], effect: string) => list.filter((each) => each === effect).length;
  return now.flatMap(({ moment, result, effects, uncaught, left }, index) => {
    const was = old[index];
    // A signal that had aborted before may now have the effect of one that aborts at once.
    const allowed = [
      was.result,
      ...(moment === 'never' ? [] : ['aborts']),
      ...(moment === 'before' ? [old[2].result] : []),
    ];
    const harms = [
      !allowed.includes(result) && `${was.result} became ${result}`,
      uncaught > was.uncaught && 'an uncaught error',
      effects.some((effect) => count(effects, effect) > count(was.effects, effect)) && 'more work was done',
      count(effects, 'taken') > count(effects, 'given back') && 'a lock stays held',
      moment === 'never' && effects.join() !== was.effects.join() && 'other work was done',
      moment === 'never' && left > was.left && 'a new listener',
    ];
    return harms.filter(Boolean).map((harm) => `abort ${moment}: ${harm}`);
  });
}

describe.each([
  ['with types', { types: true }],
  ['with types and the strict rules', { types: true, strict: true }],
  ['without types', { types: false, strict: true }],
])('%s', (label, options) => {
  test('no repair harms a function, and those that are safe are made', { timeout: 120_000 }, async () => {
    const { read, findings, errors } = await repaired(files, options);
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval'] });
    const faults = [];
    for (const [index, [name]] of all.entries()) {
      const file = `${index}.ts`;
      const [before, after] = [files[file], read(file)];
      const lost = (before.match(/\/\*.*?\*\/|\/\/.*/g) ?? []).filter((comment) => !after.includes(comment));
      const found = [...(await harmsOf(before, after)), ...errors(file), ...lost];
      if (label === 'with types' && name in repairable) found.push(...findings(file));
      if (label === 'with types' && name in unsafe && findings(file).length === 0) found.push('no finding is left');
      if (found.length > 0) faults.push(`${name}: ${found.join('; ')}\n${after.slice(head.length)}`);
    }
    expect(faults.join('\n')).toBe('');
  });
});

test('the comparison sees the harm of a careless repair', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval'] });
  const careless = (name: string, from: string | RegExp, to: string) =>
    harmsOf(head + unsafe[name], head + unsafe[name].replace(from, to));
  expect(await careless('a wait under a lock', 'pause(30)', 'pause(30, signal)')).toContain(
    'abort 12: a lock stays held',
  );
  expect(await careless('a wait that is awaited only later', 'pause(30)', 'pause(30, signal)')).toContain(
    'abort 12: an uncaught error',
  );
  expect(await careless('a timer that outlasts the function', /signal\.add.*/, '')).toContain(
    'abort 12: more work was done',
  );
  expect(await careless('a wait in an async executor', 'pause(30)', 'pause(30, signal)')).toContain(
    'abort 12: gives "rested" became hangs',
  );
});
