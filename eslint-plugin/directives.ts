// The `abortlint-disable` comments. The rules honour them themselves, so they work the same in every linter, and no
// linter removes one as unused.
//
//   // abortlint-disable-next-line forward-signal -- the audit record must be sent

import { perFile } from './analysis/syntax/cache.js';
import type { Source } from './analysis/syntax/source.js';
import { positionOf } from './analysis/syntax/text.js';
import type { Range } from './analysis/syntax/tree.js';

const pattern = /^\s*abortlint-(disable-next-line|disable-line|disable|enable)(?:\s+([^]*))?$/;

export interface Directive {
  kind: 'disable-next-line' | 'disable-line' | 'disable' | 'enable';
  /** The names as written, less `abortlint/`. None means every rule. */
  rules: string[];
  /** The place of the comment. */
  range: Range;
}

/** The file's `abortlint-disable` and `abortlint-enable` comments, in the order of the text. */
export const directivesIn = perFile(({ text, ast }): Directive[] =>
  (text.includes('abortlint-') ? (ast.comments ?? []) : []).flatMap(({ value, range }) => {
    const [, kind, rest = ''] = pattern.exec(value) ?? [];
    const [list = ''] = rest.split(/(?:^|\s)--/);
    const rules = list.match(/[^\s,]+/g)?.map((name) => name.replace(/^abortlint\//, '')) ?? [];
    return kind ? [{ kind: kind as Directive['kind'], rules, range }] : [];
  }),
);

/** The comment that hides a finding of `rule` which starts at `offset`. */
function directiveHiding(source: Source, rule: string, offset: number): Directive | undefined {
  const lineAt = (at: number): number => positionOf(source, at).line;
  const named = directivesIn(source).filter(({ rules }) => rules.length === 0 || rules.includes(rule));
  const block = named.findLast(({ kind, range }) => (kind === 'disable' || kind === 'enable') && range[0] <= offset);
  const forLine = named.find(({ kind, range }) =>
    kind === 'disable-line'
      ? lineAt(range[0]) === lineAt(offset)
      : kind === 'disable-next-line' && lineAt(range[1]) + 1 === lineAt(offset),
  );
  return forLine ?? (block?.kind === 'disable' ? block : undefined);
}

/** What the command line learns of, and decides about, a file's comments. */
export const directiveState = perFile(() => ({
  /** The comments that have hidden a finding. */
  used: new Set<Directive>(),
  /** Set before the rules run, as `--no-inline-config` does, to have them pay no heed to comments. */
  areIgnored: false,
}));

/** Whether a comment hides a finding of `rule` which starts at `offset`. */
function isHidden(source: Source, rule: string, offset: number): boolean {
  const state = directiveState(source);
  const directive = state.areIgnored ? undefined : directiveHiding(source, rule, offset);
  if (directive) state.used.add(directive);
  return directive !== undefined;
}

/** Those of a rule's problems that the user has not set aside. */
export const withoutHidden = <T extends { range: Range }>(source: Source, rule: string, problems: T[]): T[] =>
  problems.filter(({ range }) => !isHidden(source, rule, range[0]));
