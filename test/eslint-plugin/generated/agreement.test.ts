import fc from 'fast-check';
import { expect, it } from 'vitest';
import { findLeaks } from '../../../runtime-tracker/index.js';
import { operations } from './grammar.js';
import { lint } from '../rules/no-leaked-listener/lint.js';
import { compile, forEveryEnding, numRuns, runOnce, seed } from './run.js';

it('the rule reports just those operations that leak on some ending under the tracker', { timeout: 0 }, async () => {
  const verdicts = new Set<boolean>();
  const agrees = fc.asyncProperty(operations, async (code) => {
    const op = compile(code);
    const seen = await findLeaks((signal) => forEveryEnding((choose) => runOnce(op, signal, choose)), { graceMs: 0 });
    expect(lint(code, { filename: 'operation.cjs' }).length > 0).toBe(seen.length > 0);
    verdicts.add(seen.length > 0);
  });
  await fc.assert(agrees, { seed, numRuns });
  expect(verdicts).toEqual(new Set([true, false]));
});
