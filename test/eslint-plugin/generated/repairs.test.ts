import { getEventListeners } from 'node:events';
import { Linter } from 'eslint';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import plugin from '../../../eslint-plugin/index.js';
import { operations } from './grammar.js';
import { compile, forEveryEnding, numRuns, runOnce, seed } from './run.js';

const findingsIn = (code: string) => new Linter().verify(code, plugin.configs.recommended, 'operation.cjs');

/** Accepts one suggestion after another, as someone in an editor would. They must come to an end by themselves. */
function repaired(code: string, rounds = 12): string {
  const fix = findingsIn(code).find(({ suggestions }) => suggestions)?.suggestions[0].fix;
  if (!fix) return code;
  expect(rounds, code).toBeGreaterThan(0);
  return repaired(code.slice(0, fix.range[0]) + fix.text + code.slice(fix.range[1]), rounds - 1);
}

/** Runs `op`, and aborts it during the wait of that number, if it gets there. */
async function observe(op, choose: () => boolean, abortAt: number) {
  const controller = new AbortController();
  const { signal } = controller;
  let waits = 0;
  const story = await runOnce(op, signal, choose, () => void (waits++ === abortAt && controller.abort()));
  const listeners = getEventListeners(signal, 'abort');
  for (const listener of listeners)
    for (const capture of [true, false]) signal.removeEventListener('abort', listener, { capture });
  return { story, listeners: listeners.length };
}

function following(script: boolean[]) {
  let choices = 0;
  return () => script[choices++] ?? false;
}

it('no repair changes a result, weakens an abort or leaves a listener', { timeout: 0 }, async () => {
  let cleared = 0;
  const isSafe = fc.asyncProperty(operations, async (code) => {
    const after = repaired(code);
    if (after === code) return;
    const leaks = (text: string) => findingsIn(text).some(({ ruleId }) => ruleId === 'abortlint/no-leaked-listener');
    const isClean = !leaks(after);
    cleared += Number(isClean && leaks(code));
    const [old, mended] = [compile(code), compile(after)];
    const scripts = await forEveryEnding((choose) => observe(old, choose, Infinity));
    for (const script of scripts) {
      for (const abortAt of [Infinity, 0, 1, 2, 3]) {
        const [was, now] = [
          await observe(old, following(script), abortAt),
          await observe(mended, following(script), abortAt),
        ];
        expect(now.story, after).toEqual(was.story);
        if (abortAt === Infinity) expect(now.listeners, after).toBeLessThanOrEqual(isClean ? 0 : was.listeners);
      }
    }
  });
  await fc.assert(isSafe, { seed, numRuns });
  expect(cleared).toBeGreaterThan(numRuns / 5);
});
