import { setMaxListeners } from 'node:events';
import { createRequire } from 'node:module';
import path from 'node:path';
import { compileFunction } from 'node:vm';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { findLeaks } from '../../../runtime-tracker/index.js';
import { operations } from './grammar.js';
import { lint } from '../repairs/lint.js';

const numRuns = import.meta.env.MODE === 'long' ? 3000 : 80;
const seed = Number(process.env.AGREEMENT_SEED ?? 1);

/** Runs `op` once. `choose` decides each branch, whether each step fails, and where a generator's consumer stops. */
async function runOnce(op, signal: AbortSignal, choose: () => boolean) {
  let rounds = 0;
  const error = new Error('failed');
  const world = {
    error,
    choose,
    again: () => rounds++ < 2 && choose(),
    pause: async () => {},
    step: () => (choose() ? Promise.reject(error) : Promise.resolve()),
    start: (succeed, fail) => queueMicrotask(choose() ? succeed : fail),
    soon: queueMicrotask,
  };
  try {
    const result = await op(signal, world);
    if (result?.[Symbol.asyncIterator]) for await (const value of result) if (value && choose()) break;
  } catch (thrown) {
    if (thrown !== error && thrown !== undefined) throw thrown;
  }
}

/** Runs `op` once for every sequence of choices. */
async function runEveryEnding(op, signal: AbortSignal) {
  setMaxListeners(0, signal);
  const scripts: boolean[][] = [[]];
  for (const script of scripts) {
    const made: boolean[] = [];
    await runOnce(op, signal, () => {
      if (made.length >= script.length) scripts.push([...made, true]);
      made.push(script[made.length] ?? false);
      return made.at(-1);
    });
  }
}

it('the rule reports just those operations that leak on some ending under the tracker', { timeout: 0 }, async () => {
  const verdicts = new Set<boolean>();
  const agrees = fc.asyncProperty(operations, async (code) => {
    const exports = {};
    compileFunction(code, ['exports', 'require'], { filename: path.resolve('operation.cjs') })(
      exports,
      createRequire(import.meta.url),
    );
    const seen = await findLeaks((signal) => runEveryEnding(exports.op, signal), { graceMs: 0 });
    expect(lint(code, { filename: 'operation.cjs' }).length > 0).toBe(seen.length > 0);
    verdicts.add(seen.length > 0);
  });
  await fc.assert(agrees, { seed, numRuns });
  expect(verdicts).toEqual(new Set([true, false]));
});
