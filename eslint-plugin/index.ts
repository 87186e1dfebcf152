import type { ESLint, Linter } from 'eslint';
import { version } from './manifest.js';
import { severityIn } from './rule.js';
import { projectRules, rules } from './rules/index.js';

type Preset = 'recommended' | 'strict';

const base: ESLint.Plugin = {
  meta: { name: 'abortlint', namespace: 'abortlint', version },
  // The two libraries describe the same rule objects with types that do not meet.
  rules: { ...rules, ...projectRules } as unknown as ESLint.Plugin['rules'],
};

function config(preset: Preset): Linter.Config {
  const entries = Object.entries(rules).flatMap(([name, { meta }]): [string, Linter.RuleEntry][] => {
    const level = meta.docs && severityIn(preset, meta.docs);
    if (!meta.docs || level === 'off') return [];
    const severity = level === 'error' ? 'error' : 'warn';
    const options = preset === 'strict' ? meta.docs.strictOptions : undefined;
    return [[`abortlint/${name}`, options ? [severity, options] : severity]];
  });
  return { name: `abortlint/${preset}`, plugins: { abortlint: base }, rules: Object.fromEntries(entries) };
}

const plugin: ESLint.Plugin & { configs: Record<Preset, Linter.Config> } = Object.assign(base, {
  configs: { recommended: config('recommended'), strict: config('strict') },
});

export default plugin;
