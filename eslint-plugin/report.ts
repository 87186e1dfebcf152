// Hands a problem to the linter, and to the command line what a linter's message has no room for.
import type { TSESLint } from '@typescript-eslint/utils';
import type { Source } from './analysis/syntax/source.js';
import { positionOf } from './analysis/syntax/text.js';
import type { Problem } from './rule.js';

export function report<Id extends string>(
  context: TSESLint.RuleContext<Id, [object?]>,
  rule: string,
  source: Source,
  problem: Problem<Id>,
): void {
  const { range, related, messageId, data, harmless, repair } = problem;
  const host = source.services.abortlint;
  const suggestions = host ? undefined : repair?.();
  const [start, end] = [positionOf(source, range[0]), positionOf(source, range[1])];
  context.report({
    messageId,
    data,
    loc: { start: { ...start, column: start.column - 1 }, end: { ...end, column: end.column - 1 } },
    suggest: (Array.isArray(suggestions) ? suggestions : []).map(({ messageId, data, edits }) => ({
      messageId,
      data,
      fix: (fixer) => edits.map((edit) => fixer.replaceTextRange(edit.range, edit.text)),
    })),
  });
  if (repair) host?.offer({ rule, ...start }, repair);
  if (harmless) host?.lower({ rule, ...start }, harmless);
  if (!related?.length) return;
  // Only these keys are taken: a rule's object may hold trees, and a place is sent between processes.
  const places = related.map(({ source: its = source, node, message, isCause }) => ({
    file: its.filename,
    ...positionOf(its, node.range[0]),
    message,
    ...(isCause && { isCause }),
  }));
  host?.relate({ rule, ...start }, places);
}
