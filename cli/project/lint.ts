import path from 'node:path';
import type { ESLint, Linter as Eslint } from 'eslint';
import { Linter } from 'eslint/universal';
import type { FindingKey, Host, Place, Settings, Source } from '../../eslint-plugin/engine.js';
import { catalogue, rulePrefix, withoutPrefix } from '../catalogue.js';
import type { RuleSelection } from '../invocation/rule-selection.js';

export interface LintSetup {
  rules: RuleSelection;
  settings: Settings;
  inlineConfig: boolean;
}

export type Message = Eslint.LintMessage & { ruleId: string; related?: Place[] };

// The two libraries describe the same rule objects with types that do not meet.
const plugins = { abortlint: { rules: Object.fromEntries(catalogue) } as unknown as ESLint.Plugin };

/** The rules listen only for the program, and its nodes have their parents, so ESLint is spared its walk of the tree. */
const visitorKeys = { Program: [] };

function verify(code: string, filename: string, setup: LintSetup, parser?: Eslint.Parser): Eslint.LintMessage[] {
  const { rules, settings, inlineConfig } = setup;
  const entries = Object.entries(rules.enabled).map(([name, { severity, options }]): [string, Eslint.RuleEntry] => {
    const level = severity === 'error' ? 'error' : 'warn';
    return [rulePrefix + name, options ? [level, options] : level];
  });
  const config: Eslint.Config = {
    // Any name. ESLint takes a plain `**/*` to mean only the files that other patterns match.
    files: ['**/?*'],
    plugins,
    rules: Object.fromEntries(entries),
    settings: { abortlint: settings },
    languageOptions: parser ? { parser } : {},
    linterOptions: { reportUnusedDisableDirectives: 'off' },
  };
  // A comment can turn on one of ESLint's own rules, which would trip over a tree with no tokens.
  const ruleFilter = ({ ruleId }: { ruleId: string }): boolean => ruleId.startsWith(rulePrefix);
  const options = { filename, allowInlineConfig: inlineConfig, ruleFilter };
  // ESLint passes over a file outside its working folder, or under a node_modules within it.
  return new Linter({ cwd: path.dirname(filename) }).verify(code, config, options);
}

/** What is wrong with the rules' options, if anything. Only ESLint can check them against their schemas. */
export function faultInOptions(setup: LintSetup): string | undefined {
  try {
    verify('', path.resolve('options.js'), setup);
    return undefined;
  } catch (error) {
    if (!(error instanceof Error)) throw error;
    return error.message
      .replace(/^.*?Key "abortlint\/(.+?)":/s, '$1:')
      .replace(/\s+/g, ' ')
      .trim();
  }
}

/** What the rules add to the findings of the file that is being linted. ESLint's messages have no room for it. */
const additions = new Map<string, { related?: Place[]; loweredBecause?: string }>();
const keyOf = ({ rule, line, column }: FindingKey): string => `${rule}:${line}:${column}`;

export const findingHooks: Pick<Host, 'relate' | 'lower'> = {
  relate(finding, related) {
    additions.set(keyOf(finding), { ...additions.get(keyOf(finding)), related });
  },
  lower(finding, loweredBecause) {
    additions.set(keyOf(finding), { ...additions.get(keyOf(finding)), loweredBecause });
  },
};

/** What ESLint says of our rules. What it says of comments that are meant for other tools is dropped. */
export function lint({ filename, text, ast, scopeManager, services }: Source, setup: LintSetup): Message[] {
  additions.clear();
  const parser = { parseForESLint: () => ({ ast, scopeManager, services, visitorKeys }) } as unknown as Eslint.Parser;
  return verify(text, filename, setup, parser).flatMap((message): Message[] => {
    const { ruleId, line, column } = message;
    if (!ruleId?.startsWith(rulePrefix) || setup.rules.only?.includes(withoutPrefix(ruleId)) === false) return [];
    const { related, loweredBecause } = additions.get(keyOf({ rule: withoutPrefix(ruleId), line, column })) ?? {};
    const whole = { ...message, ruleId, related };
    return [loweredBecause ? { ...whole, severity: 1, message: `${message.message} ${loweredBecause}` } : whole];
  });
}
