// Decides which rules run, and how severe their findings are.
import { severityIn, type Settings } from '../../eslint-plugin/engine.js';
import { catalogue, ruleNames, withoutPrefix } from '../catalogue.js';
import type { Severity } from '../findings/finding.js';
import { UserError } from '../user-error.js';
import { didYouMean } from '../wording.js';
import type { Options } from './arguments.js';

export interface RuleSelection {
  /** The rules that are on, by name. */
  enabled: Record<string, { severity: Severity; options?: object }>;
  /** The rules that `--rule` names. No comment or merged report can bring in another. */
  only?: string[];
}

const severities = {
  off: 'off',
  warn: 'warning',
  warning: 'warning',
  error: 'error',
  0: 'off',
  1: 'warning',
  2: 'error',
} as const;

/** The name of a rule, with no prefix. Throws a `UserError` that starts with `where`. */
export function knownRule(id: string, where: string): string {
  const name = withoutPrefix(id);
  if (ruleNames.includes(name)) return name;
  throw new UserError(
    `${where}: Unknown rule "${id}".${didYouMean(name, ruleNames) || ` The rules are ${ruleNames.join(', ')}.`}`,
  );
}

/** Nothing where the settings do not name the rule. */
export function severitySetFor(rule: string, configured: Settings['rules']): Severity | 'off' | undefined {
  const entry = configured[rule];
  return entry === undefined ? undefined : severities[Array.isArray(entry) ? entry[0] : entry];
}

/** The preset decides, unless the settings say otherwise. `--rule` overrides both on which rules run. */
export function selectRules(
  { onlyRules, strict, includeHarmless }: Pick<Options, 'onlyRules' | 'strict' | 'includeHarmless'>,
  configured: Settings['rules'],
): RuleSelection {
  const only = onlyRules.length > 0 ? onlyRules.map((id) => knownRule(id, '--rule')) : undefined;
  const enabled: RuleSelection['enabled'] = {};
  for (const name of only ?? catalogue.keys()) {
    const docs = catalogue.get(name)?.meta.docs;
    if (!docs) continue;
    const entry = configured[name];
    const ownOptions = Array.isArray(entry) ? entry[1] : undefined;
    const severity = severitySetFor(name, configured) ?? severityIn(strict ? 'strict' : 'recommended', docs);
    if (severity === 'off' && !only) continue;
    const presetOptions = strict ? docs.strictOptions : undefined;
    const byFlag = includeHarmless ? { harmless: true } : undefined;
    enabled[name] = {
      severity: severity === 'off' ? docs.severity : severity,
      options: (presetOptions ?? ownOptions ?? byFlag) && { ...presetOptions, ...ownOptions, ...byFlag },
    };
  }
  return { enabled, only };
}

/** Whether the harmless findings of a rule are listed, and not only counted. */
export function listsHarmless({ enabled }: RuleSelection, rule: string): boolean {
  const options = enabled[rule]?.options ?? {};
  return 'harmless' in options && options.harmless === true;
}

export const listsAnyHarmless = (rules: RuleSelection): boolean =>
  Object.keys(rules.enabled).some((rule) => listsHarmless(rules, rule));
