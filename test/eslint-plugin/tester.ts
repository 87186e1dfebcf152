import { RuleTester } from '@typescript-eslint/rule-tester';
import { afterAll, describe, it } from 'vitest';
import { root } from './marked.js';

Object.assign(RuleTester, { afterAll, describe, it });

const ruleTester = new RuleTester();

/** Suggestions have tests of their own, in repairs/. */
const withoutSuggestions = (rule) => ({
  ...rule,
  create: (context) =>
    rule.create(
      Object.create(context, {
        report: { value: (problem) => context.report({ ...problem, suggest: undefined }) },
        // From further up, the typed project is a folder of tests, whose findings are harmless.
        cwd: { value: root },
      }),
    ),
});

/** Tests what a rule finds. */
export const tester = { run: (name, rule, cases) => ruleTester.run(name, withoutSuggestions(rule), cases) };
