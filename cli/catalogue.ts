// The rules, as the command line knows them.
import { packageRoot, projectRules, rules, type Docs, type Rule } from '../eslint-plugin/engine.js';

/** What stands before a rule's name in ESLint. */
export const rulePrefix = 'abortlint/';

/** The rule that a leak seen at run time falls under. */
export const leakRule = 'no-leaked-listener';

/** The name under which a run reports work that goes on after an abort. No linter has such a rule. */
export const workRule = 'work-after-abort';

/** The rule whose findings have a chain of calls as their further places. */
export const gapRule = 'no-signal-gap';

/** Every rule that the CLI has. */
export const catalogue: ReadonlyMap<string, Rule> = new Map(Object.entries({ ...rules, ...projectRules }));

/** Every name that flags, settings and comments may use. */
export const ruleNames: readonly string[] = [...catalogue.keys(), workRule];

export const withoutPrefix = (id: string): string => (id.startsWith(rulePrefix) ? id.slice(rulePrefix.length) : id);

/** What is said of a rule. A `url` with a fragment means that section of a page. */
export type RuleDocs = Docs & { url?: string };

const docsOfWork: RuleDocs = {
  description: 'Warn when a test aborts a signal and the work that it started goes on',
  advice: 'Pass the signal to the timer, request or process, or stop that when the signal aborts.',
  preset: 'recommended',
  severity: 'warning',
  url: new URL('docs/tracker.md#work-that-goes-on', packageRoot).href,
};

/** Nothing for a rule of another version, which a merged report may name. */
export const docsOf = (name: string): RuleDocs | undefined =>
  name === workRule ? docsOfWork : catalogue.get(name)?.meta.docs;
