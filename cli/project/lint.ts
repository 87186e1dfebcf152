// Runs the rules on one parsed file, in ESLint's `Linter`.
import path from 'node:path';
import type { ESLint, Linter as Eslint } from 'eslint';
import { Linter } from 'eslint/universal';
import {
  directivesIn,
  directiveState,
  locatorOf,
  type FindingHooks,
  type FindingKey,
  type Place,
  type Position,
  type Repair,
  type Source,
} from '../../eslint-plugin/engine.js';
import { catalogue, rulePrefix, withoutPrefix } from '../catalogue.js';
import { profileOf, type Profile, type Profiles } from './profiles.js';

export interface LintSetup extends Profiles {
  inlineConfig: boolean;
}

/** What the rules add to a finding. ESLint's messages have no room for it. */
interface Additions {
  related?: Place[];
  harmless?: string;
  repair?: () => Repair<string>;
}

export type Message = Eslint.LintMessage & { ruleId: string } & Additions;

function pluginsOf({ withSchemas }: { withSchemas: boolean }): Record<string, ESLint.Plugin> {
  const entries = [...catalogue].map(
    ([name, rule]) => [name, withSchemas ? rule : { ...rule, meta: { ...rule.meta, schema: false } }] as const,
  );
  // The two libraries describe the same rule objects with types that do not meet.
  return { abortlint: { rules: Object.fromEntries(entries) } as unknown as ESLint.Plugin };
}

/** Each worker would have to compile the schemas, so that is done only for options not yet checked. */
const [checkingOptions, trustingOptions] = [pluginsOf({ withSchemas: true }), pluginsOf({ withSchemas: false })];
const configComment = /\/\*\s*eslint\s/;

/** The rules listen only for the program, and its nodes have their parents, so ESLint is spared its walk of the tree. */
const visitorKeys = { Program: [] };

/** With `idleRules`, only those rules run, and ESLint reports their comments that hide nothing. */
function verify(
  code: string,
  filename: string,
  setup: LintSetup,
  parser?: Eslint.Parser,
  idleRules?: string[],
): Eslint.LintMessage[] {
  const { rules, settings } = profileOf(filename, setup);
  const entries = Object.entries(rules.enabled).map(([name, { severity, options }]): [string, Eslint.RuleEntry] => {
    const level = severity === 'error' ? 'error' : 'warn';
    return [rulePrefix + name, options ? [level, options] : level];
  });
  const config: Eslint.Config = {
    // Any name. ESLint takes a plain `**/*` to mean only the files that other patterns match.
    files: ['**/?*'],
    plugins: !parser || configComment.test(code) ? checkingOptions : trustingOptions,
    rules: Object.fromEntries(entries),
    settings: { abortlint: settings },
    languageOptions: parser ? { parser } : {},
    linterOptions: { reportUnusedDisableDirectives: idleRules ? 'warn' : 'off' },
  };
  // A comment can turn on one of ESLint's own rules, which would trip over a tree with no tokens.
  const ruleFilter = ({ ruleId }: { ruleId: string }): boolean =>
    ruleId.startsWith(rulePrefix) && (idleRules?.includes(withoutPrefix(ruleId)) ?? true);
  const options = { filename, allowInlineConfig: setup.inlineConfig, ruleFilter };
  // ESLint passes over a file outside its working folder, or under a node_modules within it.
  return new Linter({ cwd: path.dirname(filename) }).verify(code, config, options);
}

/** What is wrong with the rules' options, if anything. Only ESLint can check them against their schemas. */
export function faultInOptions({ rules, settings }: Profile): string | undefined {
  try {
    verify('', path.resolve('options.js'), { rules, settings, inlineConfig: false });
    return undefined;
  } catch (error) {
    if (!(error instanceof Error)) throw error;
    return error.message
      .replace(/^.*?Key "abortlint\/(.+?)":/s, '$1:')
      .replace(/\s+/g, ' ')
      .trim();
  }
}

/** For the findings of the file that is being linted. */
const additions = new Map<string, Additions>();
const keyOf = ({ rule, line, column }: FindingKey): string => `${rule}:${line}:${column}`;

function add(finding: FindingKey, more: Additions): void {
  additions.set(keyOf(finding), { ...additions.get(keyOf(finding)), ...more });
}

export const findingHooks: FindingHooks = {
  relate(finding, related) {
    add(finding, { related });
  },
  lower(finding, harmless) {
    add(finding, { harmless });
  },
  offer(finding, repair) {
    add(finding, { repair: repair as Additions['repair'] });
  },
};

const parserOf = ({ ast, scopeManager, services }: Source): Eslint.Parser => ({
  parseForESLint: () => ({ ast, scopeManager, services, visitorKeys }),
});

/** The options of a rule, with all its switches on. */
function widestOptionsOf(rule: string, given: object | undefined): object | undefined {
  const defaults = Object.entries(catalogue.get(rule)?.meta.defaultOptions?.[0] ?? {});
  const switches = defaults.flatMap(([key, value]) => (value === false ? [[key, true] as const] : []));
  return switches.length > 0 ? { ...given, ...Object.fromEntries(switches) } : given;
}

/** Where the comments start that name `rule` and hide no finding of it or of the rules `alongside`, whatever the options. */
export function idleCommentsOf(rule: string, source: Source, setup: LintSetup, alongside: string[] = []): Position[] {
  const { filename, text } = source;
  const { rules, settings } = profileOf(filename, setup);
  const names = [rule, ...alongside];
  const entries = names.map(
    (name) =>
      [name, { severity: 'warning' as const, options: widestOptionsOf(name, rules.enabled[name]?.options) }] as const,
  );
  const alone = { settings, inlineConfig: true, rules: { enabled: Object.fromEntries(entries) } };
  const { used } = directiveState(source);
  used.clear();
  const ofEslint = verify(text, filename, alone, parserOf(source), names).filter(
    ({ ruleId, message }) =>
      !ruleId && message.startsWith('Unused eslint-disable') && message.includes(`'${rulePrefix}${rule}'`),
  );
  const ours = directivesIn(source).filter(
    (each) => each.kind !== 'enable' && each.rules.includes(rule) && !used.has(each),
  );
  return [
    ...ofEslint.map(({ line, column }) => ({ line, column })),
    ...ours.map(({ range }) => locatorOf(text)(range[0])),
  ];
}

/** What ESLint says of our rules. What it says of comments that are meant for other tools is dropped. */
export function lint(source: Source, setup: LintSetup): Message[] {
  additions.clear();
  directiveState(source).areIgnored = !setup.inlineConfig;
  return verify(source.text, source.filename, setup, parserOf(source)).flatMap((message): Message[] => {
    const { ruleId, line, column } = message;
    if (!ruleId?.startsWith(rulePrefix) || setup.rules.only?.includes(withoutPrefix(ruleId)) === false) return [];
    const whole = { ...message, ruleId, ...additions.get(keyOf({ rule: withoutPrefix(ruleId), line, column })) };
    return [whole.harmless ? { ...whole, severity: 1 } : whole];
  });
}
