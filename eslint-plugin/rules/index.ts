import type { Rule } from '../rule.js';
import { noLeakedListener } from './no-leaked-listener.js';

const byName = (...list: Rule[]): Record<string, Rule> => Object.fromEntries(list.map((rule) => [rule.name, rule]));

export const rules = byName(noLeakedListener);

/** The rules that need the whole project, which only the CLI has. */
export const projectRules = byName();
