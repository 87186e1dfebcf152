// The rules, as the command line knows them.
import { projectRules, rules, type Docs, type Rule } from '../eslint-plugin/engine.js';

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

/** Nothing for a rule of another version, which a merged report may name. */
export const docsOf = (name: string): (Docs & { url?: string }) | undefined => catalogue.get(name)?.meta.docs;
