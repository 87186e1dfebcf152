import path from 'node:path';
import type { ESLint, Linter as Eslint } from 'eslint';
import { Linter } from 'eslint/universal';
import type { Host, Place, Settings, Source } from '../../eslint-plugin/engine.js';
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

/** The further places of the findings of the file that is being linted. */
const places = new Map<string, Place[]>();
const keyOf = (rule: string, line: number, column: number): string => `${rule}:${line}:${column}`;

export const relate: Host['relate'] = ({ rule, line, column }, related) => {
  places.set(keyOf(rule, line, column), related);
};

/** What ESLint says of our rules. What it says of comments that are meant for other tools is dropped. */
export function lint({ filename, text, ast, scopeManager, services }: Source, setup: LintSetup): Message[] {
  places.clear();
  const parser = { parseForESLint: () => ({ ast, scopeManager, services, visitorKeys }) } as unknown as Eslint.Parser;
  return verify(text, filename, setup, parser).flatMap((message) => {
    const { ruleId, line, column } = message;
    if (!ruleId?.startsWith(rulePrefix) || setup.rules.only?.includes(withoutPrefix(ruleId)) === false) return [];
    return { ...message, ruleId, related: places.get(keyOf(withoutPrefix(ruleId), line, column)) };
  });
}
