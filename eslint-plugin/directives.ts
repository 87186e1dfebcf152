// The comments that disable rules. The rules honour `abortlint-disable` comments themselves, so those work the same in
// every linter, and no linter removes one as unused.
//
//   // abortlint-disable-next-line forward-signal -- the audit record must be sent

import { perFile } from './analysis/syntax/cache.js';
import type { Source } from './analysis/syntax/source.js';
import { positionOf } from './analysis/syntax/text.js';
import type { Range } from './analysis/syntax/tree.js';
import { isSuccessor, rulesRelatedTo } from './related-rules.js';

const pattern = /^\s*(abortlint|eslint|oxlint)-(disable-next-line|disable-line|disable|enable)(?:\s+([^]*))?$/;

export interface Directive {
  tool: 'abortlint' | 'eslint' | 'oxlint';
  kind: 'disable-next-line' | 'disable-line' | 'disable' | 'enable';
  /** The names as written, less the plugin's prefix. None means every rule. */
  rules: string[];
  /** The place of the comment. */
  range: Range;
}

const isBlock = ({ kind }: Directive): boolean => kind === 'disable' || kind === 'enable';

/** In the order of the text. */
const allDirectivesIn = perFile(({ text, ast }): Directive[] =>
  (text.includes('lint-') ? (ast.comments ?? []) : []).flatMap(({ type, value, range }) => {
    const [, tool, kind, rest = ''] = pattern.exec(value) ?? [];
    const [list = ''] = rest.split(/(?:^|\s)--/);
    // A linter's config may register the plugin under any name.
    const prefix = tool === 'abortlint' ? /^abortlint\// : /^.*\//;
    const rules = list.match(/[^\s,'"]+/g)?.map((name) => name.replace(prefix, '')) ?? [];
    const directive = { tool, kind, rules, range } as Directive;
    const isIgnoredByEslint = tool === 'eslint' && isBlock(directive) && (type as string) === 'Line';
    return kind && !isIgnoredByEslint ? [directive] : [];
  }),
);

/** The file's `abortlint-disable` and `abortlint-enable` comments, in the order of the text. */
export const directivesIn = perFile((source) => allDirectivesIn(source).filter(({ tool }) => tool === 'abortlint'));

/** A comment that bears on a line, and the rule for which it does. */
export interface Cover {
  directive: Directive;
  rule: string;
  /** Whether nothing ends it, so that it is about a rule and not about some lines. */
  isOpenEnded: boolean;
}

function coverAmong(source: Source, directives: Directive[], rule: string, offset: number): Cover | undefined {
  const lineAt = (at: number): number => positionOf(source, at).line;
  const named = directives.filter(({ rules }) => rules.length === 0 || rules.includes(rule));
  const forLine = named.find(({ kind, range }) =>
    kind === 'disable-line'
      ? lineAt(range[0]) === lineAt(offset)
      : kind === 'disable-next-line' && lineAt(range[1]) + 1 === lineAt(offset),
  );
  if (forLine) return { directive: forLine, rule, isOpenEnded: false };
  const block = named.findLast((each) => isBlock(each) && each.range[0] <= offset);
  if (block?.kind !== 'disable') return undefined;
  const isOpenEnded = !named.some(({ kind, range }) => kind === 'enable' && range[0] > offset);
  return { directive: block, rule, isOpenEnded };
}

/**
 * The comment that hides a finding of `rule` which starts at `offset`. One for that rule comes before one for a related
 * rule, and ours before a linter's.
 */
export function coverOf(source: Source, rule: string, offset: number): Cover | undefined {
  const all = allDirectivesIn(source);
  if (all.length === 0) return undefined;
  const lists = [directivesIn(source), all.filter(({ tool }) => tool !== 'abortlint')];
  const coversFor = (name: string): Cover[] => lists.flatMap((list) => coverAmong(source, list, name, offset) ?? []);
  // A comment that names no rule, and has been ended for this one, says nothing of it by way of another.
  const isMeant = ({ directive, isOpenEnded }: Cover): boolean =>
    directive.rules.length > 0 && (!isOpenEnded || isSuccessor(rule));
  return coversFor(rule)[0] ?? rulesRelatedTo(rule).flatMap(coversFor).find(isMeant);
}

/** What the command line learns of, and decides about, a file's comments. */
export const directiveState = perFile(() => ({
  /** The comments that have hidden a finding. */
  used: new Set<Directive>(),
  /** Set before the rules run, as `--no-inline-config` does, to have them pay no heed to comments. */
  areIgnored: false,
}));
